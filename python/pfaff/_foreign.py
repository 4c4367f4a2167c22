"""Entries of other systems, and of a user's own class. They are computed in their ring, and come back in their type."""

import itertools
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from . import _native
from ._errors import NotSkewError, PfaffError, SingularError, UnsupportedError
from ._rounded import not_skew, rounds

_OURS = (int, float, complex, Fraction, Decimal, np.number, np.bool_, sp.Expr)
# Up to so many rows, the algorithms without division add up the terms themselves. Beyond, they cancel far larger ones.
_MAX_ROUNDED_ROWS = 12


def is_foreign(x: Any) -> bool:
    """Returns whether an entry is neither a number of Python or NumPy nor an expression of SymPy."""
    if isinstance(x, (str, bytes)) or not all(hasattr(x, f"__{name}__") for name in ("add", "sub", "mul")):
        raise TypeError(f"an entry must be a number, an expression or an element of a ring, not {type(x).__name__}")
    return not isinstance(x, _OURS)


class Exact(NamedTuple):
    """Entries as Python's exact numbers, with their modulus, and the way back to their type."""

    entries: list[Any]
    modulus: int | None
    restored: Callable[[Any], Any]


def _kind(x: Any) -> str:
    name = type(x).__name__.partition("_int")[0].removesuffix("_gmp").removesuffix("_gsl")
    return f"{type(x).__module__.partition('.')[0]} {name}"


def _ratio(x: Any) -> Fraction:
    return Fraction(*(int(part() if callable(part) else part) for part in (x.numerator, x.denominator)))


# The types that stand for exact numbers, from the narrowest to the widest.
_NUMBERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("flint fmpz", "sage Integer", "gmpy2 mpz"), int),
    **dict.fromkeys(("flint fmpq", "sage Rational", "gmpy2 mpq"), _ratio),
    **dict.fromkeys(("flint nmod", "flint fmpz_mod", "sage IntegerMod"), int),
}
_RESIDUES = ("flint nmod", "flint fmpz_mod", "sage IntegerMod")


def as_exact(entries: list[Any]) -> Exact | None:
    """Returns the entries as exact numbers, if they are integers, fractions or residues."""
    kinds = {_kind(x): x for x in entries if not isinstance(x, (int, float, Fraction))}
    widest = max(kinds, key=lambda kind: list(_NUMBERS).index(kind) if kind in _NUMBERS else len(_NUMBERS))
    if widest not in _NUMBERS:
        return None
    zero, residues = kinds[widest] - kinds[widest], [x for x in entries if _kind(x) in _RESIDUES]
    moduli = {int(x - x - 1) + 1 for x in residues}
    if len(moduli) > 1:
        raise PfaffError(f"the entries have different moduli: {sorted(moduli)}")

    def restored(x: Any) -> Any:
        p, q = int(x.numerator), int(x.denominator)
        if q == 1 or widest not in ("flint fmpz", "gmpy2 mpz"):
            return zero + p if q == 1 else (zero + p) / q
        return sys.modules["flint"].fmpq(p, q) if widest == "flint fmpz" else sys.modules["gmpy2"].mpq(p, q)

    exact = [Fraction(x) if isinstance(x, (int, float, Fraction)) else _NUMBERS[_kind(x)](x) for x in entries]
    return Exact(exact, moduli.pop() if moduli else None, restored)


def _typed(x: Any, sample: Any) -> Any:
    """Returns a plain integer as an element of the sample's ring, if that ring takes integers."""
    if type(x) is not int:
        return x
    try:
        return sample - sample + x if x else sample - sample
    except (TypeError, AttributeError):
        return x


def _may_vanish(x: Any) -> bool:
    """Returns whether it is 0, or is a ball, an interval or a series that 0 may lie in."""
    zero = x - x
    if x == zero or not x != zero:  # noqa: SIM202
        return True
    return hasattr(x, "__contains__") and not hasattr(x, "__iter__") and 0 in x


def _check_skew(n: int, entries: list[Any]) -> None:
    for i, j in itertools.combinations_with_replacement(range(n), 2):
        upper, lower = entries[i * n + j], entries[j * n + i]
        # A ring of one's own need not add the integer 0.
        terms = [x for x in ([upper] if i == j else [upper, lower]) if type(x) is not int or x]
        if terms and not _may_vanish(sum(terms[1:], terms[0])):
            raise NotSkewError(
                f"{not_skew(i, j, upper, lower)}\nhelp: a skew matrix has a(j,i) = -a(i,j) and a zero diagonal"
            )


def in_own_ring(n: int, entries: list[Any], request: Any) -> list[Any]:
    """Returns the values of a job on one matrix, by the operations of its entries."""
    if request.modulus is not None or request.factor or request.digits is not None:
        raise UnsupportedError("`modulus`, `factor` and `digits` need numbers or SymPy expressions")
    sample = next((x for x in entries if is_foreign(x)), 0)
    # O(t) equals 0, but is none. Only what also shows as 0 may be skipped.
    entries = [0 if x == x - x and str(x) == "0" else x for x in entries]
    if request.job.startswith("pfaffian"):
        _check_skew(n, entries)
    is_large = (request.rows or n) > _MAX_ROUNDED_ROWS and not request.unchecked
    if is_large and any(map(rounds, {type(x): x for x in entries if x != x - x}.values())):
        raise UnsupportedError(
            f"{type(sample).__name__} rounds, and beyond {_MAX_ROUNDED_ROWS} rows that may cost all digits"
            "\nhelp: build the entries on fractions or balls; or `unchecked=True` takes the risk"
        )

    def run(job: str, rows: Any = range(n)) -> list[Any]:
        part = [entries[i * n + j] for i in rows for j in rows]
        return [_typed(x, sample) for x in _native.in_own_ring(len(rows), part, request._replace(job=job))]

    if request.job == "pfaffian_minors":
        if not 2 <= request.rows <= n:
            raise PfaffError(f"a sub-Pfaffian of this matrix has from 2 to {n} rows, not {request.rows}")
        return [run("pfaffian", rows)[0] for rows in itertools.combinations(range(n), request.rows)]
    if request.job not in ("inverse", "trace_of_inverse"):
        return run(request.job)
    [determinant], adjugate = run("determinant"), run("adjugate")
    if _may_vanish(determinant):
        raise SingularError("the matrix is singular, at least to the precision of its entries, so it has no inverse")
    if not hasattr(determinant, "__truediv__"):
        raise UnsupportedError(f"{type(sample).__name__} cannot divide\nhelp: take the adjugate and the determinant")
    values = adjugate if request.job == "inverse" else [sum(adjugate[n + 1 :: n + 1], adjugate[0])]
    return [x / determinant for x in values]
