"""The derivatives of any order of a Pfaffian of floats, in NumPy, also at a singular matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import SingularError
from ._matrices import inverse, pfaffian, pfaffian_adjugate

Array = NDArray[Any]

# An angle that keeps the points of a circle off the axes, where a matrix with some symmetry might be singular.
_OFFSET = 0.618


def _skew(a: Array) -> Array:
    a = a.astype(np.promote_types(a.dtype, np.float64))
    return np.asarray((a - a.swapaxes(-1, -2)) / 2)


def inverse_or_nan(a: Array) -> Array:
    """Returns the inverse of each matrix of a stack, with NaN for a singular one."""
    try:
        return np.asarray(inverse(a))
    except SingularError:
        return np.full_like(a, np.nan) if a.ndim == 2 else np.stack([inverse_or_nan(one) for one in a])


def gradient(a: Array, *directions: Array) -> Array:
    """Returns the gradient by A of the derivative of Pf A in these directions.

    That of Pf A itself is minus half the Pfaff-adjugate, which is Pf A · A⁻¹. Near a singular matrix the derivatives of
    that product cancel. But they are polynomials in A, and so the mean of their values on a circle of regular matrices.
    """
    a, order = _skew(a), len(directions) + 1
    if a.shape[-1] % 2 == 1 or a.shape[-1] < 2 * order:
        return np.zeros(np.broadcast_shapes(a.shape, *(b.shape for b in directions)))
    if not directions:
        return np.asarray(-pfaffian_adjugate(a) / 2)
    lift, directions = _lift(a, order), tuple(map(_skew, directions))
    circle = np.exp(2j * np.pi * (np.arange(order + 1) + _OFFSET) / (order + 1))
    mean = np.mean([_adjugate_derivative(a + z * lift, directions) for z in circle], axis=0)
    return np.asarray(-(mean if np.iscomplexobj(a) else mean.real) / 2)


def _lift(a: Array, pairs: int) -> Array:
    """Returns a skew matrix that raises so many of the smallest pairs of singular values to the size of the next.

    A derivative of that order leaves out just those pairs in its largest term, so it keeps its size. The matrix has the
    rank 2·pairs, so along it a Pfaffian has that degree.
    """
    _, values, rows = np.linalg.svd(a)
    size = values[..., max(a.shape[-1] - 2 * pairs - 1, 0), None, None]
    if a.shape[-1] == 2 * pairs:
        size = np.where(size > 0, size, 1.0)
    first, second = rows[..., -2 * pairs :: 2, :], rows[..., -2 * pairs + 1 :: 2, :]
    return np.asarray(4 * size * _skew(first.swapaxes(-1, -2) @ second))


def _adjugate_derivative(a: Array, directions: tuple[Array, ...]) -> Array:
    """Returns the derivative of Pf A · A⁻¹ by Leibniz's rule, or 0 at a singular matrix.

    The derivatives of both factors are listed for each set of directions, whose members are the bits of its index.
    """
    inverses = [np.nan_to_num(inverse_or_nan(a))]
    pfaffians = [np.asarray(pfaffian(a))[..., None, None]]
    every = 2 ** len(directions) - 1

    def subsets(whole: int) -> list[int]:
        return [part for part in range(whole + 1) if part & whole == part]

    for whole in range(1, every + 1):
        members = [k for k in range(len(directions)) if whole >> k & 1]
        inverses.append(-inverses[0] @ np.sum([directions[k] @ inverses[whole ^ 1 << k] for k in members], axis=0))
        # d Pf A = Pf A · tr(A⁻¹ dA)/2 in the first direction, and the others act on that.
        first, rest = directions[members[0]], whole ^ 1 << members[0]
        traces = {part: -(inverses[rest ^ part] * first).sum((-1, -2), keepdims=True) for part in subsets(rest)}
        pfaffians.append(np.sum([pfaffians[part] * trace / 2 for part, trace in traces.items()], axis=0))
    return np.asarray(np.sum([pfaffians[part] * inverses[every ^ part] for part in subsets(every)], axis=0))
