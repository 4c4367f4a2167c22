"""Curvature tensors and invariants."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp

from . import _native
from ._geometry import Described, Keywords
from ._lazy import cached_property

if TYPE_CHECKING:
    from typing_extensions import Unpack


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

    def _tensor(self, quantity: str) -> Any:
        n, rank, components = self._handle.components(quantity)
        values = {tuple(indices): self._bridge.expr(terms[0][1]) for indices, terms in components}
        if rank == 0:
            return values.get((), sp.S.Zero)
        return (
            sp.ImmutableMatrix(n, n, lambda i, j: values.get((i, j), 0))
            if rank == 2
            else sp.ImmutableSparseNDimArray(values, (n,) * rank)
        )

    @cached_property
    def forms(self) -> dict[tuple[int, ...], dict[tuple[Any, ...], Any]]:
        """The non-zero 2-forms Ω_ab, or F of a bundle: by their indices, and then by their differentials."""
        return {tuple(indices): self._bridge.terms(terms) for indices, terms in self._handle.components("forms")[2]}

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
