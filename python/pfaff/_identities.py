"""Generated and conjectured identities."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import sympy as sp

from . import _native
from ._bridge import Bridge


def _value(rows: list[list[Any]]) -> Any:
    matrix = sp.ImmutableMatrix([[Bridge(geometry=False).expr(x) for x in row] for row in rows])
    return matrix[0, 0] if matrix.shape == (1, 1) else matrix


def _named(name: str, sizes: list[int], expand: bool) -> Any:
    return _native.identity(name, sizes, expand)


def _conjectured(statement: str, matrices: list[tuple[str, str, int, int]], expand: bool) -> Any:
    return _native.conjecture(statement, matrices, expand)


class Identity:
    """An equation that has been checked in all entries of its matrices. It is true if it holds.

    Attributes:
        holds: whether the two sides are equal.
        chance_of_error: None if that is proved, and a bound if it was too large and was tested at random points.
        counterexample: None, or values of the matrices and scalars with those of "left" and "right", which differ.
        solution: the values of the numbers that were solved for.
    """

    chance_of_error: float | None = None

    def __init__(self, check: Callable[[bool], Any]) -> None:
        self._check = check
        self._text, self._latex, _, values, chance, solution = check(False)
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
        return " is false" if not self.holds else "" if self.chance_of_error is None else " at random points"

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
    skew: Mapping[str, int] | None = None,
    symmetric: Mapping[str, int] | None = None,
    general: Mapping[str, int | tuple[int, int]] | None = None,
    solve_for: str | Iterable[str] = (),
) -> Identity:
    """Checks an equation over generic matrices, which are given by their names and sizes.

    The numbers of `solve_for`, which must enter it linearly, are first found so that it holds.

    >>> check_identity("pf(A + B) = pf(A) + pf(B)", skew={"A": 4, "B": 4}).holds
    False
    """
    kinds: dict[str, Mapping[str, Any] | None] = {"skew": skew, "symmetric": symmetric, "general": general}
    sizes = [(kind, name, size) for kind, sizes in kinds.items() for name, size in (sizes or {}).items()]
    matrices: list[Any] = [
        (kind, name, *((size, size) if isinstance(size, int) else size)) for kind, name, size in sizes
    ]
    unknowns = solve_for.replace(",", " ").split() if isinstance(solve_for, str) else map(str, solve_for)
    return Identity(partial(_conjectured, statement, matrices + [("unknown", name, 0, 0) for name in unknowns]))


def pfaffian_relations(size: int, degree: int) -> list[Any]:
    """Returns a basis of the relations up to a degree among the sub-Pfaffians of a generic skew matrix. Each is 0.

    >>> len(pfaffian_relations(6, 2))
    66
    """
    return [Bridge(geometry=False).expr(tree) for tree in _native.relations(size, degree)]
