"""Operations on matrices. Each result is in the kind of numbers that came in."""

import math
import numbers
import operator
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy as sp

from . import _native
from ._bridge import Bridge
from ._errors import PfaffError


class _Request(NamedTuple):
    job: str
    algorithm: str
    modulus: int | None
    halves: bool
    max_terms: int | None
    skew_tolerance: float | None


_ROUNDED = "the entries are rounded to double precision; fractions keep all their digits"
_SQUARE = ("adjugate", "pfaffian_adjugate", "inverse")


def _shape_of_result(job: str, n: int) -> tuple[int, ...]:
    lengths = {"characteristic_polynomial": n + 1, "pfaffian_characteristic_polynomial": n // 2 + 1}
    return (n, n) if job in _SQUARE else (lengths[job],) if job in lengths else ()


def _array(a: Any) -> Any:
    """Returns the entries as an array, in which no integer has become a float."""
    if isinstance(a, np.ma.MaskedArray) and np.ma.is_masked(a):
        raise PfaffError("the matrix has masked entries")
    if isinstance(a, sp.MatrixExpr):
        a = a.as_explicit()
    if isinstance(a, sp.MatrixBase):
        array = np.array(a.tolist(), dtype=object).reshape(a.shape)
    elif isinstance(a, (list, tuple)):
        array = np.array(a, dtype=object) if a else np.zeros((0, 0), dtype=int)
    else:
        array = np.asarray(a.toarray() if hasattr(a, "toarray") else a)
    if array.ndim < 2 or array.shape[-1] != array.shape[-2]:
        raise PfaffError(f"a square matrix with rows of one length is needed, but the shape is {array.shape}")
    if array.dtype.kind not in "biufcO":
        raise TypeError(f"the entries must be numbers or SymPy expressions, not {array.dtype}")
    return array.astype(int) if array.dtype.kind == "b" else array


def _as_floats(entries: list[Any]) -> Any:
    """Returns the entries as floats if one of them is a float and none has a symbol."""
    if not all(isinstance(x, numbers.Complex) or (isinstance(x, sp.Expr) and x.is_number) for x in entries):
        return None
    if not any(x.has(sp.Float) if isinstance(x, sp.Expr) else not isinstance(x, numbers.Rational) for x in entries):
        return None
    values = np.array([complex(x) for x in entries])
    if all(isinstance(x, (np.float32, int)) for x in entries) and (values.real.astype(np.float32) == values).all():
        return values.real.astype(np.float32)
    return values if values.imag.any() or any(isinstance(x, complex) for x in entries) else values.real


def _is_long(x: Any) -> bool:
    """Returns whether a float has digits that a double would lose."""
    if isinstance(x, sp.Expr):
        return any(part._prec > 53 and sp.Rational(part) != sp.Rational(float(part)) for part in x.atoms(sp.Float))
    return isinstance(x, (np.longdouble, np.clongdouble)) and bool(np.isfinite(x)) and complex(x) != x


def _plain(request: _Request, precision: int = 64) -> tuple[str, str, int | None, bool, int | None, float]:
    by_precision = {16: 1e-2, 32: 1e-5}.get(precision, 1e-12)
    return *request[:5], by_precision if request.skew_tolerance is None else request.skew_tolerance


def _floats(array: Any, request: _Request, log: bool) -> Any:
    if request.modulus is not None:
        raise PfaffError("a modulus needs exact entries\nhelp: convert the matrix with astype(int)")
    stack, n, is_complex = array.shape[:-2], array.shape[-1], array.dtype.kind == "c"
    bits = 8 * array.itemsize // (1 + is_complex)
    entries = np.ascontiguousarray(array, complex if is_complex else float).reshape(math.prod(stack), n, n)
    if bits > 64 and (np.isfinite(array) & (entries.reshape(array.shape) != array)).any():
        warnings.warn(_ROUNDED, RuntimeWarning, stacklevel=4)
    run = _native.complex_stack if is_complex else _native.real_stack
    values, logs, fits = run(entries if entries.flags.aligned else entries.copy(), _plain(request, bits), log)
    if not fits:
        warnings.warn(
            "a result is beyond the range of floats; slogpf gives a Pfaffian of any size", RuntimeWarning, stacklevel=4
        )
    shape = stack + _shape_of_result(request.job, n)
    return values.reshape(shape)[()] if logs is None else (values.reshape(shape)[()], logs.reshape(shape)[()])


def _compute(a: Any, request: _Request, log: bool = False) -> Any:
    array = (
        a if type(a) is np.ndarray and a.ndim == 2 and a.dtype.kind in "fc" and a.shape[0] == a.shape[1] else _array(a)
    )
    if array.dtype.kind in "fc":
        return _floats(array, request, log)
    n, entries = array.shape[-1], array.ravel().tolist()
    if array.dtype.kind == "O":
        entries = [(Fraction(x) if x.is_finite() else float(x)) if isinstance(x, Decimal) else x for x in entries]
    is_sympy = isinstance(a, (sp.MatrixBase, sp.MatrixExpr)) or any(isinstance(x, sp.Basic) for x in entries)
    shape = array.shape[:-2] + _shape_of_result(request.job, n)
    if array.dtype.kind == "O" and (floats := _as_floats(entries)) is not None:
        if any(map(_is_long, entries)):
            warnings.warn(_ROUNDED, RuntimeWarning, stacklevel=3)
        result = _floats(floats.reshape(array.shape), request, log)
        if log or not is_sympy:
            return result
        values = [sp.Float(z.real) + sp.I * z.imag if z.imag else sp.Float(z.real) for z in np.ravel(result).tolist()]
    else:
        bridge = Bridge(geometry=False)
        trees = entries if array.dtype.kind != "O" else [bridge.tree(x) for x in entries]
        starts = (k * n * n for k in range(math.prod(array.shape[:-2])))
        results = [x for k in starts for x in _native.exact_matrix(n, trees[k : k + n * n], _plain(request))]
        values = [bridge.expr(x) if is_sympy else x if isinstance(x, int) else Fraction(*x[1:]) for x in results]
        if log:
            pairs = [_sign_and_log(x) for x in values]
            return tuple(np.array([pair[k] for pair in pairs]).reshape(shape)[()] for k in (0, 1))
    result = np.array(values, dtype=object).reshape(shape)
    if array.ndim == 2 and len(shape) == 2 and is_sympy:
        return sp.Matrix(n, n, values)
    return result if isinstance(a, np.ndarray) and shape else result.tolist()


def _sign_and_log(x: Any) -> tuple[complex, float]:
    if x == 0:
        return 0.0, -math.inf
    if isinstance(x, numbers.Rational):
        return 1.0 if int(x.numerator) > 0 else -1.0, math.log(abs(int(x.numerator))) - math.log(int(x.denominator))
    if not x.is_number:
        raise PfaffError("a value with symbols has no sign and logarithm")
    return complex(x / abs(x)), float(sp.log(abs(x)))


def _request(
    job: str,
    algorithm: str,
    modulus: int | None,
    max_terms: int | None,
    symplectic: str = "pairs",
    skew_tolerance: float | None = None,
) -> _Request:
    if symplectic not in ("pairs", "halves"):
        raise PfaffError(f"symplectic is 'pairs' or 'halves', not {symplectic!r}")
    modulus = None if modulus is None else operator.index(modulus)
    return _Request(job, algorithm, modulus, symplectic == "halves", max_terms, skew_tolerance)


def pfaffian(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
) -> Any:
    """Returns the Pfaffian of a skew matrix, or of each one in a stack of the shape (..., n, n).

    Floats and complex numbers give floats. Integers and fractions give an exact `int` or `Fraction`. SymPy entries
    give SymPy. `algorithm` is a name such as "faddeev" or "householder", and `max_terms` limits a polynomial's size.
    `skew_tolerance` is the asymmetry allowed in floats, relative to the largest entry: 1e-12, or 1e-5 for float32.

    >>> pfaffian([[0, Fraction(1, 2)], [Fraction(-1, 2), 0]])
    Fraction(1, 2)
    """
    return _compute(a, _request("pfaffian", algorithm, modulus, max_terms, skew_tolerance=skew_tolerance))


def slogpf(a: Any, algorithm: str = "auto", *, skew_tolerance: float | None = None) -> tuple[Any, Any]:
    """Returns the sign or phase of the Pfaffian and the logarithm of its absolute value, as `slogdet` does."""
    sign, log = _compute(a, _request("pfaffian", algorithm, None, None, skew_tolerance=skew_tolerance), log=True)
    return sign, log


def determinant(a: Any, algorithm: str = "auto", *, modulus: int | None = None, max_terms: int | None = None) -> Any:
    """Returns the determinant. The arguments are those of `pfaffian`, but for `skew_tolerance`."""
    return _compute(a, _request("determinant", algorithm, modulus, max_terms))


def characteristic_polynomial(
    a: Any, algorithm: str = "auto", *, modulus: int | None = None, max_terms: int | None = None
) -> Any:
    """Returns the coefficients of det(tI - A), from the highest power down, as `numpy.poly` does."""
    return _compute(a, _request("characteristic_polynomial", algorithm, modulus, max_terms))


def pfaffian_characteristic_polynomial(
    a: Any,
    algorithm: str = "auto",
    *,
    symplectic: Literal["pairs", "halves"] = "pairs",
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
) -> Any:
    """Returns the coefficients of pf(tJ + A), from the highest power down.

    J has blocks [[0, 1], [-1, 0]] on its diagonal for "pairs", and is [[0, I], [-I, 0]] for "halves".
    """
    return _compute(
        a, _request("pfaffian_characteristic_polynomial", algorithm, modulus, max_terms, symplectic, skew_tolerance)
    )


def adjugate(a: Any, algorithm: str = "auto", *, modulus: int | None = None, max_terms: int | None = None) -> Any:
    """Returns the adjugate, with A adj A = det A I."""
    return _compute(a, _request("adjugate", algorithm, modulus, max_terms))


def pfaffian_adjugate(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
) -> Any:
    """Returns the Pfaff-adjugate, with A Padj A = Pf A I."""
    return _compute(a, _request("pfaffian_adjugate", algorithm, modulus, max_terms, skew_tolerance=skew_tolerance))


def inverse(a: Any, algorithm: str = "auto", *, modulus: int | None = None, max_terms: int | None = None) -> Any:
    """Returns the inverse."""
    return _compute(a, _request("inverse", algorithm, modulus, max_terms))


def trace_of_inverse(
    a: Any, algorithm: str = "auto", *, modulus: int | None = None, max_terms: int | None = None
) -> Any:
    """Returns the trace of the inverse."""
    return _compute(a, _request("trace_of_inverse", algorithm, modulus, max_terms))
