"""Generated and conjectured identities."""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any

import sympy as sp

from . import _native
from ._bridge import Bridge
from ._errors import PfaffError


def _value(rows: list[list[Any]]) -> Any:
    matrix = sp.ImmutableMatrix([[Bridge(geometry=False).expr(x) for x in row] for row in rows])
    return matrix[0, 0] if matrix.shape == (1, 1) else matrix


def _named(name: str, sizes: list[int], expand: bool) -> Any:
    return _native.identity(name, sizes, expand)


def _conjectured(statement: str, parts: list[tuple[str, str, Any, Any]], expand: bool, n: int | None = None) -> Any:
    return _native.conjecture(statement, _as_texts(parts), expand, None if n is None else (n, n))[0][1]


def _as_texts(parts: list[tuple[str, str, Any, Any]]) -> list[tuple[str, str, str, str]]:
    return [(kind, name, str(first), str(second)) for kind, name, first, second in parts]


def _formula(entry: Any) -> str:
    """Returns an entry as text, or refuses a symbol that would mean something else there."""
    for symbol in getattr(entry, "free_symbols", ()):
        if symbol.name in ("I", "E", "pi", "oo", "inf"):
            raise PfaffError(f"in an entry {symbol} is a constant\nhelp: give the symbol another name")
        if symbol.is_nonpositive and entry.has(sp.Integral):
            raise PfaffError(f"the parameters of an integral count as positive\nhelp: write -{symbol} for {symbol}")
    return str(entry)


def _ends(sizes: Iterable[int] | int) -> tuple[int, int]:
    """Returns the first and the last of some sizes that follow each other."""
    listed = [sizes] if isinstance(sizes, int) else list(sizes)
    if not listed or min(listed) < 0:
        raise PfaffError(f"sizes are some whole numbers from 0 on, as range(1, 7) has them, not {sizes}")
    return min(listed), max(listed)


class Identity:
    """An equation that has been checked in all entries of its matrices. It is true if it holds.

    Attributes:
        holds: whether the two sides are equal.
        chance_of_error: None if that is proved, and a bound if it was too large and was tested at random points.
        counterexample: None, or values of the matrices and scalars with those of "left" and "right", which differ.
        solution: the values of the numbers that were solved for.
        n: with `sizes`, the last n that was checked: the first at which it fails, if there is one.
        sizes: the verdict for each of those n. This one is the last, with the chances of error of all added up.
    """

    chance_of_error: float | None = None
    n: int | None = None
    sizes: Mapping[int, "Identity"] = MappingProxyType({})

    def __init__(self, check: Callable[[bool], Any], verdict: Any = None) -> None:
        self._check = check
        self._text, self._latex, _, values, chance, solution = verdict or check(False)
        self.solution: dict[str, Any] = {name: _value([[tree]]) for name, tree in solution}
        self.chance_of_error = chance
        self.holds: bool = values is None
        self.counterexample: dict[str, Any] | None = values and {name: _value(rows) for name, rows in values}

    def expanded(self) -> tuple[Any, Any]:
        """Returns the two sides in terms of the entries, as SymPy expressions or matrices."""
        left, right = self._check(True)[2]
        return _value(left), _value(right)

    def __bool__(self) -> bool:
        return self.holds

    def _remark(self) -> str:
        verdict = " is false" if not self.holds else "" if self.chance_of_error is None else " at random points"
        return verdict if self.n is None else f"{verdict} for n = {self.n}"

    def __repr__(self) -> str:
        return str(self._text) + self._remark()

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex}$" + self._remark()


def identities() -> dict[str, tuple[str, str]]:
    """Returns the names that `identity` takes, each with its sizes and a description."""
    return {name: (sizes, title) for name, sizes, title in _native.identity_list()}


def identity(name: str, *sizes: int) -> Identity:
    """Returns a named identity at the given sizes, verified.

    >>> identity("congruence", 4)
    pf(B^T*A*B) = det(B)*pf(A)
    """
    return Identity(partial(_named, name, list(sizes)))


def check_identity(
    statement: str,
    *,
    skew: Mapping[str, Any] | None = None,
    symmetric: Mapping[str, Any] | None = None,
    general: Mapping[str, Any] | None = None,
    entries: Mapping[str, Any] | None = None,
    sizes: Iterable[int] | int | None = None,
    solve_for: str | Iterable[str] = (),
) -> Identity:
    """Checks an equation over matrices, which are given by their names and sizes.

    Args:
        skew, symmetric, general: the number of rows of each matrix, or a pair. It may be a text such as "2*n".
        entries: for a matrix that is not generic, its entry in row i and column j, from 1, as text or in SymPy.
        sizes: the values of n, from the least to the greatest of which it is checked until it fails.
        solve_for: numbers that enter it linearly, and are first found so that it holds.

    >>> check_identity("pf(A + B) = pf(A) + pf(B)", skew={"A": 4, "B": 4}).holds
    False
    >>> check_identity("det(A) = 1", general={"A": "n"}, entries={"A": "gcd(i, j)"}, sizes=range(1, 9)).n
    3
    """
    kinds: dict[str, Mapping[str, Any] | None] = {"skew": skew, "symmetric": symmetric, "general": general}
    shapes = [(kind, name, size) for kind, given in kinds.items() for name, size in (given or {}).items()]
    parts: list[Any] = [(kind, name, *(n if isinstance(n, (tuple, list)) else (n, n))) for kind, name, n in shapes]
    parts += [("entry", name, _formula(entry), "") for name, entry in (entries or {}).items()]
    unknowns = solve_for.replace(",", " ").split() if isinstance(solve_for, str) else map(str, solve_for)
    parts += [("unknown", name, "", "") for name in unknowns]
    check = partial(_conjectured, statement, parts)
    if sizes is None:
        return Identity(check)
    verdicts: list[Any] = _native.conjecture(statement, _as_texts(parts), False, _ends(sizes))
    each = {n: Identity(partial(check, n=n), verdict) for n, verdict in verdicts}
    for n, verdict in each.items():
        verdict.n = n
    whole = copy(each[max(each)])
    whole.sizes = each
    if whole.holds:
        whole.chance_of_error = sum(verdict.chance_of_error or 0.0 for verdict in each.values()) or None
    return whole


@dataclass(frozen=True)
class Guess:
    """A product formula in the number of rows n. Nothing proves it beyond the sizes that it was tried at.

    Attributes:
        formula: a SymPy expression; `formula.subs("n", 8).doit()` is its value for 8 rows.
        text: the same as `check_identity` reads it.
        fitted: the sizes whose values shaped it.
        confirmed: the further sizes at which it holds, at a random point modulo a prime.
    """

    formula: Any
    text: str
    fitted: list[int]
    confirmed: list[int]

    def _sympy_(self) -> Any:
        return self.formula

    def __repr__(self) -> str:
        return f"guess: {self.text}"

    def _repr_latex_(self) -> str:
        return rf"guess: $\displaystyle {sp.latex(self.formula)}$"


def _guess(entry: Any, sizes: Iterable[int], is_skew: bool) -> Guess:
    tree, text, fitted, confirmed = _native.guess(_formula(entry), *_ends(sizes), is_skew)
    bridge = Bridge(geometry=False)
    bridge.objects.update({x.name: x for x in getattr(entry, "free_symbols", ()) if x.name not in ("i", "j")})
    bridge.objects.update(
        factorial=sp.factorial, RisingFactorial=sp.rf, Product=lambda f, *limits: sp.Product(f, limits)
    )
    return Guess(bridge.expr(tree), text, fitted, confirmed)


def guess_pfaffian(entry: Any, sizes: Iterable[int] = range(2, 21)) -> Guess:
    """Guesses a product formula for the Pfaffians with this entry in row i and column j > i, which count from 1.

    The entry is a text or in SymPy. It is an error if no formula fits all sizes from the least to the greatest.

    >>> guess_pfaffian("(j - i)*pochhammer(a, i + j - 2)")
    guess: product(pochhammer(a, 2*k - 1)*(2*k - 1)!, k, 1, n/2)
    """
    return _guess(entry, sizes, True)


def guess_determinant(entry: Any, sizes: Iterable[int] = range(1, 13)) -> Guess:
    """Guesses the same for determinants."""
    return _guess(entry, sizes, False)


def pfaffian_relations(size: int, degree: int) -> list[Any]:
    """Returns a basis of the relations up to a degree among the sub-Pfaffians of a generic skew matrix. Each is 0.

    >>> len(pfaffian_relations(6, 2))
    66
    """
    return [Bridge(geometry=False).expr(tree) for tree in _native.relations(size, degree)]
