"""Symbolic work: curvature beside Maxima, time against the length of the answer, and polynomials beside FLINT."""

import json
import random
import subprocess
import time
from itertools import combinations
from math import prod
from pathlib import Path
from typing import Any

import sympy as sp
from flint import fmpz_mpoly_ctx

from timing import PATIENCE, Rows, best, confirm, printed, process, ratio, shown

t, x, y, phi, M, a, Q = sp.symbols("t x y phi M a Q")
dt, dx, dy, dphi = STEPS = sp.symbols("dt dx dy dphi")


def kerr_newman() -> Any:
    """x is the radius and y the cosine of the latitude, so that the metric is rational."""
    sigma, delta = x**2 + a**2 * y**2, x**2 - 2 * M * x + a**2 + Q**2
    turning = (1 - y**2) * ((x**2 + a**2) * dphi - a * dt) ** 2 - delta * (dt - a * (1 - y**2) * dphi) ** 2
    return turning / sigma + sigma * (dx**2 / delta + dy**2 / (1 - y**2))


def tomimatsu_sato() -> Any:
    """δ = 2 with p = 3/5 and q = 4/5."""
    p, q, u, v = sp.Rational(3, 5), sp.Rational(4, 5), x**2 - 1, 1 - y**2
    above = (p**2 * u**2 + q**2 * v**2) ** 2 - 4 * p**2 * q**2 * u * v * (u + v) ** 2
    below = (p**2 * x**4 + q**2 * y**4 - 1 + 2 * p * x * u) ** 2 + 4 * q**2 * y**2 * (p * x * (u + v) + v) ** 2
    twist = q**2 * (p * x + 1) * v**3 - p**3 * x * u * (2 * (x**4 - 1) + (x**2 + 3) * v)
    twist -= p**2 * u * (4 * x**2 * u + (3 * x**2 + 1) * v)
    space = above / (p**4 * (u + v) ** 3) * (dx**2 / u + dy**2 / v) + u * v * dphi**2
    return (M * p / 2) ** 2 * space * below / above - above / below * (dt - 2 * M * q * v * twist / above * dphi) ** 2


def by_maxima(g: Any, point: dict[Any, Any]) -> tuple[float, Any]:
    """Returns the seconds for the Riemann and Ricci tensors, and the Kretschmann scalar at the point."""
    rows, at = str(g.tolist())[1:-1], ", ".join(f"{name} = {value}" for name, value in point.items())
    script = f"""display2d: false$ linel: 10000$ load(ctensor)$ dim: 4$ ct_coords: [t, x, y, phi]$
        ratfac: true$ lg: factor(matrix({rows}))$
        start: elapsed_real_time()$ cmetric(false)$ christof(false)$ lriemann(false)$ ricci(false)$
        seconds: elapsed_real_time() - start$ up: invert(subst([{at}], lg))$
        r[i, j, k, l] := subst([{at}], ratdisrep(lriem[i, j, k, l]))$
        h[i, j, k, l] := sum(sum(up[i, m]*up[j, n]*r[m, n, k, l], m, 1, 4), n, 1, 4)$
        w[i, j, k, l] := sum(sum(up[k, m]*up[l, n]*h[i, j, m, n], m, 1, 4), n, 1, 4)$
        print(seconds, sum(sum(sum(sum(r[i, j, k, l]*w[i, j, k, l], i, 1, 4), j, 1, 4), k, 1, 4), l, 1, 4))$"""
    command = ["maxima", "--very-quiet"]
    words = subprocess.check_output(command, input=script, text=True, timeout=5 * PATIENCE).split()
    return float(words[-2]), sp.sympify(words[-1])


def beside_maxima(folder: Path) -> Rows:
    point = {x: sp.S(3), y: sp.Rational(1, 2), M: sp.S(1), a: sp.Rational(1, 3), Q: sp.Rational(1, 5)}
    yield ["Riemann and Ricci", "Maxima's ctensor", "pfaff", "ratio"]
    for name, element in {"Kerr-Newman": kerr_newman(), "Tomimatsu-Sato, δ = 2": tomimatsu_sato()}.items():
        g, path = sp.hessian(element, STEPS) / 2, folder / "metric.toml"
        path.write_text(f'coordinates = "t, x, y, phi"\nmetric = {json.dumps(g.tolist(), default=str)}')
        theirs, expected = by_maxima(g, point)
        ours = process("curvature", path, "--show", "riemann,ricci")
        scalar = json.loads(printed("curvature", path, "--show", "kretschmann", "--format", "json"))["kretschmann"]
        confirm(sp.sympify(scalar, {"Q": Q}).subs(point) == expected, name)
        yield [name, shown(theirs), shown(ours), ratio(theirs, ours)]


def kerr_nut(m: int) -> str:
    """Chen, Lü and Pope's form of Kerr-NUT-AdS in dimension 2m."""
    xs, psis, squares = [f"x{k}" for k in range(m)], [f"p{k}" for k in range(m)], []
    for k, own in enumerate(xs):
        others = [f"{other}^2" for other in xs if other != own]
        above = " + ".join([f"c{j}*{own}^{2 * j}" for j in range(m + 1)] + [f"b{k}*{own}"])
        q = f"(({above})/({'*'.join(f'({other} - {own}^2)' for other in others)}))"
        form = " + ".join("*".join([*part, f"dp{j}"]) for j in range(m) for part in combinations(others, j))
        squares.append(f"d{own}^2/{q} + {q}*({form})^2")
    return f"coordinates = {json.dumps(xs + psis)}\nmetric = '{' + '.join(squares)}'"


def centres(count: int) -> str:
    terms = " + ".join(f"m{k}/sqrt(x^2 + y^2 + (z - a{k})^2)" for k in range(count))
    return f"coordinates = 't, x, y, z'\nmetric = '-dt^2/U^2 + U^2*(dx^2 + dy^2 + dz^2)'\nlet.U = '1 + {terms}'"


def lengths(folder: Path) -> Rows:
    families = {
        "CPⁿ, n =": {n: printed("catalog", f"cp-{n}") for n in (3, 4, 5)},
        "Kerr-NUT-AdS, dimension": {2 * m: kerr_nut(m) for m in (2, 3, 4)},
        "Majumdar-Papapetrou, centres:": {count: centres(count) for count in (1, 2, 3)},
    }
    yield ["Euler form", "characters", "time"]
    for title, files in families.items():
        sizes, times = [], []
        for text in files.values():
            (path := folder / "family.toml").write_text(text)
            start = time.perf_counter()
            sizes.append(f"{len(printed('euler', path)):,}")
            times.append(shown(time.perf_counter() - start))
        yield [f"{title} {' → '.join(map(str, files))}", " → ".join(sizes), " → ".join(times)]


def polynomials(folder: Path) -> Rows:
    """The command reads them expanded, as the one entry of a matrix."""
    ring, draw, path = fmpz_mpoly_ctx.get(tuple("abcpqr"), "lex"), random.Random(0).randint, folder / "entry.csv"
    f, g, h = (
        ring.from_dict({tuple(draw(0, 6) for _ in range(6)): draw(1, 99) for _ in range(40)}) + 1 for _ in range(3)
    )
    point = (3, 5, 7, 11, 13, 17)

    def row(entry: str, peer: Any, factors: list[Any]) -> list[str]:
        path.write_text(entry)
        found = sp.sympify(printed("det", path, "--factor"), {name: sp.Symbol(name) for name in ring.names()})
        values = [
            part.subs(dict(zip(sp.symbols(ring.names()), point, strict=True))) for part in found.as_ordered_factors()
        ]
        confirm(len(values) == len(factors) and prod(values) == prod(factors), entry[:40])
        theirs, ours = best(peer), process("det", path, "--factor")
        return [shown(theirs), shown(ours), ratio(theirs, ours)]

    def cancelled() -> list[Any]:
        shared = first.gcd(second)
        return [(first / shared).factor(), (second / shared).factor()]

    first, second = f * g, f * h
    common = first.gcd(second)
    rests = [sp.S(int((first / common)(*point))), 1 / sp.S(int((second / common)(*point)))]
    yield ["polynomials in 6 variables", "FLINT", "pfaff", "ratio"]
    yield [
        f"cancel {len(first):,} terms by {len(second):,}, and factor",
        *row(f"({first})/({second})", cancelled, rests),
    ]
    yield [
        f"factor {len(first):,} terms",
        *row(str(first), first.factor, [int(k(*point)) for k, _ in first.factor()[1]]),
    ]
