"""Prints the seconds that a peer needs for the Euler form of a geometry file on standard input.

Usage: euler_peers.py sage|flint. Reading the metric and starting the peer are not timed. After the seconds comes the
scalar at a sample point; SageMath has a dash there, since its form is wrong above dimension 2.
"""

import re
import sys
import time
from functools import cache
from itertools import combinations, product
from typing import Any

import sympy as sp
import tomllib


def read(file: dict[str, Any]) -> tuple[list[Any], Any]:
    """Returns the coordinates and the matrix of one of the catalogue's line elements."""

    def parse(text: str) -> Any:
        text = " ".join(text.split())
        for name, body in reversed(file.get("let", {}).items()):
            text = re.sub(rf"\b{re.escape(name)}\b", f"({body})", text)
        return sp.sympify(text, {name: sp.Symbol(name) for name in re.findall(r"\b[A-Z]\w*", text)})

    element, steps = parse(file["metric"]), [sp.Symbol(f"d{x}") for x in file["coordinates"]]
    return sp.symbols(file["coordinates"]), sp.hessian(element, steps) / 2


def sample(symbol: Any) -> int:
    return 2 + sum(k * ord(letter) for k, letter in enumerate(str(symbol), 1)) % 37


def sage(file: dict[str, Any]) -> tuple[float, Any]:
    from passagemath_symbolics import SR, Manifold, assume

    (x, g), n = read(file), len(file["coordinates"])
    for symbol in g.free_symbols:
        SR.var(symbol.name, domain="real")
    for condition in file.get("assume", []):
        assume(SR(condition.removesuffix("> 0")) > 0)
    ranges = {
        name: f":({low},{high})".replace("(-inf", "(-oo").replace("inf", "+oo")
        for name, (low, high) in file["domain"].items()
    }
    manifold = Manifold(n, "M", structure="Lorentzian" if "t" in file["coordinates"] else "Riemannian")
    manifold.set_orientation(manifold.chart(" ".join(f"{name}{ranges.get(str(name), '')}" for name in x)).frame())
    metric = manifold.metric()
    for i, j in product(range(n), repeat=2):
        metric[i, j] = SR(str(g[i, j]).replace("**", "^"))
    metric[0, 0].simplify()
    start = time.perf_counter()
    (connection := metric.connection()).set_immutable()
    manifold.tangent_bundle().characteristic_cohomology_class("Euler").get_form(connection)
    return time.perf_counter() - start, "-"


class Quotient:
    """A rational function in lowest terms, on FLINT's polynomials."""

    def __init__(self, above: Any, below: Any) -> None:
        common = above.gcd(below)
        self.above, self.below = above / common, below / common

    def __add__(self, other: "Quotient") -> "Quotient":
        common = self.below.gcd(other.below)
        mine, theirs = self.below / common, other.below / common
        return Quotient(self.above * theirs + other.above * mine, self.below * theirs)

    def __mul__(self, other: "Quotient") -> "Quotient":
        first, second = Quotient(self.above, other.below), Quotient(other.above, self.below)
        first.above, first.below = first.above * second.above, first.below * second.below
        return first

    def slope(self, k: int) -> "Quotient":
        return Quotient(self.above.derivative(k) * self.below - self.above * self.below.derivative(k), self.below**2)


def flint(file: dict[str, Any]) -> tuple[float, Any]:
    """Uses the textbook formulas and memoised row expansion."""
    from flint import fmpz_mpoly_ctx

    x, matrix = read(file)
    symbols, rows = x + sorted(matrix.free_symbols - set(x), key=str), range(len(x))
    ring = fmpz_mpoly_ctx.get(tuple(map(str, symbols)), "lex")

    def convert(e: Any) -> Quotient:
        parts = (sp.Poly(part, *symbols).as_dict() for part in sp.fraction(sp.together(e)))
        return Quotient(*(ring.from_dict({powers: int(c) for powers, c in part.items()}) for part in parts))

    zero, one, minus, half = map(convert, (sp.S(0), sp.S(1), sp.S(-1), sp.S.Half))

    def dot(pairs: Any) -> Quotient:
        return sum((a * b for a, b in pairs if a.above != 0 and b.above != 0), zero)

    g = [[convert(matrix[i, j]) for j in rows] for i in rows]
    start = time.perf_counter()
    table = [g[i] + [one if i == j else zero for j in rows] for i in rows]
    for k in rows:
        table[k] = [entry * Quotient(table[k][k].below, table[k][k].above) for entry in table[k]]
        for i in rows:
            if i != k and (weight := minus * table[i][k]).above != 0:
                table[i] = [a + weight * b for a, b in zip(table[i], table[k], strict=True)]

    @cache
    def first(a: int, b: int, c: int) -> Quotient:
        return first(a, c, b) if b > c else half * (g[a][b].slope(c) + g[a][c].slope(b) + minus * g[b][c].slope(a))

    @cache
    def second(a: int, b: int, c: int) -> Quotient:
        return second(a, c, b) if b > c else dot((table[a][len(x) + e], first(e, b, c)) for e in rows)

    @cache
    def riemann(a: int, b: int, c: int, d: int) -> Quotient:
        if (a, b) > (c, d):
            return riemann(c, d, a, b)
        plus, less = (
            first(a, b, q).slope(p) + dot((first(e, b, p), second(e, a, q)) for e in rows) for p, q in ((c, d), (d, c))
        )
        return plus + minus * less

    @cache
    def pfaffian(left: tuple[int, ...], steps: tuple[int, ...]) -> Quotient:
        """Returns the coefficient of the differentials `steps` in the Pfaffian of the rows `left`."""
        terms = []
        for k, (p, q) in product(range(1, len(left)), combinations(range(len(steps)), 2)):
            if (entry := riemann(left[0], left[k], steps[p], steps[q])).above != 0:
                rest = pfaffian(left[1:k] + left[k + 1 :], steps[:p] + steps[p + 1 : q] + steps[q + 1 :])
                terms.append((minus * entry if (k + p + q) % 2 else entry, rest))
        return dot(terms) if left else one

    top = pfaffian(tuple(rows), tuple(rows))
    seconds, point = time.perf_counter() - start, [sample(symbol) for symbol in symbols]
    determinant = matrix.subs(dict(zip(symbols, point, strict=True))).det()
    return seconds, sp.Rational(int(top.above(*point)), int(top.below(*point))) / determinant


if __name__ == "__main__":
    print(*{"sage": sage, "flint": flint}[sys.argv[1]](tomllib.loads(sys.stdin.read())))
