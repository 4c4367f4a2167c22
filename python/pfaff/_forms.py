"""The Euler form, the other characteristic forms, and their integrals."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from . import _native
from ._errors import NeedsValuesError, PfaffError
from ._geometry import Described, Keywords, off_creases
from ._lazy import cached_property

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack

TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Integral:
    """The value of an integral. It converts with `float` and `sympy.sympify`, and compares equal to its exact value.

    Attributes:
        exact: a SymPy expression if it was derived, symbolically or by a theorem, and else None.
        value: a float, or a complex number; None if the exact value holds parameters.
        error: the absolute error of `value`: a bound, unless it is estimated.
        status: "exact", "proved" or "estimated".
        method: the route that gave it, such as "morse".
        explanation: lines that tell each theorem that was used, and how its premises were proved.
    """

    exact: Any
    value: float | complex | None
    error: float | None
    status: str = "estimated"
    method: str = ""
    explanation: str = ""

    def __post_init__(self) -> None:
        if self.exact is not None:
            object.__setattr__(self, "status", "exact")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from before `status` existed lacks it.
        vars(self).update(state)
        self.__post_init__()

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
        return str(self.exact) if self.exact is not None else f"{self.value} ± {self.error:.0e} ({self.status})"

    def _repr_latex_(self) -> str:
        error = "" if self.exact is not None else rf" \pm {sp.latex(sp.Float(self.error, 1))}"
        return rf"$\displaystyle {sp.latex(self._sympy_())}{error}$"


@dataclass(frozen=True)
class Short:
    """A density and a scalar in terms of names.

    Attributes:
        where: the pairs of a symbol and its value, each of which may hold the symbols before it.
    """

    density: Any
    scalar: Any
    where: list[tuple[Any, Any]]


class CharacteristicForm(Described):
    """The result of `euler_form` or `characteristic_class`. A costly formula is derived only when it is read.

    Attributes:
        coordinates: the real symbols, in the order that is the orientation. A complex z gives z_re and z_im.
    """

    def __init__(
        self, choice: tuple[str | None, str, str | None], g: Any, coordinates: Any, keywords: Keywords
    ) -> None:
        super().__init__(g, coordinates, keywords)
        self._choice = choice
        self.coordinates: tuple[Any, ...] = tuple(map(self._bridge.symbol, self._handle.coordinates()))

    @cached_property
    def _handle(self) -> _native.Form:
        return _native.Form(self._description, *self._choice)

    @cached_property
    def _formula(self) -> Any:
        return self._handle.formula()

    def _expr(self, tree: Any) -> Any:
        return self._off_creases(self._bridge.expr(tree))

    def _off_creases(self, value: Any) -> Any:
        return off_creases(value, [self._bridge.expr(f) for f in self._handle.excluded_creases()])

    @cached_property
    def terms(self) -> dict[tuple[Any, ...], Any]:
        """The coefficients in all degrees, by the coordinates of their differentials."""
        return {word: self._off_creases(x) for word, x in self._bridge.terms(self._formula[0]).items()}

    @cached_property
    def density(self) -> Any:
        """The coefficient of the top degree. With `equations` it is per unit of volume."""
        return self._expr(self._formula[1])

    @cached_property
    def scalar(self) -> Any:
        """The coefficient of Pf(Ω) divided by det g for the Euler form of a metric, and else None."""
        return None if self._formula[2] is None else self._expr(self._formula[2])

    @cached_property
    def short(self) -> Short:
        """The density and the scalar in their shortest form. Every geometry has one, even if `density` is too long."""
        names, density, scalar, _, _ = self._handle.short(True)
        where = [(self._bridge.symbol(name), self._bridge.expr(value)) for name, value in names]
        return Short(self._expr(density), None if scalar is None else self._expr(scalar), where)

    @cached_property
    def boundary_forms(self) -> dict[tuple[Any, Any], dict[tuple[Any, ...], Any]]:
        """The boundary form on each face of `boundary` where a coordinate has a finite value, by those two.

        >>> euler_form("cap").boundary_forms
        {(theta, alpha): {(phi,): cos(alpha)/(2*pi)}}
        """
        bridge = self._bridge
        faces = self._handle.boundary_forms()
        return {(bridge.symbol(x), bridge.expr(value)): bridge.terms(terms) for x, value, terms in faces}

    def evaluate(self, points: ArrayLike) -> NDArray[np.float64]:
        """Returns the density in floats at an array of shape (…, n), without a formula. It is NaN where undefined.

        >>> euler_form("sphere-2").evaluate([[np.pi / 6, 0], [np.pi / 2, 1]]) * 2 * np.pi
        array([0.5, 1. ])
        """
        array, n = np.asarray(points), len(self.coordinates)
        if array.shape[-1:] != (n,) or array.dtype.kind == "c":
            raise PfaffError(f"points are a real array of shape (…, {n}), not {array.dtype} of shape {array.shape}")
        return self._handle.evaluate(np.ascontiguousarray(array.reshape(-1, n), float)).reshape(array.shape[:-1])

    def _integral(self, term: str, how: tuple[float | None, bool, bool]) -> Integral:
        found = self._handle.integral(term, how)
        real, imaginary, error = found["real"], found["imaginary"], found["error"]
        if not found["meets_tolerance"]:
            message = f"the tolerance {how[0] or TOLERANCE:g} is out of reach; the error is {error:.1e}"
            warnings.warn(message, RuntimeWarning, 3)
        exact = None if found["exact"] is None else self._bridge.expr(found["exact"])
        value = complex(real or 0.0, imaginary) if imaginary and abs(imaginary) > (error or 0.0) else real
        return Integral(exact, value, error, found["status"], found["method"], "\n".join(found["explanation"]))

    def integrate(self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False) -> Integral:
        """Returns the integral of the density. A coordinate without a domain runs over the whole line.

        Args:
            tolerance: the error asked of a numeric integral, relative once ∫|density| is above 1. A miss warns.
                Without one it is 1e-8, and an estimate ends after about ten seconds.
            numeric: whether to integrate from the metric, without looking for a formula or a closed form.
            estimate: whether only to sum the density at points, as a check of the theorems.
        """
        return self._integral("integral", (tolerance, numeric, estimate))

    def integrate_boundary(
        self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False
    ) -> Integral:
        """Returns the integral of the boundary form over the faces in `boundary`."""
        return self._integral("boundary", (tolerance, numeric, estimate))

    def integrate_corners(
        self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False
    ) -> Integral:
        """Returns what sits where faces of `boundary` meet: on a surface, the exterior angles over 2π."""
        return self._integral("corners", (tolerance, numeric, estimate))

    def integrate_cones(
        self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False
    ) -> Integral:
        """Returns the terms of the faces in `cones`: (1 - angle/2π) χ(Σ) for each Σ of codimension 2."""
        return self._integral("cones", (tolerance, numeric, estimate))

    def total(self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False) -> Integral:
        """Returns the integral with the terms of its faces. For the class "l" that is the signature plus η."""
        return self._integral("total", (tolerance, numeric, estimate))

    def characteristic(
        self, *, tolerance: float | None = None, numeric: bool = False, estimate: bool = False
    ) -> Integral:
        """Returns χ as it is counted from the region. It is an error unless all the terms add up to it."""
        return self._integral("characteristic", (tolerance, numeric, estimate))

    def seams(self) -> list[str]:
        """Returns the pairs of faces that `characteristic` glues as seams, in words."""
        return self._handle.seams()

    def plot(self, at: Mapping[Any, float] | None = None) -> str:
        """Returns the density as the text of an SVG picture. `at` holds coordinates fixed."""
        fixed = [(x if isinstance(x, str) else self._bridge.name(x), float(value)) for x, value in (at or {}).items()]
        return self._handle.plot(fixed)

    def __repr__(self) -> str:
        short = self._handle.short(False)
        return short[3] if short else f"<form in {', '.join(map(str, self.coordinates))}, with a costly formula>"

    def _repr_latex_(self) -> str | None:
        short = self._handle.short(False)
        return rf"$\displaystyle {short[4]}$" if short else None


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
        parameters: names in a text that would also read as products, such as "kx".
        values: values for parameters and unknown functions.
        at: values for coordinates. The results are then exact values at that point, found without their formulas.
        max_terms: the most terms that one polynomial may have.
        complex: complex coordinates, in place of `coordinates`.
        equations, rules: lists of `sympy.Eq`, of expressions that vanish, or of texts.
        d: the exterior derivative of each invariant form, as text.
        order: a parameter and a degree, as (eps, 2), or several, as {M: 1, Q: 2}. Results are then Taylor polynomials.
        let, boundary, cones, coframe, frame, frame_metric, signature, inverse_metric, embedding, potential, projective,
            configuration, volume, connection, curvature, fibre_metric, projector, hamiltonian, bands: as in a geometry
            file. Forms are written as text.

    >>> e = euler_form("dx^2 + sin(x)^2 dy^2", "x y", domain={"x": (0, sp.pi), "y": (0, 2 * sp.pi)})
    >>> e.density, e.integrate()
    (sin(x)/(2*pi), 2)
    """
    return CharacteristicForm((None, algorithm, None), g, coordinates, keywords)


def characteristic_class(
    name: str, g: Any = None, coordinates: Any = None, *, number: Any = None, **keywords: Unpack[Keywords]
) -> CharacteristicForm:
    """Returns the form of "pontryagin", "l", "a-hat", "chern", "chern-character" or "todd", in all degrees.

    With `number` it is the top degree of that polynomial in the forms of the class, such as "c1^2" or "p1^2 - 4*p2". On
    a variety, H is the hyperplane class. The other arguments are those of `euler_form`.

    >>> characteristic_class("a-hat", "cp-2").integrate()
    -1/8
    >>> characteristic_class("chern", "quintic", number="c2*H").integrate()
    50
    """
    return CharacteristicForm((name, "auto", None if number is None else str(number)), g, coordinates, keywords)
