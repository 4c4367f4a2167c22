"""Curvature tensors and invariants."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from . import _native
from ._errors import PfaffError
from ._geometry import Described, Keywords, off_creases
from ._lazy import cached_property

if TYPE_CHECKING:
    from typing_extensions import Unpack

_NAMES = "christoffel riemann ricci einstein weyl scalar kretschmann gauss-bonnet lovelock lovelock-tensor forms"


@dataclass
class Asked:
    """What the engine is asked for.

    Attributes:
        subject: the name of a quantity, or "forms", "laplacian" or "given".
        upper: the positions of the indices that are up.
        degree: that of Lovelock's tensor.
        rank: that of a given tensor.
    """

    subject: str
    upper: list[int] = field(default_factory=list)
    degree: int | None = None
    rank: int = 0
    derivatives: int = 0


class Curvature(Described):
    """The result of `curvature`. Tensors are computed when they are first read; their indices count from 0.

    Attributes:
        coordinates: the symbols that the indices refer to, in order.
    """

    _in_frame: bool = False  # for a pickle that lacks it

    def __init__(self, g: Any, coordinates: Any, keywords: Keywords, in_frame: bool = False) -> None:
        super().__init__(g, coordinates, keywords)
        self._in_frame = in_frame
        self.coordinates: tuple[Any, ...] = tuple(map(self._bridge.symbol, self._handle.coordinates))

    @cached_property
    def _handle(self) -> _native.Curvature:
        return _native.Curvature(self._description, self._in_frame)

    def _answer(self, asked: Asked, functions: Iterable[Any] = ()) -> Any:
        """Returns an expression, a matrix or an array. The functions are read with the names of the geometry."""
        trees = [x if isinstance(x, str) else self._bridge.tree(x) for x in functions]
        handle = (
            _native.Curvature(replace(self._description, functions=trees), self._in_frame) if trees else self._handle
        )
        n, rank, components, excluded = handle.components(asked)
        creases = [self._bridge.expr(f) for f in excluded]
        values = {tuple(indices): self._bridge.expr(terms[0][1]) for indices, terms in components}
        if rank == 0:
            return off_creases(values.get((), sp.S.Zero), creases)
        if rank == 2:
            return sp.ImmutableMatrix(n, n, lambda i, j: off_creases(values.get((i, j), 0), creases))
        if creases:
            values = {at: off_creases(values.get(at, 0), creases) for at in itertools.product(range(n), repeat=rank)}
        return sp.ImmutableSparseNDimArray(values, (n,) * rank)

    def _tensor(self, quantity: str) -> Any:
        return self._answer(Asked(quantity))

    @cached_property
    def forms(self) -> dict[tuple[int, ...], dict[tuple[Any, ...], Any]]:
        """The non-zero 2-forms Ω_ab, or F of a bundle: by their indices, and then by their differentials."""
        _, _, components, excluded = self._handle.components(Asked("forms"))
        creases = [self._bridge.expr(f) for f in excluded]
        return {
            tuple(indices): {word: off_creases(x, creases) for word, x in self._bridge.terms(terms).items()}
            for indices, terms in components
        }

    @cached_property
    def christoffel(self) -> Any:
        """Γ^a_bc, as a SymPy array."""
        return self._tensor("christoffel")

    @cached_property
    def riemann(self) -> Any:
        """R_abcd with all indices down, as a SymPy array. R_0101 = K det g on a surface."""
        return self._tensor("riemann")

    @cached_property
    def ricci(self) -> Any:
        """R_bd = g^ac R_abcd, as a SymPy matrix."""
        return self._tensor("ricci")

    @cached_property
    def einstein(self) -> Any:
        """R_ab - R g_ab/2, as a SymPy matrix."""
        return self._tensor("einstein")

    @cached_property
    def weyl(self) -> Any:
        """C_abcd, as a SymPy array."""
        return self._tensor("weyl")

    @cached_property
    def scalar(self) -> Any:
        """The scalar curvature R."""
        return self._tensor("scalar")

    @cached_property
    def kretschmann(self) -> Any:
        """R_abcd R^abcd."""
        return self._tensor("kretschmann")

    @cached_property
    def gauss_bonnet(self) -> Any:
        """R_abcd R^abcd - 4 R_ab R^ab + R²."""
        return self._tensor("gauss-bonnet")

    @cached_property
    def lovelock(self) -> list[Any]:
        """The Lovelock scalars 1, R, R_abcd R^abcd - 4 R_ab R^ab + R², and so on."""
        return list(self._tensor("lovelock"))

    def lovelock_tensor(self, degree: int = 2) -> Any:
        """Returns Lovelock's E_ab as a SymPy matrix. For the degree 1 it is Einstein's tensor."""
        if degree < 0:
            raise PfaffError(f"the degree is a whole number from 0 on, not {degree}")
        return self._answer(Asked("lovelock-tensor", degree=degree))

    def covariant_derivative(self, tensor: Any, upper: Iterable[int] = ()) -> Any:
        """Returns ∇ of a tensor, with the new index last and down.

        Args:
            tensor: a name such as "riemann", or your own function, list, SymPy matrix or array in the coordinates.
            upper: the positions of its indices that are up, counted from 0. Those of a named tensor are raised.

        >>> sphere = curvature("sphere-2")
        >>> sphere.covariant_derivative([0, 1], upper=[0])
        Matrix([
        [                    0, -sin(theta)*cos(theta)],
        [cos(theta)/sin(theta),                      0]])
        """
        positions = list(upper)
        if isinstance(tensor, str) and tensor.replace("_", "-") in _NAMES.split():
            return self._answer(Asked(tensor.replace("_", "-"), positions, derivatives=1))
        entries = np.array(tensor.tolist() if hasattr(tensor, "tolist") else tensor, dtype=object)
        n = len(self.coordinates)
        if isinstance(tensor, sp.MatrixBase) and entries.shape in ((n, 1), (1, n)):
            entries = entries.reshape(n)
        if any(length != n for length in entries.shape):
            raise PfaffError(f"each axis of a tensor has {n} entries here, but its shape is {entries.shape}")
        if any(k not in range(entries.ndim) for k in positions):
            raise PfaffError(f"the positions of {entries.ndim} indices count from 0, so {positions} are none")
        return self._answer(Asked("given", positions, rank=entries.ndim, derivatives=1), entries.flat)

    def laplacian(self, function: Any) -> Any:
        """Returns ∇^a ∇_a of a function, which may be unknown."""
        return self._answer(Asked("laplacian"), [function])

    def __repr__(self) -> str:
        return f"<curvature in the coordinates {', '.join(map(str, self.coordinates))}>"

    def _repr_latex_(self) -> str:
        def term(word: tuple[Any, ...], coefficient: Any) -> str:
            return rf"\left({sp.latex(coefficient)}\right) " + r" \wedge ".join(
                rf"\mathrm{{d}}{sp.latex(x)}" for x in word
            )

        lines = [
            rf"\Omega_{{{i},{j}}} &= " + " + ".join(term(*pair) for pair in form.items())
            for (i, j), form in sorted(self.forms.items())
            if i <= j
        ]
        return r"$\begin{aligned}" + (r" \\ ".join(lines) or r"\Omega &= 0") + r"\end{aligned}$"


def curvature(
    g: Any = None, coordinates: Any = None, *, in_frame: bool = False, **keywords: Unpack[Keywords]
) -> Curvature:
    """Returns the curvature of a metric or a bundle. The arguments are those of `euler_form`.

    With `in_frame`, the indices refer to the frame or coframe that was given.

    >>> curvature("schwarzschild").kretschmann
    48*M**2/r**6
    """
    return Curvature(g, coordinates, keywords, in_frame)
