"""The Euler density of a 4-metric by automatic differentiation in JAX, from the Gauss-Bonnet scalar."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import sympy as sp

jax.config.update("jax_enable_x64", True)  # type: ignore[no-untyped-call, unused-ignore]


def compiled(g: Any, coordinates: Any) -> Callable[[Any], Any]:
    """Returns a function from an array of points to the densities."""
    entries = sp.lambdify([coordinates], g.tolist(), "jax", cse=True)

    def metric(x: Any) -> Any:
        return jnp.array(entries(x))

    def christoffel(x: Any) -> Any:
        slope = jax.jacfwd(metric)(x)
        lowered = slope + slope.transpose(0, 2, 1) - slope.transpose(2, 0, 1)
        return jnp.einsum("ad,dbc->abc", jnp.linalg.inv(metric(x)), lowered) / 2

    def density(x: Any) -> Any:
        gamma = christoffel(x)
        half = jax.jacfwd(christoffel)(x).transpose(0, 1, 3, 2) + jnp.einsum("ace,edb->abcd", gamma, gamma)
        riemann = jnp.einsum("be,aecd->abcd", jnp.linalg.inv(metric(x)), half - half.transpose(0, 1, 3, 2))
        ricci = jnp.einsum("abad->bd", riemann)
        scalar = jnp.einsum("abcd,cdab", riemann, riemann) - 4 * jnp.trace(ricci @ ricci) + jnp.trace(ricci) ** 2
        return scalar * jnp.sqrt(jnp.linalg.det(metric(x))) / (32 * np.pi**2)

    batch = jax.jit(jax.vmap(density))
    # Batches that fit in the cache are the fastest.
    return lambda points: np.concatenate([batch(part) for part in np.split(points, len(points) // 1000)])
