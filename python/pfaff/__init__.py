"""Pfaffians over any ring, and Euler forms and characteristic classes from a metric.

>>> import pfaff
>>> pfaff.pfaffian([[0, 3], [-3, 0]])
3
>>> pfaff.euler_form("sphere-2").density
sin(theta)/(2*pi)
"""

from ._curvature import Curvature, curvature
from ._errors import (
    DivergentError,
    DivisionByZeroError,
    LimitError,
    NeedsValuesError,
    NotSkewError,
    ParseError,
    PfaffError,
    SingularError,
    UnsupportedError,
)
from ._forms import CharacteristicForm, Integral, Short, characteristic_class, euler_form
from ._geometry import catalog, catalog_file
from ._graphs import kasteleyn, perfect_matchings
from ._identities import (
    Guess,
    Identity,
    check_identity,
    guess_determinant,
    guess_pfaffian,
    identities,
    identity,
    pfaffian_relations,
)
from ._matrices import (
    adjugate,
    characteristic_polynomial,
    determinant,
    inverse,
    pfaffian,
    pfaffian_adjugate,
    pfaffian_characteristic_polynomial,
    pfaffian_minors,
    slogpf,
    trace_of_inverse,
)
from ._native import VERSION as _VERSION
from ._updater import PfaffianUpdater

__version__: str = _VERSION
__all__ = [
    "CharacteristicForm",
    "Curvature",
    "DivergentError",
    "DivisionByZeroError",
    "Guess",
    "Identity",
    "Integral",
    "LimitError",
    "NeedsValuesError",
    "NotSkewError",
    "ParseError",
    "PfaffError",
    "PfaffianUpdater",
    "Short",
    "SingularError",
    "UnsupportedError",
    "adjugate",
    "catalog",
    "catalog_file",
    "characteristic_class",
    "characteristic_polynomial",
    "check_identity",
    "curvature",
    "determinant",
    "euler_form",
    "guess_determinant",
    "guess_pfaffian",
    "identities",
    "identity",
    "inverse",
    "kasteleyn",
    "perfect_matchings",
    "pfaffian",
    "pfaffian_adjugate",
    "pfaffian_characteristic_polynomial",
    "pfaffian_minors",
    "pfaffian_relations",
    "slogpf",
    "trace_of_inverse",
]
