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
# Each round of balancing about halves the exponents that are left.
_ROUNDS = 12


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
    # Pf(D A D) = det D · Pf A, and only the singular values of a balanced matrix tell how near it is to a singular one.
    shifts = _balancing(a)
    scale = np.exp2(shifts[..., :, None] + shifts[..., None, :])
    a, directions = a * scale, tuple(_skew(b) * scale for b in directions)
    lift = _lift(a, order)
    circle = np.exp(2j * np.pi * (np.arange(order + 1) + _OFFSET) / (order + 1))
    mean = np.mean([_adjugate_derivative(a + z * lift, directions) for z in circle], axis=0)
    factor = np.exp2(np.log2(scale) - shifts.sum(-1)[..., None, None] - 1)
    return np.asarray(-(mean if np.iscomplexobj(a) else mean.real) * factor)


def _balancing(a: Array) -> Array:
    """Returns the exponents of two in D that bring the entries of each row near 1: on average, and then the largest."""
    is_present = a != 0
    exponents = np.log2(np.where(is_present, abs(a), 1.0))
    shifts = np.zeros(a.shape[:-1])
    for step in range(2 * _ROUNDS):
        scaled = exponents + shifts[..., :, None] + shifts[..., None, :]
        if step < _ROUNDS:
            excess = (scaled * is_present).sum(-1) / np.maximum(is_present.sum(-1), 1)
        else:
            excess = np.where(is_present.any(-1), np.where(is_present, scaled, -np.inf).max(-1), 0.0)
        shifts = shifts - excess / 2
    return np.round(shifts)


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
