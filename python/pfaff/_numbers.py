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
from ._errors import LimitError, PfaffError, SingularError
from ._foreign import as_exact, in_own_ring, is_foreign
from ._long import as_long, in_digits
from ._rounded import in_sympy, of_tree, precision_of, stored


class Request(NamedTuple):
    """An operation with its options."""

    job: str
    algorithm: str
    modulus: int | None = None
    max_terms: int | None = None
    skew_tolerance: float | None = None
    factor: bool = False
    digits: int | None = None
    unchecked: bool = False
    halves: bool = False
    rows: int = 0


_SQUARE = ("adjugate", "pfaffian_adjugate", "inverse")


def _shape_of_result(request: Request, n: int) -> tuple[int, ...]:
    if (job := request.job) == "pfaffian_minors":
        return (-1,)
    lengths = {"characteristic_polynomial": n + 1, "pfaffian_characteristic_polynomial": n // 2 + 1}
    return (n, n) if job in _SQUARE else (lengths[job],) if job in lengths else ()


def _check_arithmetic(a: Any) -> None:
    if isinstance(a, np.ndarray) and type(a).__array_ufunc__ is not np.ndarray.__array_ufunc__:
        raise PfaffError(
            f"an array of the type {type(a).__name__} has its own arithmetic, which its plain numbers would lose"
            "\nhelp: pass numpy.asarray(a), for residues with `modulus`; or pass lists of its elements"
        )


def plain(x: Any) -> Any:
    """Returns NumPy's integers as Python's, which do not wrap round."""
    return int(x) if isinstance(x, (np.integer, np.bool_)) else x


def _nested(rows: Any) -> Any:
    """Returns nested lists as an array. NumPy would take an entry that has items, as a polynomial does, for a row."""
    shape, level = [], [rows]
    while level and all(isinstance(x, (list, tuple)) or (isinstance(x, np.ndarray) and x.ndim) for x in level):
        if len(lengths := set(map(len, level))) > 1:
            break
        shape.append(lengths.pop())
        for row in level:
            _check_arithmetic(row)
        level = [x for row in level for x in (row.tolist() if isinstance(row, np.ndarray) else row)]
    return np.fromiter(level, dtype=object, count=len(level)).reshape(shape)


def _holds_doubles(x: Any) -> bool:
    return precision_of(x) is not None and stored(x / 3) == stored(1 / 3)


def _rows(a: Any) -> Any:
    """Returns the rows of a matrix of Sage, FLINT or mpmath, whose conversion to an array would round them."""
    if hasattr(a, "base_ring") and hasattr(a, "rows"):
        is_double = not a.base_ring().is_exact() and _holds_doubles(a.base_ring().one())
        return a if is_double else [list(row) for row in a.rows()]
    return a.tolist() if type(a).__module__.partition(".")[0] in ("flint", "mpmath") and hasattr(a, "tolist") else a


def as_array(a: Any) -> Any:
    """Returns the entries as an array, in which no integer has become a float."""
    if isinstance(a, np.ma.MaskedArray) and np.ma.is_masked(a):
        raise PfaffError("the matrix has masked entries")
    _check_arithmetic(a)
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


def _has_floats(entries: list[Any]) -> bool:
    """Returns whether one of the entries is a float, and none has a symbol."""
    leaves = [part for x in entries for part in (parts(x) if isinstance(x, sp.Expr) and x.args else [x])]
    if not any(x.is_Float if isinstance(x, sp.Basic) else not isinstance(x, numbers.Rational) for x in leaves):
        return False
    return all(isinstance(x, numbers.Complex) or (isinstance(x, sp.Expr) and x.is_number) for x in entries)


def is_double(x: Any) -> bool:
    """Returns whether a double holds a number as it is, and with all the precision of its type."""
    if isinstance(x, sp.Expr):
        is_short = all(part._prec <= 53 for part in x.atoms(sp.Float))
        return not x.is_finite or is_short and np.isfinite(z := complex(x)) and stored(x) == stored(z)
    if isinstance(x, (int, Fraction)):
        return -1e308 < x < 1e308 and float(x) == x
    return isinstance(x, (float, complex, np.float16, np.float32, np.complex64))


def _as_doubles(entries: list[Any]) -> Any:
    values = np.array([complex(x) for x in entries])
    if all(isinstance(x, (np.float32, int)) for x in entries) and (values.real.astype(np.float32) == values).all():
        return values.real.astype(np.float32)
    return values if values.imag.any() or any(isinstance(x, complex) for x in entries) else values.real


def tolerance_for(array: Any) -> float:
    """Returns the asymmetry that the precision of an array excuses."""
    return {2: 1e-2, 4: 1e-5}.get(array.real.itemsize, 1e-12) if array.dtype.kind in "fc" else 1e-12


def _complete(request: Request, array: Any) -> Request:
    tolerance = tolerance_for(array) if request.skew_tolerance is None else request.skew_tolerance
    modulus = None if request.modulus is None else operator.index(request.modulus)
    digits = None if request.digits is None else min(max(operator.index(request.digits), 0), 2**32 - 1)
    return Request(
        request.job, request.algorithm, modulus, request.max_terms, tolerance, request.factor, digits, *request[7:]
    )


def _floats(array: Any, request: Request, log: bool, pattern: Any = None) -> Any:
    """Takes a stack of matrices, or the entries of a sparse one with its pattern."""
    if request.modulus is not None:
        raise PfaffError("a modulus needs exact entries\nhelp: convert the matrix with astype(int)")
    stack, n = array.shape[:-2], array.shape[-1]
    entries = np.ascontiguousarray(array, complex if array.dtype.kind == "c" else float)
    entries, request = entries if entries.flags.aligned else entries.copy(), _complete(request, array)
    if pattern:
        values, logs, fits = _native.sparse_floats(pattern, entries, request, log)
    else:
        values, logs, fits = _native.float_stack(entries.reshape(math.prod(stack), n, n), request, log)
    if not fits:
        cause, cure = "a result is beyond the range of floats", "slogpf and `digits` give a result of any size"
        if not request.unchecked:
            raise LimitError(f"{cause}\nhelp: {cure}")
        warnings.warn(f"{cause}; {cure}", RuntimeWarning, stacklevel=4)
    shape = stack + _shape_of_result(request, n)
    return values.reshape(shape)[()] if logs is None else (values.reshape(shape)[()], logs.reshape(shape)[()])


def _has_doubles(array: Any) -> bool:
    return bool(array.dtype.char in "efdFD")


def _decimals(trees: list[Any], request: Request) -> list[Any]:
    return [in_sympy(request.digits or 0)(of_tree(tree)) for tree in trees]


def _listed_digits(pattern: Any, data: Any, request: Request) -> list[Any]:
    return _decimals(_native.sparse_digits(pattern, data.astype(complex), _complete(request, data)), request)


def _dense_digits(array: Any, request: Request) -> list[Any]:
    n, values = array.shape[-1], []
    for matrix in array.reshape(math.prod(array.shape[:-2]), n, n):
        rows, columns = matrix.nonzero()
        values += _listed_digits((n, rows.astype(np.uintp), columns.astype(np.uintp)), matrix[rows, columns], request)
    return values


def listed_floats(pattern: Any, data: Any, request: Request, log: bool = False) -> Any:
    """Takes the doubles of a sparse matrix with their pattern."""
    if request.digits is None:
        return _floats(data, request, log, pattern)
    return _listed_digits(pattern, data, request)[0]


def _stays_sparse(a: Any, request: Request) -> bool:
    is_square = hasattr(a, "tocoo") and len(a.shape) == 2 and a.shape[0] == a.shape[1]
    is_served = request.algorithm in ("auto", "parlett-reid", "multimodular")
    return (
        is_square
        and is_served
        and request.job in ("pfaffian", "determinant")
        and (a.dtype.kind in "biu" or _has_doubles(a))
    )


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


def _foreign(array: Any, entries: list[Any], request: Request, log: bool) -> list[Any]:
    """Takes a stack with entries of another system's types, and returns values of those types."""
    n, request = array.shape[-1], _complete(request, array)
    if exact := as_exact(entries):
        if None not in (exact.modulus, request.modulus) and exact.modulus != request.modulus:
            raise PfaffError(f"the entries have the modulus {exact.modulus}, not {request.modulus}")
        fractions = np.array(exact.entries, dtype=object).reshape(array.shape)
        result = compute(fractions, request._replace(modulus=exact.modulus or request.modulus))
        values = list(np.array(result, dtype=object).flat)
        return values if log or request.digits is not None else [exact.restored(x) for x in values]
    if log:
        raise PfaffError("a sign and a logarithm need entries that are numbers")
    return [x for k in range(0, len(entries), n * n) for x in in_own_ring(n, entries[k : k + n * n], request)]


def _values(array: Any, entries: list[Any], request: Request, log: bool, is_sympy: bool, has_floats: bool) -> list[Any]:
    """Returns the values of a job on a stack that is not one of doubles, one after another."""
    has_foreign = any([is_foreign(x) for x in {type(x): x for x in entries}.values()])
    if (has_foreign or has_floats) and (long := as_long(entries, is_sympy)):
        tolerance = long.precision.tolerance if request.skew_tolerance is None else request.skew_tolerance
        return in_digits(long, array.shape[-1], _complete(request._replace(skew_tolerance=tolerance), array), log)
    if has_foreign:
        return _foreign(array, entries, request, log)
    bridge = Bridge(geometry=False)
    trees = _exact(array, entries, request, bridge)
    if request.digits is not None:
        return _decimals(trees, request)
    return [bridge.expr(x) if is_sympy else x if isinstance(x, int) else Fraction(*x[1:]) for x in trees]


def compute(a: Any, request: Request, log: bool = False) -> Any:
    """Returns the result, or with `log` its sign and logarithm."""
    in_doubles = request.digits is None
    if in_doubles and type(a) is np.ndarray and a.ndim == 2 and _has_doubles(a) and a.shape[0] == a.shape[1]:
        return _floats(a, request, log)
    if _stays_sparse(a, request):
        listed = a.tocsr().tocoo()
        pattern = a.shape[0], listed.row.astype(np.uintp), listed.col.astype(np.uintp)
        if _has_doubles(a):
            return listed_floats(pattern, listed.data, request, log)
        trees = _native.sparse_integers(pattern, listed.data.tolist(), _complete(request, listed.data))
        return _sign_and_log(trees[0]) if log else trees[0] if in_doubles else _decimals(trees, request)[0]
    array = as_array(a)
    if in_doubles and _has_doubles(array):
        return _floats(array, request, log)
    n, entries = array.shape[-1], [] if array.dtype.kind == "i" or _has_doubles(array) else array.ravel().tolist()
    entries = [(fraction(x) if x.is_finite() else float(x)) if isinstance(x, Decimal) else plain(x) for x in entries]
    is_sympy = isinstance(a, (sp.MatrixBase, sp.MatrixExpr)) or any(isinstance(x, sp.Basic) for x in entries)
    shape = array.shape[:-2] + _shape_of_result(request, n)
    has_floats = _has_floats(entries)
    if in_doubles and has_floats and all(map(is_double, entries)):
        result = _floats(_as_doubles(entries).reshape(array.shape), request, log)
        if log or not is_sympy:
            return result
        values = [sp.Float(z.real) + sp.I * z.imag if z.imag else sp.Float(z.real) for z in np.ravel(result).tolist()]
    elif _has_doubles(array):
        values = _dense_digits(array, request)
    else:
        values = _values(array, entries, request, log, is_sympy, has_floats)
    if log:
        pairs = [_sign_and_log(x) for x in values]
        return tuple(np.array([pair[k] for pair in pairs]).reshape(shape)[()] for k in (0, 1))
    if array.ndim == 2 and len(shape) == 2 and is_sympy and not any(map(is_foreign, values)):
        return sp.Matrix(n, n, values)
    if values and all(isinstance(x, np.inexact) for x in values):
        return np.array(values).reshape(shape)[()]
    result = np.fromiter(values, dtype=object, count=len(values)).reshape(shape)
    return result if isinstance(a, np.ndarray) and shape else result.tolist()


def _sign_and_log(x: Any) -> tuple[complex, float]:
    if x == 0:
        return 0.0, -math.inf
    if isinstance(x, numbers.Rational):
        return 1.0 if int(x.numerator) > 0 else -1.0, math.log(abs(int(x.numerator))) - math.log(int(x.denominator))
    if not x.is_number:
        raise PfaffError("a value with symbols has no sign and logarithm")
    phase = complex(x / abs(x))
    return phase.real if x.is_Float else phase, float(sp.log(abs(x)))
