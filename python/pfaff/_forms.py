"""The Euler form, the other characteristic forms, and their integrals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp

from . import _native
from ._errors import NeedsValuesError
from ._geometry import Keywords, describe

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Integral:
    """The value of an integral. It converts with `float` and `sympy.sympify`, and compares equal to its exact value.

    Attributes:
        exact: a SymPy expression if it was derived symbolically, and else None.
        value: a float, or a complex number; None if the exact value holds parameters.
        error: an estimate of the absolute error of `value`.
    """

    exact: Any
    value: float | complex | None
    error: float | None

    def _sympy_(self) -> Any:
        z = self.value or 0.0
        return self.exact if self.exact is not None else sp.Float(z.real) + sp.I * z.imag

    def __float__(self) -> float:
        if self.value is None:
            raise NeedsValuesError(f"{self.exact} holds parameters\nhelp: give them numbers with `values`")
        return float(self._sympy_())

    def __eq__(self, other: object) -> bool:
        return bool(self._sympy_() == (other._sympy_() if isinstance(other, Integral) else other))

    def __hash__(self) -> int:
        return hash(self._sympy_())

    def __repr__(self) -> str:
        return str(self.exact) if self.exact is not None else f"{self.value} ± {self.error:.0e}"

    def _repr_latex_(self) -> str:
        error = "" if self.exact is not None else rf" \pm {sp.latex(sp.Float(self.error, 1))}"
        return rf"$\displaystyle {sp.latex(self._sympy_())}{error}$"


class CharacteristicForm:
    """The result of `euler_form` or `characteristic_class`.

    Attributes:
        coordinates: the symbols, in the order that is the orientation.
        density: the coefficient of the top degree.
        scalar: the coefficient of Pf(Ω) divided by det g for the Euler form of a metric, and else None.
        terms: the coefficients in all degrees, by the coordinates of their differentials.
    """

    def __init__(self, choice: tuple[str | None, str], g: Any, coordinates: Any, keywords: Keywords) -> None:
        self._description, self._bridge = describe(g, coordinates, keywords)
        self._choice = choice
        names, terms, density, scalar, self._text, self._latex = _native.characteristic(self._description, choice)
        self.coordinates: tuple[Any, ...] = tuple(map(self._bridge.symbol, names))
        self.density: Any = self._bridge.expr(density)
        self.scalar: Any = None if scalar is None else self._bridge.expr(scalar)
        self.terms: dict[tuple[Any, ...], Any] = self._bridge.terms(terms)

    def _integral(self, bulk: bool, boundary: bool) -> Integral:
        exact, real, imaginary, error = _native.integrals(self._description, self._choice, bulk, boundary)
        value = complex(real or 0.0, imaginary) if imaginary and abs(imaginary) > (error or 0.0) else real
        return Integral(None if exact is None else self._bridge.expr(exact), value, error)

    def integrate(self) -> Integral:
        """Returns the integral of the density. A coordinate without a domain runs over the whole line."""
        return self._integral(True, False)

    def integrate_boundary(self) -> Integral:
        """Returns the integral of Chern's boundary form over the faces in `boundary`."""
        return self._integral(False, True)

    def characteristic(self) -> Integral:
        """Returns the integral plus the boundary integral."""
        return self._integral(True, True)

    def plot(self, at: Mapping[Any, float] | None = None) -> str:
        """Returns the density as the text of an SVG picture. `at` holds coordinates fixed."""
        fixed = [(x if isinstance(x, str) else self._bridge.name(x), float(value)) for x, value in (at or {}).items()]
        return _native.plot(self._description, self._choice, fixed)

    def __repr__(self) -> str:
        return self._text

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex}$"


def euler_form(
    g: Any = None, coordinates: Any = None, *, algorithm: str = "auto", **keywords: Unpack[Keywords]
) -> CharacteristicForm:
    """Returns the Euler form Pf(Ω)/((2π)^m √|det g|).

    Args:
        g: a SymPy matrix, rows, or a line element as text. Without coordinates, a file or a catalogue name.
        coordinates: symbols or names, in the order that is the orientation.
        algorithm: "auto", "faddeev", "bsgs", "expansion" and so on.
        domain: the pair of limits for each coordinate.
        assume: inequalities, as SymPy relations or text. A symbol with `positive=True` needs none.
        values: values for parameters and unknown functions.
        max_terms: the most terms that one polynomial may have.
        let, boundary, coframe, embedding, signature, connection, curvature, fibre_metric: as in a geometry file.
            Forms are written as text.

    >>> e = euler_form("dx^2 + sin(x)^2 dy^2", "x y", domain={"x": (0, sp.pi), "y": (0, 2 * sp.pi)})
    >>> e.density, e.integrate()
    (sin(x)/(2*pi), 2)
    """
    return CharacteristicForm((None, algorithm), g, coordinates, keywords)


def characteristic_class(
    name: str, g: Any = None, coordinates: Any = None, **keywords: Unpack[Keywords]
) -> CharacteristicForm:
    """Returns the form of "pontryagin", "l", "a-hat", "chern", "chern-character" or "todd", in all degrees.

    The other arguments are those of `euler_form`.

    >>> characteristic_class("a-hat", "cp-2").integrate()
    -1/8
    """
    return CharacteristicForm((name, "auto"), g, coordinates, keywords)
