"""From the many kinds of matrices to the engine, and back to the kind of numbers that came in."""

import math
import numbers
import operator
import warnings
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from . import _native
from ._bridge import Bridge, fraction, parts
from ._errors import PfaffError, SingularError
from ._foreign import as_exact, in_own_ring, is_foreign


class Request(NamedTuple):
    """An operation with its options."""

    job: str
    algorithm: str
    modulus: int | None = None
    max_terms: int | None = None
    skew_tolerance: float | None = None
    factor: bool = False
    halves: bool = False
    rows: int = 0


_ROUNDED = "the entries are rounded to double precision; fractions keep all their digits"
_SQUARE = ("adjugate", "pfaffian_adjugate", "inverse")


def _shape_of_result(request: Request, n: int) -> tuple[int, ...]:
    if (job := request.job) == "pfaffian_minors":
        return (-1,)
    lengths = {"characteristic_polynomial": n + 1, "pfaffian_characteristic_polynomial": n // 2 + 1}
    return (n, n) if job in _SQUARE else (lengths[job],) if job in lengths else ()


def _nested(rows: Any) -> Any:
    """Returns nested lists as an array. NumPy would take an entry that has items, as a polynomial does, for a row."""
    shape, level = [], [rows]
    while level and all(isinstance(x, (list, tuple)) or (isinstance(x, np.ndarray) and x.ndim) for x in level):
        if len(lengths := set(map(len, level))) > 1:
            break
        shape.append(lengths.pop())
        level = [x for row in level for x in (row.tolist() if isinstance(row, np.ndarray) else row)]
    return np.fromiter(level, dtype=object, count=len(level)).reshape(shape)


def _rows(a: Any) -> Any:
    """Returns the rows of a matrix of Sage, FLINT or mpmath, whose conversion to an array would round them."""
    if hasattr(a, "base_ring") and hasattr(a, "rows"):
        is_double = not a.base_ring().is_exact() and getattr(a.base_ring(), "precision", lambda: None)() == 53
        return a if is_double else [list(row) for row in a.rows()]
    return a.tolist() if type(a).__module__.partition(".")[0] in ("flint", "mpmath") and hasattr(a, "tolist") else a


def as_array(a: Any) -> Any:
    """Returns the entries as an array, in which no integer has become a float."""
    if isinstance(a, np.ma.MaskedArray) and np.ma.is_masked(a):
        raise PfaffError("the matrix has masked entries")
    a = a.as_explicit() if isinstance(a, sp.MatrixExpr) else _rows(a)
    if isinstance(a, sp.MatrixBase):
        array = np.array(a.tolist(), dtype=object).reshape(a.shape)
    elif isinstance(a, (list, tuple)):
        array = _nested(a) if a else np.zeros((0, 0), dtype=int)
    else:
        array = np.asarray(a.toarray() if hasattr(a, "toarray") else a)
    if array.ndim < 2 or array.shape[-1] != array.shape[-2]:
        raise PfaffError(f"a square matrix with rows of one length is needed, but the shape is {array.shape}")
    if array.dtype.kind not in "biufcO":
        raise TypeError(f"the entries must be numbers or SymPy expressions, not {array.dtype}")
    return array.astype(int) if array.dtype.kind == "b" else array


def _as_floats(entries: list[Any]) -> Any:
    """Returns the entries as floats if one of them is a float and none has a symbol."""
    leaves = [part for x in entries for part in (parts(x) if isinstance(x, sp.Expr) and x.args else [x])]
    if not any(x.is_Float if isinstance(x, sp.Basic) else not isinstance(x, numbers.Rational) for x in leaves):
        return None
    if not all(isinstance(x, numbers.Complex) or (isinstance(x, sp.Expr) and x.is_number) for x in entries):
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


def tolerance_for(array: Any) -> float:
    """Returns the asymmetry that the precision of an array excuses."""
    return {2: 1e-2, 4: 1e-5}.get(array.real.itemsize, 1e-12) if array.dtype.kind in "fc" else 1e-12


def _complete(request: Request, array: Any) -> Request:
    tolerance = tolerance_for(array) if request.skew_tolerance is None else request.skew_tolerance
    modulus = None if request.modulus is None else operator.index(request.modulus)
    return Request(request.job, request.algorithm, modulus, request.max_terms, tolerance, *request[5:])


def _floats(array: Any, request: Request, log: bool, pattern: Any = None) -> Any:
    """Takes a stack of matrices, or the entries of a sparse one with its pattern."""
    if request.modulus is not None:
        raise PfaffError("a modulus needs exact entries\nhelp: convert the matrix with astype(int)")
    stack, n = array.shape[:-2], array.shape[-1]
    entries = np.ascontiguousarray(array, complex if array.dtype.kind == "c" else float)
    if array.itemsize > entries.itemsize and (np.isfinite(array) & (entries != array)).any():
        warnings.warn(_ROUNDED, RuntimeWarning, stacklevel=4)
    entries, request = entries if entries.flags.aligned else entries.copy(), _complete(request, array)
    if pattern:
        values, logs, fits = _native.sparse_floats(pattern, entries, request, log)
    else:
        values, logs, fits = _native.float_stack(entries.reshape(math.prod(stack), n, n), request, log)
    if not fits:
        warnings.warn(
            "a result is beyond the range of floats; slogpf gives a Pfaffian of any size", RuntimeWarning, stacklevel=4
        )
    shape = stack + _shape_of_result(request, n)
    return values.reshape(shape)[()] if logs is None else (values.reshape(shape)[()], logs.reshape(shape)[()])


def _stays_sparse(a: Any, request: Request) -> bool:
    is_square = hasattr(a, "tocoo") and len(a.shape) == 2 and a.shape[0] == a.shape[1]
    is_served = request.algorithm in ("auto", "parlett-reid", "multimodular")
    return is_square and is_served and request.job in ("pfaffian", "determinant") and a.dtype.kind in "biufc"


def _exact(array: Any, entries: list[Any], request: Request, bridge: Bridge) -> list[Any]:
    n, request = array.shape[-1], _complete(request, array)
    if array.dtype.kind == "i":
        matrices = np.array(array, np.int64, order="C").reshape(math.prod(array.shape[:-2]), n, n)
        return [x for matrix in matrices for x in _native.integer_matrix(matrix, request)]
    trees = bridge.entries(entries)
    starts = [k * n * n for k in range(math.prod(array.shape[:-2]))]
    if request.job in ("inverse", "trace_of_inverse") and bridge.has_opaque_parts():
        determinants = (
            _native.exact_matrix(n, trees[k : k + n * n], request._replace(job="determinant")) for k in starts
        )
        if any(bridge.expr(tree).equals(0) for [tree] in determinants):
            raise SingularError("the matrix is singular, so it has no inverse")
    return [x for k in starts for x in _native.exact_matrix(n, trees[k : k + n * n], request)]


def _foreign(a: Any, array: Any, request: Request, log: bool) -> Any:
    """Takes a stack with entries of another system's types, and returns results of those types."""
    n, entries, request = array.shape[-1], array.ravel().tolist(), _complete(request, array)
    if exact := as_exact(entries):
        if None not in (exact.modulus, request.modulus) and exact.modulus != request.modulus:
            raise PfaffError(f"the entries have the modulus {exact.modulus}, not {request.modulus}")
        plain = np.array(exact.entries, dtype=object).reshape(array.shape)
        result = compute(plain, request._replace(modulus=exact.modulus or request.modulus), log)
        if log:
            return result
        values = [exact.restored(x) for x in np.array(result, dtype=object).ravel()]
    elif log:
        raise PfaffError("a sign and a logarithm need entries that are numbers")
    else:
        values = [x for k in range(0, len(entries), n * n) for x in in_own_ring(n, entries[k : k + n * n], request)]
    shape = array.shape[:-2] + _shape_of_result(request, n)
    result = np.fromiter(values, dtype=object, count=len(values)).reshape(shape)
    return result if isinstance(a, np.ndarray) and shape else result.tolist()


def compute(a: Any, request: Request, log: bool = False) -> Any:
    """Returns the result, or with `log` its sign and logarithm."""
    if type(a) is np.ndarray and a.ndim == 2 and a.dtype.kind in "fc" and a.shape[0] == a.shape[1]:
        return _floats(a, request, log)
    if _stays_sparse(a, request):
        listed = a.tocsr().tocoo()
        pattern = a.shape[0], listed.row.astype(np.uintp), listed.col.astype(np.uintp)
        if a.dtype.kind in "fc":
            return _floats(listed.data, request, log, pattern)
        value = _native.sparse_integers(pattern, listed.data.tolist(), _complete(request, listed.data))[0]
        return _sign_and_log(value) if log else value
    array = as_array(a)
    if array.dtype.kind in "fc":
        return _floats(array, request, log)
    n, entries = array.shape[-1], [] if array.dtype.kind == "i" else array.ravel().tolist()
    entries = [(fraction(x) if x.is_finite() else float(x)) if isinstance(x, Decimal) else x for x in entries]
    if any([is_foreign(x) for x in {type(x): x for x in entries}.values()]):
        return _foreign(a, array, request, log)
    is_sympy = isinstance(a, (sp.MatrixBase, sp.MatrixExpr)) or any(isinstance(x, sp.Basic) for x in entries)
    shape = array.shape[:-2] + _shape_of_result(request, n)
    if array.dtype.kind == "O" and (floats := _as_floats(entries)) is not None:
        if any(map(_is_long, entries)):
            warnings.warn(_ROUNDED, RuntimeWarning, stacklevel=3)
        result = _floats(floats.reshape(array.shape), request, log)
        if log or not is_sympy:
            return result
        values = [sp.Float(z.real) + sp.I * z.imag if z.imag else sp.Float(z.real) for z in np.ravel(result).tolist()]
    else:
        bridge = Bridge(geometry=False)
        results = _exact(array, entries, request, bridge)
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
