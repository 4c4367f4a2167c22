"""Floats of any library. They are known by how they compute, and count as the fractions that they store."""

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.evalf import pure_complex

from ._errors import LimitError, NotSkewError, PfaffError

Parts = tuple[Fraction, Fraction]

_MAX_EXPONENT = 1 << 20
# A type that keeps a sum exact over so many bits counts as exact, unless it tells its digits.
_PROBED_BITS = 256
# As for doubles, this share of the tolerance holds beside the largest entry of all, since a row may be pure rounding.
_SHARE_OF_THE_WHOLE = Fraction(1, 20)


class Precision(NamedTuple):
    """A type of floats: its bits, and the way from a real and an imaginary part to it."""

    bits: int
    is_complex: bool
    restored: Callable[[Parts], Any]

    @property
    def digits(self) -> int:
        """The decimal digits that settle its last bit."""
        return math.ceil(self.bits * math.log10(2)) + 5

    @property
    def tolerance(self) -> float:
        """The asymmetry that its rounding excuses: as many last places as 1e-12 is for doubles."""
        return min(math.ldexp(1e-12, 53 - min(self.bits, 1000)), 1e-2)


def rounds(x: Any) -> bool:
    """Returns whether a sum of such entries loses digits, with no radius to show it."""
    try:
        large = x
        for _ in range(_PROBED_BITS):
            large = large + large
        total = large + x
        return bool(total - total == x - x and not total - large == x)  # noqa: SIM201
    except Exception:  # Each library has its own for an operation that it lacks.
        return False


def _of_mpf(parts: tuple[int, int, int, int]) -> Fraction:
    sign, mantissa, exponent, bits = map(int, parts)
    if bits < 0 or abs(exponent) > _MAX_EXPONENT:
        raise PfaffError("an entry is not finite, or its exponent is beyond the limit of 2^20")
    return (-mantissa if sign else mantissa) * Fraction(2) ** exponent


def _by_doubles(x: Any) -> Fraction | None:
    """Returns the sum of the doubles that leave nothing of a float."""
    total = Fraction(0)
    try:
        for _ in range(_PROBED_BITS // 50 + 2):
            if x == x - x:
                return total
            total += Fraction(float(x))
            x = x - float(x)
    except Exception:
        pass
    return None


def _real(x: Any) -> Fraction | None:
    if isinstance(x, numbers.Rational):
        return Fraction(*(int(part() if callable(part) else part) for part in (x.numerator, x.denominator)))
    # A ball minus itself is neither equal to 0 nor different from it.
    if hasattr(x, "_mpf_") and (x - x == 0 or x - x != 0):
        return _of_mpf(x._mpf_)
    if hasattr(x, "as_integer_ratio"):
        try:
            return Fraction(*map(int, x.as_integer_ratio()))
        except (ValueError, OverflowError):
            raise PfaffError(f"an entry is {x}, but every entry must be finite") from None
    if hasattr(x, "numerator") and hasattr(x, "__int__") and not callable(x.numerator):
        return Fraction(int(x.numerator), int(x.denominator))
    return _by_doubles(x) if hasattr(x, "__float__") and (x == x - x or rounds(x)) else None


def _split(x: Any) -> list[Any]:
    """Returns the real and the imaginary part, or nothing for a type that has none."""
    if not hasattr(x, "imag") or isinstance(x, numbers.Rational) or hasattr(x, "as_integer_ratio"):
        return []
    return [part if hasattr(part, "__add__") else part() for part in (x.real, x.imag)]


def stored(x: Any) -> Parts | None:
    """Returns the real and the imaginary part that a number stores, or `None` if they are no fractions."""
    if isinstance(x, sp.Expr):
        parts = pure_complex(x, or_real=True) or (sp.nan, sp.nan)
        re, im = (_of_mpf(part._mpf_) if part.is_Float else _real(part) if part.is_Rational else None for part in parts)
    else:
        re, im = map(_real, _split(x) or [x, 0])
    return None if re is None or im is None else (re, im)


def _in_type(q: Fraction, zero: Any, bits: int) -> Any:
    """Returns a fraction as a real float of the type of a zero. Only small integers meet its operators."""
    if q == 0:
        return zero
    exponent = abs(q.numerator).bit_length() - q.denominator.bit_length() - bits - 8
    mantissa = round(q / Fraction(2) ** exponent)
    value = zero
    for byte in abs(mantissa).to_bytes(mantissa.bit_length() // 8 + 1, "big"):
        value = value * 256 + byte
    # In two halves, the power of two stays within the range wherever the result does.
    for half in (abs(exponent) // 2, (abs(exponent) + 1) // 2):
        power = (zero + 2) ** half if hasattr(zero, "__pow__") else math.prod([2] * half, start=zero + 1)
        value = value * power if exponent > 0 else value / power
    value = value if q > 0 else zero - value
    try:
        is_kept = abs((_real(value) or 0) / q - 1) < max(1e-7, 2.0 ** (4 - bits))
    except PfaffError:
        is_kept = False
    if not is_kept:
        raise LimitError("the result is beyond the range of its floats\nhelp: `digits` gives a result of any size")
    return value


def precision_of(x: Any) -> Precision | None:
    """Returns the precision of a float of any library, which shows in 1/3. An exact type or a ball has none."""
    if stored(x) is None:
        return None
    try:
        zero = x - x
        third = (zero + 1) / 3
        parts = stored(third) if third - third == zero * 0 else None
    except Exception:
        return None
    if parts is None or parts[1] or not 0 < abs(3 * parts[0] - 1) < 0.01:
        return None
    bits = parts[0].numerator.bit_length() + 1
    real_zero = (_split(zero) or [zero])[0]

    def restored(parts: Parts) -> Any:
        with np.errstate(all="ignore"):
            re, im = (_in_type(part, real_zero, bits) for part in parts)
        if not parts[1]:
            return zero + re
        # Beside Python's 1j, Sage would round to doubles.
        return zero + re + ((zero - 1).sqrt() if hasattr(zero, "sqrt") else zero + 1j) * im

    return Precision(bits, type(real_zero) is not type(zero), restored)


def in_sympy(digits: int) -> Callable[[Parts], Any]:
    """Returns the way to SymPy's floats of so many digits."""

    def restored(parts: Parts) -> Any:
        re, im = (sp.Float(sp.Rational(part.numerator, part.denominator), digits) for part in parts)
        return re + sp.I * im if parts[1] else re

    return restored


def skew_part(entries: list[Parts], n: int, tolerance: float) -> list[Parts]:
    """Returns (A - Aᵀ)/2 by rows, if the rest of A is noise beside the largest entry of each row."""
    if not 0 <= tolerance <= 2:
        raise PfaffError(f"the skew tolerance is {tolerance}, but must be between 0 and 2")
    noisy = [(i, j) for i in range(n) for j in range(i, n) if entries[i * n + j] != _negated(entries[j * n + i])]
    if not noisy:
        return entries
    sizes = [max(map(abs, parts)) for parts in entries]
    allowed = [Fraction(tolerance) * max(sizes[i * n : (i + 1) * n] + sizes[i::n]) for i in range(n)]
    overall, entries = _SHARE_OF_THE_WHOLE * max(allowed), list(entries)
    for i, j in noisy:
        upper, lower = entries[i * n + j], entries[j * n + i]
        excess = sizes[i * n + i] if i == j else max(abs(upper[0] + lower[0]), abs(upper[1] + lower[1]))
        if excess > max(min(allowed[i], allowed[j]), overall):
            error = not_skew(i, j, *map(in_sympy(15), (upper, lower)))
            raise NotSkewError(f"{error}\nhelp: for noise beside the largest entry of a row, raise `skew_tolerance`")
        entries[i * n + j] = ((upper[0] - lower[0]) / 2, (upper[1] - lower[1]) / 2)
        entries[j * n + i] = _negated(entries[i * n + j])
    return entries


def not_skew(i: int, j: int, upper: Any, lower: Any) -> NotSkewError:
    """Returns the error that names an entry and its mirror image."""
    if i == j:
        return NotSkewError(f"the matrix is not skew: the diagonal entry ({i + 1}, {i + 1}) is {upper}, not 0")
    cause = f"entry ({i + 1}, {j + 1}) is {upper}, but entry ({j + 1}, {i + 1}) is {lower}"
    return NotSkewError(f"the matrix is not skew: {cause}")


def _negated(parts: Parts) -> Parts:
    return -parts[0], -parts[1]


def to_tree(parts: Parts) -> Any:
    """Returns a number as the engine takes it."""
    re, im = (("ratio", part.numerator, part.denominator) for part in parts)
    return ("sum", re, ("product", im, ("I",))) if parts[1] else re


def of_tree(tree: Any) -> Parts:
    """Returns the parts of a decimal that the engine gives."""
    match tree:
        case ("ratio", numerator, denominator):
            return Fraction(numerator, denominator), Fraction(0)
        case ("I",):
            return Fraction(0), Fraction(1)
        case ("sum", [first, second]):
            return of_tree(first)[0], of_tree(second)[1]
        case ("product", [factor, _]):
            return Fraction(0), of_tree(factor)[0]
    return Fraction(tree), Fraction(0)
