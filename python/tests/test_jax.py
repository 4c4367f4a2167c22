"""Values and derivatives under JAX, held against its own derivatives of the expansion along a row."""

import doctest
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import pfaff.jax

jax.config.update("jax_enable_x64", True)


def expansion(a):
    rest = np.arange(1, len(a))
    minor = lambda k: a[np.ix_(np.delete(rest, k), np.delete(rest, k))]  # noqa: E731
    return a[0, 1] if len(a) == 2 else sum((-1) ** k * a[0, j] * expansion(minor(k)) for k, j in enumerate(rest))


def skew(rng, rank, is_complex, n=6):
    left, right = rng.integers(-3, 4, (2, n, rank // 2)) + (
        1j * rng.integers(-3, 4, (2, n, rank // 2)) if is_complex else 0.0
    )
    return left @ right.T - right @ left.T


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("rank", [0, 2, 4, 6])
def test_three_derivatives_at_every_rank(rank, is_complex):
    rng = np.random.default_rng(rank)
    a, directions = skew(rng, rank, is_complex), np.stack([skew(rng, 6, is_complex) for _ in range(2)])

    def derivatives(pfaffian):
        f = lambda t: pfaffian(a + jnp.tensordot(t, directions, 1)).real  # noqa: E731
        return jax.jit(lambda t: (jax.grad(f)(t), jax.hessian(f)(t), jax.jacrev(jax.jacrev(jax.jacfwd(f)))(t)))(
            np.zeros(2)
        )

    for ours, truth in zip(derivatives(pfaff.jax.pfaffian), derivatives(expansion), strict=True):
        assert np.allclose(ours, truth, rtol=1e-9, atol=1e-7)


def test_the_logarithm_and_the_phase_of_a_stack_have_a_hessian():
    rng = np.random.default_rng(1)
    stack, direction = np.stack([skew(rng, 8, True) for _ in range(3)]), skew(rng, 6, True)

    def ours(t, a):
        phase, log = pfaff.jax.slogpf(a + t * direction)
        return log + phase.imag

    def truth(t, a):
        value = expansion(a + t * direction)
        return jnp.log(abs(value)) + (value / abs(value)).imag

    first, second = (jax.jit(jax.vmap(jax.hessian(f), (None, 0)))(0.25, stack) for f in (ours, truth))
    assert np.allclose(first, second)


def test_single_precision_stays_single():
    a = np.array([[0, 2], [-2, 0]], np.float32)
    value, slope = jax.value_and_grad(pfaff.jax.pfaffian)(a)
    assert (value, value.dtype, slope.tolist()) == (2, np.float32, [[0, 0.5], [-0.5, 0]])


@pytest.mark.parametrize("spread", [1e3, 1e12])
def test_a_graded_matrix_has_its_hessian(spread):
    sizes = np.repeat([1 / spread, 1, spread], 2)
    upper = np.triu(np.outer(sizes, sizes), 1)
    assert np.isclose(jax.hessian(lambda t: pfaff.jax.pfaffian(t * (upper - upper.T)))(1.0), 6)


def test_the_manual():
    text = (Path(__file__).parents[2] / "docs/calling.md").read_text(encoding="utf-8").replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "calling", None, 0))
    assert attempted and not failed
