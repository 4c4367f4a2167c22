"""Jobs on floats that doubles do not hold: long ones, and those that stand beside fractions or constants."""

import math
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from . import _native
from ._errors import LimitError, PfaffError, UnsupportedError
from ._rounded import Parts, Precision, in_sympy, of_tree, precision_of, skew_part, stored, to_tree

# The digits to spare with which constants such as √2 are evaluated, in turn, until two results agree.
_SPARE_DIGITS = (20, 40, 120, 400)


class Long(NamedTuple):
    """The entries of a stack with what they store, which is `None` for a constant of SymPy."""

    entries: list[Any]
    parts: list[Parts | None]
    precision: Precision


def as_long(entries: list[Any], is_sympy: bool) -> Long | None:
    """Returns the entries with the widest precision among them, if they are floats and numbers."""
    samples = {type(x): x for x in entries if not isinstance(x, sp.Basic)}.values()
    found = {type(x): precision for x in samples if (precision := precision_of(x))}
    floats = [part for x in entries if isinstance(x, sp.Expr) for part in x.atoms(sp.Float)]
    if not found and not floats:
        return None
    parts = [stored(x) for x in entries]
    if any(
        part is None and not (isinstance(x, sp.Expr) and x.is_number) for x, part in zip(entries, parts, strict=True)
    ):
        return None
    if is_sympy:
        bits = max([53, *(x._prec for x in floats), *(precision.bits - 1 for precision in found.values())])
        return Long(entries, parts, Precision(bits, False, in_sympy(round(bits * math.log10(2)) - 1)))
    # Python's own floats, and NumPy's short ones, give way to those of a library.
    own = [
        x for kind, x in found.items() if not issubclass(kind, (float, complex, np.float16, np.float32, np.complex64))
    ]
    double = precision_of(np.complex128(1) if any(x.is_complex for x in found.values()) else np.float64(1))
    return Long(entries, parts, max(own or filter(None, [double]), key=lambda x: (x.is_complex, x.bits)))


def _run(parts: list[Parts], n: int, request: Any) -> list[Parts]:
    values: list[Parts] = []
    for start in range(0, len(parts), n * n):
        matrix = parts[start : start + n * n]
        if request.job.startswith("pfaffian"):
            matrix = skew_part(matrix, n, request.skew_tolerance)
        values.extend(map(of_tree, _native.exact_matrix(n, list(map(to_tree, matrix)), request)))
    return values


def _evaluated(long: Long, digits: int) -> list[Parts]:
    def value(x: Any) -> Parts:
        exact = x.xreplace({part: sp.Rational(part) for part in x.atoms(sp.Float)})
        if (parts := stored(exact.evalf(digits))) is None:
            raise PfaffError(f"an entry is {x}, but every entry must be a finite number")
        return parts

    return [parts or value(x) for x, parts in zip(long.entries, long.parts, strict=True)]


def _settled(long: Long, n: int, request: Any) -> list[Parts]:
    before = None
    for spare in _SPARE_DIGITS:
        values = _run(_evaluated(long, request.digits + spare), n, request)
        if None not in long.parts or values == before:
            return values
        before = values
    raise LimitError(
        "the result does not settle as the constants are evaluated to more digits, so a value may be 0"
        "\nhelp: write the floats as fractions, for the exact result"
    )


def in_digits(long: Long, n: int, request: Any, log: bool) -> list[Any]:
    """Returns the values in the type of the entries, or as SymPy's floats for a logarithm or for given digits."""
    if request.modulus is not None or request.factor:
        raise UnsupportedError("`modulus` and `factor` need exact entries\nhelp: convert them to `Fraction`")
    digits = long.precision.digits if request.digits is None else request.digits
    values = _settled(long, n, request._replace(digits=digits, unchecked=False))
    return list(map(long.precision.restored if request.digits is None and not log else in_sympy(digits), values))
