"""Pfaffians for JAX: real and complex, on stacks, under `jit` and `vmap`, with derivatives of any order.

The values come from pfaff, on the host. Derivatives are those of the Pfaffian of the skew part (A - Aᵀ)/2.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from . import _matrices
from ._errors import PfaffError
from ._gradients import gradient, inverse_or_nan

__all__ = ["pfaffian", "slogpf"]


def pfaffian(a: Any) -> Any:
    """Returns the Pfaffian of each skew matrix in an array of the shape (..., n, n).

    All its derivatives exist at singular matrices too.
    """
    return _pfaffian(_checked(a))


def slogpf(a: Any) -> tuple[Any, Any]:
    """Returns the sign or phase of each Pfaffian, and the logarithm of its absolute value."""
    phase, log = _slogpf(_checked(a))
    return phase, log


def _checked(a: Any) -> Any:
    a = jnp.asarray(a)
    if a.ndim < 2 or a.shape[-1] != a.shape[-2]:
        raise PfaffError(f"the last two axes must make a square, but the shape is {a.shape}")
    return a.astype(jnp.result_type(a.dtype if jnp.issubdtype(a.dtype, jnp.inexact) else float, jnp.float32))


def _on_host(job: Any, results: Any, *arrays: Any) -> Any:
    """Calls a function of NumPy arrays whose leading axes broadcast."""

    def call(*arguments: Any) -> Any:
        values = job(*map(np.asarray, arguments))
        return jax.tree.map(lambda result, value: np.asarray(value, result.dtype), results, values)

    return jax.pure_callback(call, results, *arrays, vmap_method="broadcast_all")


def _skew(a: Any) -> Any:
    return (a - a.swapaxes(-1, -2)) / 2


@jax.custom_jvp
def _pfaffian(a: Any) -> Any:
    return _on_host(_matrices.pfaffian, jax.ShapeDtypeStruct(a.shape[:-2], a.dtype), a)


@_pfaffian.defjvp
def _pfaffian_jvp(primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
    return _pfaffian(*primals), (_gradient.bind(*primals) * tangents[0]).sum((-1, -2))


@jax.custom_jvp
def _slogpf(a: Any) -> Any:
    results = tuple(jax.ShapeDtypeStruct(a.shape[:-2], dtype) for dtype in (a.dtype, a.real.dtype))
    return _on_host(_matrices.slogpf, results, a)


@_slogpf.defjvp
def _slogpf_jvp(primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
    """d log Pf A = tr(A⁻¹ dA)/2, whose imaginary part turns the phase."""
    phase, log = _slogpf(*primals)
    change = -(_inverse(_skew(primals[0])) * tangents[0]).sum((-1, -2)) / 2
    return (phase, log), (phase * (change - change.real), change.real)


@jax.custom_jvp
def _inverse(a: Any) -> Any:
    return _on_host(inverse_or_nan, jax.ShapeDtypeStruct(a.shape, a.dtype), a)


@_inverse.defjvp
def _inverse_jvp(primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
    inverse = _inverse(*primals)
    return inverse, -inverse @ tangents[0] @ inverse


# The gradient by A of the derivative of Pf A in the directions B₁, B₂, …. It is linear in each of those. They all have
# one shape, to which that of A broadcasts, so that many directions share the work on one matrix.
_gradient = Primitive("pfaffian_gradient")


def _gradient_shape(*arrays: Any) -> Any:
    return jax.core.ShapedArray(arrays[-1].shape, arrays[0].dtype)


def _gradient_on_host(*arrays: Any) -> Any:
    return _on_host(gradient, jax.ShapeDtypeStruct(arrays[-1].shape, arrays[0].dtype), *arrays)


def _gradient_jvp(primals: Sequence[Any], tangents: Sequence[Any]) -> tuple[Any, Any]:
    a, *directions = primals
    value = _gradient.bind(*primals)
    change = jnp.zeros_like(value) if all(isinstance(x, ad.Zero) for x in tangents) else None
    for k, tangent in enumerate(tangents):
        if not isinstance(tangent, ad.Zero):
            others = directions if k == 0 else directions[: k - 1] + directions[k:]
            term = _gradient.bind(a, *others, jnp.broadcast_to(tangent, value.shape))
            change = term if change is None else change + term
    return value, change


def _gradient_transpose(cotangent: Any, a: Any, *directions: Any) -> list[Any]:
    """A derivative is symmetric in its directions, so the map of each one is its own transpose."""
    others = [b for b in directions if not ad.is_undefined_primal(b)]
    value = _gradient.bind(a, *others, ad.instantiate_zeros(cotangent))
    return [None, *(value if ad.is_undefined_primal(b) else None for b in directions)]


def _gradient_batched(arrays: Sequence[Any], axes: Sequence[int | None]) -> tuple[Any, int]:
    a, *directions = (
        x[None] if axis is None else jnp.moveaxis(x, axis, 0) for x, axis in zip(arrays, axes, strict=True)
    )
    shape = jnp.broadcast_shapes(a.shape, *(b.shape for b in directions))
    return _gradient.bind(a, *(jnp.broadcast_to(b, shape) for b in directions)), 0


_gradient.def_impl(_gradient_on_host)
_gradient.def_abstract_eval(_gradient_shape)
mlir.register_lowering(_gradient, mlir.lower_fun(_gradient_on_host, multiple_results=False))
ad.primitive_jvps[_gradient] = _gradient_jvp
ad.primitive_transposes[_gradient] = _gradient_transpose
batching.primitive_batchers[_gradient] = _gradient_batched
