"""Operations on matrices. Each result is in the kind of numbers that came in."""

import itertools
import operator
from typing import Any, Literal

import numpy as np

from ._errors import PfaffError
from ._numbers import Request, as_array, compute


def pfaffian(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the Pfaffian of a skew matrix, or of each one in a stack of the shape (..., n, n).

    Floats and complex numbers give floats with 6 right digits or more, and long floats all their digits. Integers and
    fractions give an exact `int` or `Fraction`. SymPy entries give SymPy. Entries of any other type are computed with
    their own +, -, * and ==.
    A matrix of `scipy.sparse` is never made dense.

    Args:
        algorithm: a name such as "faddeev" or "householder".
        max_terms: the most terms that one polynomial may have.
        skew_tolerance: the asymmetry allowed in floats, beside the largest entry of a row: 1e-12, or 1e-5 for float32.
        factor: whether to write a result with symbols in its irreducible factors.
        digits: the right digits of the result, which is then a SymPy float, also for exact or transcendental entries.
        unchecked: whether to take one elimination in doubles, at any accuracy.

    >>> pfaffian([[0, 3], [-3, 0]], modulus=2)
    1
    """
    return compute(a, Request("pfaffian", algorithm, modulus, max_terms, skew_tolerance, factor, digits, unchecked))


def slogpf(
    a: Any, algorithm: str = "auto", *, skew_tolerance: float | None = None, unchecked: bool = False
) -> tuple[Any, Any]:
    """Returns the sign or phase of the Pfaffian and the logarithm of its absolute value, as `slogdet` does."""
    sign, log = compute(a, Request("pfaffian", algorithm, skew_tolerance=skew_tolerance, unchecked=unchecked), log=True)
    return sign, log


def pfaffian_minors(
    a: Any,
    k: int,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> dict[tuple[int, ...], Any]:
    """Returns the Pfaffians of all principal submatrices of k rows, by their indices.

    >>> pfaffian_minors([[0, 1, 2], [-1, 0, 3], [-2, -3, 0]], 2)
    {(0, 1): 1, (0, 2): 2, (1, 2): 3}
    """
    shape, k = as_array(a).shape, max(operator.index(k), 0)
    values = compute(
        a, Request("pfaffian_minors", algorithm, modulus, max_terms, skew_tolerance, factor, digits, unchecked, rows=k)
    )
    by_rows = np.moveaxis(np.asarray(values), -1, 0) if len(shape) > 2 else values
    return dict(zip(itertools.combinations(range(shape[-1]), k), by_rows, strict=True))


def determinant(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the determinant. The arguments are those of `pfaffian`, but for `skew_tolerance`."""
    return compute(
        a, Request("determinant", algorithm, modulus, max_terms, factor=factor, digits=digits, unchecked=unchecked)
    )


def characteristic_polynomial(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the coefficients of det(tI - A), from the highest power down, as `numpy.poly` does."""
    return compute(
        a,
        Request(
            "characteristic_polynomial",
            algorithm,
            modulus,
            max_terms,
            factor=factor,
            digits=digits,
            unchecked=unchecked,
        ),
    )


def pfaffian_characteristic_polynomial(
    a: Any,
    algorithm: str = "auto",
    *,
    symplectic: Literal["pairs", "halves"] = "pairs",
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the coefficients of pf(tJ + A), from the highest power down.

    J has blocks [[0, 1], [-1, 0]] on its diagonal for "pairs", and is [[0, I], [-I, 0]] for "halves".
    """
    if symplectic not in ("pairs", "halves"):
        raise PfaffError(f"symplectic is 'pairs' or 'halves', not {symplectic!r}")
    job, halves = "pfaffian_characteristic_polynomial", symplectic == "halves"
    return compute(a, Request(job, algorithm, modulus, max_terms, skew_tolerance, factor, digits, unchecked, halves))


def adjugate(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the adjugate, with A adj A = det A I."""
    return compute(
        a, Request("adjugate", algorithm, modulus, max_terms, factor=factor, digits=digits, unchecked=unchecked)
    )


def pfaffian_adjugate(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    skew_tolerance: float | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the Pfaff-adjugate, with A Padj A = Pf A I. Its entry (j, i) is ∂Pf A/∂a(i,j), also for a singular A."""
    return compute(
        a, Request("pfaffian_adjugate", algorithm, modulus, max_terms, skew_tolerance, factor, digits, unchecked)
    )


def inverse(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the inverse."""
    return compute(
        a, Request("inverse", algorithm, modulus, max_terms, factor=factor, digits=digits, unchecked=unchecked)
    )


def trace_of_inverse(
    a: Any,
    algorithm: str = "auto",
    *,
    modulus: int | None = None,
    max_terms: int | None = None,
    factor: bool = False,
    digits: int | None = None,
    unchecked: bool = False,
) -> Any:
    """Returns the trace of the inverse."""
    return compute(
        a, Request("trace_of_inverse", algorithm, modulus, max_terms, factor=factor, digits=digits, unchecked=unchecked)
    )
