"""A Pfaffian that follows changes of a few rows."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import PfaffError
from ._numbers import as_array, tolerance_for

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class PfaffianUpdater:
    """A regular skew matrix of floats with its Pfaffian and inverse, kept current while rows and columns are replaced.

    The error of the inverse is watched, and it is computed anew when it has drifted.

    >>> updater = PfaffianUpdater([[0, 2], [-2, 0]])
    >>> updater.ratio([0], [[0, 3]])
    1.5
    """

    def __init__(self, a: ArrayLike, *, skew_tolerance: float | None = None) -> None:
        array = as_array(a)
        if array.ndim != 2:
            raise PfaffError(f"an updater holds one matrix, not a stack of the shape {array.shape}")
        if array.dtype.kind == "O":
            is_complex = any(isinstance(x, complex) or complex(x).imag for x in array.flat)
            array = array.astype(complex if is_complex else float)
        self._n, self._type = len(array), np.dtype(complex if array.dtype.kind == "c" else float)
        native = _native.ComplexUpdater if self._type.kind == "c" else _native.RealUpdater
        tolerance = tolerance_for(array) if skew_tolerance is None else skew_tolerance
        self._handle = native(np.array(array, self._type, order="C"), tolerance)

    def _change(self, rows: Any, values: ArrayLike, is_made: bool) -> Any:
        if (ratio := self._handle.change(rows, values, is_made)) is not None:
            return ratio
        array = np.asarray(values) if np.ndim(rows) else np.reshape(values, (1, -1))
        rows = [operator.index(i) for i in np.atleast_1d(rows)]
        if array.shape != (len(rows), self._n):
            raise PfaffError(f"the values need the shape {(len(rows), self._n)}, but have {array.shape}")
        if array.dtype.kind == "c" and self._type.kind != "c":
            raise PfaffError("the values are complex, but the matrix is real\nhelp: start from a.astype(complex)")
        if outside := [i for i in rows if not 0 <= i < self._n]:
            raise PfaffError(f"the index {outside[0]} is outside a matrix of {self._n} rows")
        return self._handle.change(rows, np.array(array, self._type, order="C"), is_made)

    def ratio(self, rows: Any, values: ArrayLike) -> Any:
        """Returns Pf A′/Pf A, where A′ has the k `rows`, and so those columns, replaced by the k × n `values`.

        One row takes O(n), and each further one O(n²). Where two of the rows cross, the values must be skew.
        """
        return self._change(rows, values, False)

    def accept(self, rows: Any, values: ArrayLike) -> Any:
        """Makes the change of `ratio` in O(k n²), and returns that ratio. A change to a singular matrix is refused."""
        return self._change(rows, values, True)

    def refresh(self) -> None:
        """Computes the Pfaffian and the inverse anew."""
        self._handle.refresh()

    @property
    def matrix(self) -> NDArray[Any]:
        """A copy of the matrix."""
        return self._handle.matrix().reshape(self._n, self._n)

    @property
    def inverse(self) -> NDArray[Any]:
        """A copy of the inverse."""
        return self._handle.inverse().reshape(self._n, self._n)

    @property
    def slogpf(self) -> tuple[Any, float]:
        """The sign or phase of the Pfaffian, and the logarithm of its absolute value."""
        return self._handle.slogpf()

    def __reduce__(self) -> tuple[Any, ...]:
        return PfaffianUpdater, (self.matrix,)
