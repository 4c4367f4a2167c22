"""From the arguments of `euler_form` and its relatives to the plain data that the engine reads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import sympy as sp

from . import _native
from ._bridge import Bridge
from ._errors import PfaffError


class Keywords(TypedDict, total=False):
    """The keyword arguments that describe a geometry. `euler_form` explains them."""

    domain: Mapping[Any, Any] | None
    assume: Any
    parameters: Any
    values: Mapping[Any, Any] | None
    at: Mapping[Any, Any] | None
    order: tuple[Any, int] | Mapping[Any, int] | Iterable[tuple[Any, int]] | None
    let: Mapping[Any, Any] | None
    boundary: str | Iterable[str] | None
    cones: str | Iterable[str] | None
    coframe: Any
    embedding: Any
    signature: Any
    connection: Any
    curvature: Any
    fibre_metric: Any
    inverse_metric: Any
    frame: Any
    frame_metric: Any
    complex: Any
    potential: Any
    equations: Any
    projective: bool
    configuration: Any
    d: Mapping[Any, Any] | None
    volume: Any
    projector: Any
    hamiltonian: Any
    bands: int | None
    rules: Any
    max_terms: int | None


# The keywords whose value is passed on as it is.
_PLAIN = (
    "metric inverse_metric coframe frame frame_metric signature embedding potential volume boundary cones "
    "connection curvature fibre_metric projector hamiltonian bands parameters"
)


@dataclass
class Description:
    """A geometry as text and trees."""

    file: tuple[str, bytes] | None = None
    coordinates: Any = ""
    keys: list[tuple[str, Any]] = field(default_factory=list)
    domain: list[tuple[Any, Any, Any]] = field(default_factory=list)
    definitions: list[tuple[Any, Any]] = field(default_factory=list)
    values: list[tuple[Any, Any]] = field(default_factory=list)
    point: list[tuple[Any, Any]] = field(default_factory=list)
    inequalities: list[tuple[Any, Any, bool]] = field(default_factory=list)
    max_terms: int | None = None
    orders: list[tuple[Any, int]] = field(default_factory=list)
    functions: list[Any] = field(default_factory=list)
    configuration: Any = None
    is_complex: bool = False
    is_projective: bool = False
    derivatives: list[tuple[Any, Any]] = field(default_factory=list)


def catalog() -> dict[str, str]:
    """Returns the names of the built-in geometries with their titles. In a family, N stands for a number."""
    return dict(_native.catalog_entries())


def catalog_file(name: str) -> str:
    """Returns a built-in geometry as the text of a file to edit."""
    return _native.catalog_file(name)


def _file(source: Any) -> tuple[str, bytes]:
    if not isinstance(source, (str, PathLike)) or (isinstance(source, str) and "^" in source):
        raise PfaffError("a metric needs its coordinates\nhelp: pass them as the second argument")
    if isinstance(source, str) and not Path(source).is_file() and not set(source) & set("./\\"):
        return source, catalog_file(source).encode()
    return str(source), Path(source).read_bytes()


def _value(bridge: Bridge, x: Any, depth: int = 0) -> Any:
    if isinstance(x, str):
        return x
    if isinstance(x, (sp.MatrixBase, sp.NDimArray, np.ndarray)):
        x = x.tolist()
    if isinstance(x, (list, tuple)) and depth < 2:
        return [_value(bridge, item, depth + 1) for item in x]
    return bridge.tree(x)


def _equations(bridge: Bridge, given: Any) -> list[Any]:
    """Returns each equation as a text, or as a list of one pair of sides."""
    equations = given if isinstance(given, (list, tuple)) else [given]
    if any(x is sp.true or x is sp.false for x in equations):
        raise PfaffError("an equation has become True or False\nhelp: pass the difference of its sides")
    sides = (x.args if isinstance(x, sp.Eq) else x if isinstance(x, (str, list, tuple)) else (x, 0) for x in equations)
    return [x if isinstance(x, str) else _value(bridge, [x]) for x in sides]


def _orders(given: Any) -> list[tuple[Any, int]]:
    """Returns the pairs of a parameter and a degree in one such pair, a list of them, or a mapping."""
    pairs: list[Any] = list(given.items() if isinstance(given, Mapping) else given)
    return pairs if all(isinstance(pair, (tuple, list)) for pair in pairs) else [(pairs[0], pairs[1])]


def off_creases(value: Any, creases: list[Any]) -> Any:
    """Returns an expression that has the value only where none of the functions vanishes."""
    return sp.Piecewise((value, sp.And(*(sp.Ne(f, 0) for f in creases)))) if creases else value


def _assume(description: Description, bridge: Bridge, condition: Any) -> None:
    if isinstance(condition, str):
        description.keys.append(("assume", condition))
    elif isinstance(condition, (list, tuple, set, sp.And)):
        for part in condition.args if isinstance(condition, sp.And) else condition:
            _assume(description, bridge, part)
    elif isinstance(condition, (sp.Gt, sp.Lt, sp.Ge, sp.Le)):
        sides = bridge.tree(condition.gts), bridge.tree(condition.lts)
        description.inequalities.append((*sides, isinstance(condition, (sp.Gt, sp.Lt))))
    elif condition is not None and condition is not sp.true and condition is not True:
        raise PfaffError(f"an assumption is an inequality that can hold, not {condition}")


def _assume_signs(description: Description, bridge: Bridge) -> None:
    """Adds what SymPy knows of its symbols and functions. A coordinate's sign is its range, if it has no other."""
    ranged = {
        bridge.names.get(x)
        for x in bridge.atoms
        if any(bridge.atoms[x] == entry[0] or entry[0] == str(x) for entry in description.domain)
    }
    given = description.coordinates
    names = given.replace(",", " ").split() if isinstance(given, str) else given
    for atom, tree in list(bridge.atoms.items()):
        if description.is_complex and (tree in names or str(atom) in names):
            if atom.is_real or atom.is_imaginary:
                raise PfaffError(f"the complex coordinate {atom} is declared real or imaginary")
        elif atom.is_real is False:
            raise PfaffError(f"{atom} is not real, but every symbol of a geometry must be, except those in `complex`")
        if not (atom.is_nonnegative or atom.is_nonpositive):
            continue
        if (tree in names or str(atom) in names) and bridge.names[atom] not in ranged:
            low, high = (0, sp.oo) if atom.is_nonnegative else (-sp.oo, 0)
            description.domain.append((tree, bridge.tree(low), bridge.tree(high)))
        else:
            larger, smaller = (tree, 0) if atom.is_nonnegative else (0, tree)
            description.inequalities.append((larger, smaller, bool(atom.is_nonzero)))


def describe(g: Any, coordinates: Any, keywords: Keywords) -> tuple[Description, Bridge]:
    """Returns the description, and the bridge that knows the caller's symbols."""
    if unknown := set(keywords) - set(Keywords.__annotations__):
        raise TypeError(
            f"unexpected keyword argument {unknown.pop()!r}; choose from {', '.join(Keywords.__annotations__)}"
        )
    bridge, description = Bridge(geometry=True), Description(max_terms=keywords.get("max_terms"))
    given: dict[str, Any] = dict(keywords)
    description.is_complex, description.is_projective = given.get("complex") is not None, bool(given.get("projective"))
    if description.is_complex and coordinates is not None:
        raise PfaffError("`coordinates` and `complex` exclude each other\nhelp: keep one of them")
    coordinates = given["complex"] if description.is_complex else coordinates
    if (rows := given.get("configuration")) is not None:
        if g is not None or coordinates is not None:
            raise PfaffError("a `configuration` is a whole geometry\nhelp: give no metric and no coordinates")
        description.configuration = _value(bridge, rows.tolist() if hasattr(rows, "tolist") else rows)
    elif coordinates is None and not given.get("d"):
        description.file = _file(g)
    else:
        if coordinates is not None:
            listed = [coordinates] if isinstance(coordinates, sp.Symbol) else list(coordinates)
            description.coordinates = coordinates if isinstance(coordinates, str) else _value(bridge, listed)
        given["metric"] = g
    for key in ("equations", "rules"):
        if given.get(key) is not None:
            description.keys.extend((key, equation) for equation in _equations(bridge, given[key]))
    for key in _PLAIN.split():
        if (value := given.get(key)) is not None:
            is_column = key == "embedding" and isinstance(value, sp.MatrixBase)
            description.keys.append((key, _value(bridge, list(value) if is_column else value)))
    for x, ends in (keywords.get("domain") or {}).items():
        limits = (ends.start, ends.end) if isinstance(ends, sp.Interval) else tuple(ends)
        if len(limits) != 2 or isinstance(ends, str):
            raise PfaffError(f"the range of {x} needs two limits\nhelp: write it as (0, sympy.pi)")
        description.domain.append((_value(bridge, x), _value(bridge, limits[0]), _value(bridge, limits[1])))
    for pairs, mapping in (
        (description.definitions, keywords.get("let")),
        (description.derivatives, keywords.get("d")),
        (description.values, keywords.get("values")),
        (description.point, keywords.get("at")),
    ):
        pairs.extend((_value(bridge, name), _value(bridge, value)) for name, value in (mapping or {}).items())
    if (order := keywords.get("order")) is not None:
        description.orders = [(_value(bridge, name), degree) for name, degree in _orders(order)]
    _assume(description, bridge, keywords.get("assume"))
    _assume_signs(description, bridge)
    return description, bridge


class Described:
    """A result that holds its native counterpart as `_handle`. A pickle leaves that out, and it is made anew on use."""

    def __init__(self, g: Any, coordinates: Any, keywords: Keywords) -> None:
        self._description, self._bridge = describe(g, coordinates, keywords)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_handle"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from before a field of the description existed lacks that field.
        fields = dict(vars(state["_description"]))
        # One of format 3 has a single `order`.
        if order := fields.pop("order", None):
            fields["orders"] = [order]
        vars(self).update(state, _description=Description(**fields))
