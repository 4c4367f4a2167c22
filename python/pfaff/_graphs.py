"""Perfect matchings of planar graphs, by Kasteleyn's orientation."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from . import _native
from ._errors import PfaffError
from ._matrices import pfaffian
from ._numbers import Request, is_double, listed_floats, plain


def _orientation(graph: Any) -> set[tuple[Any, Any]]:
    """Returns the edges, directed so that an odd number of them run clockwise round each inner face."""
    import networkx as nx

    if graph.is_directed():
        raise PfaffError("perfect matchings need an undirected graph\nhelp: use graph.to_undirected()")
    simple = nx.Graph((u, v) for u, v in graph.edges() if u != v)
    is_planar, embedding = nx.check_planarity(simple)
    if not is_planar:
        raise PfaffError("the graph is not planar, so Kasteleyn's method does not count its matchings")
    faces: list[list[tuple[Any, Any]]] = []
    face_of: dict[tuple[Any, Any], int] = {}
    for edge in embedding.edges():
        if edge not in face_of:
            nodes = embedding.traverse_face(*edge)
            faces.append(list(zip(nodes, nodes[1:] + nodes[:1], strict=True)))
            face_of.update(dict.fromkeys(faces[-1], len(faces) - 1))
    # The edges outside a spanning forest join the faces into trees. From the leaves in, each face settles one edge.
    directed = set(nx.dfs_edges(simple))
    dual = nx.Graph()
    for u, v in simple.edges():
        if (u, v) not in directed and (v, u) not in directed:
            dual.add_edge(face_of[u, v], face_of[v, u], edge=(u, v))
    for parent, face in reversed(list(nx.dfs_edges(dual))):
        u, v = dual.edges[parent, face]["edge"]
        along = (u, v) if face_of[u, v] == face else (v, u)
        directed.add(along[::-1] if sum(edge in directed for edge in faces[face]) % 2 else along)
    return directed


def _entries(graph: Any, weight: Any, is_signed: bool = True) -> dict[tuple[int, int], Any]:
    """Returns the signed weights. Every matching counts with one sign, which the first row can make a plus."""
    directed, index = _orientation(graph), {node: k for k, node in enumerate(graph)}
    signs = {(index[u], index[v]): 1 for u, v in directed} | {(index[v], index[u]): -1 for u, v in directed}
    if (weight is not None or is_signed) and _pfaffian(signs, len(index)) < 0:
        signs = {pair: -sign if 0 in pair else sign for pair, sign in signs.items()}
    entries: dict[tuple[int, int], Any] = {}
    for u, v, data in graph.edges(data=True):
        x = plain(1 if weight is None else weight(u, v, data) if callable(weight) else data.get(weight, 1))
        # Parallel edges are added in doubles at least.
        x = x.item() if isinstance(x, np.inexact) else x
        for pair in ((index[u], index[v]), (index[v], index[u])) if u != v else ():
            signed = x if signs[pair] > 0 else -x if hasattr(x, "__neg__") else x - x - x
            entries[pair] = entries[pair] + signed if pair in entries else signed
    return entries


def _pfaffian(entries: dict[tuple[int, int], Any], n: int) -> Any:
    """Doubles, and fractions scaled to integers, are never made dense."""
    rows, columns = (np.array([pair[k] for pair in entries], dtype=np.uintp) for k in (0, 1))
    if not all(isinstance(x, (int, Fraction)) for x in entries.values()):
        if all(not isinstance(x, sp.Expr) and is_double(x) for x in entries.values()):
            weights = np.array([x if isinstance(x, complex) else float(x) for x in entries.values()])
            return listed_floats((n, rows, columns), weights, Request("pfaffian", "auto"))
        return pfaffian(_dense(entries, n))
    scale = math.lcm(*(int(x.denominator) for x in entries.values()))
    data = [int(x.numerator) * (scale // int(x.denominator)) for x in entries.values()]
    [value] = _native.sparse_integers((n, rows, columns), data, Request("pfaffian", "auto", skew_tolerance=0))
    return value if scale == 1 else Fraction(value, scale ** (n // 2))


def _dense(entries: dict[tuple[int, int], Any], n: int) -> Any:
    a = np.zeros((n, n), dtype=object)
    for pair, x in entries.items():
        a[pair] = x
    return a


def kasteleyn(graph: Any, weight: Any = None) -> Any:
    """Returns the signed adjacency matrix of a planar NetworkX graph whose Pfaffian is `perfect_matchings`.

    Its rows are in the order of the nodes. It is a SymPy matrix if a weight is a SymPy expression, and else an array.
    """
    entries = _entries(graph, weight)
    a = _dense(entries, len(graph))
    if any(isinstance(x, sp.Expr) for x in entries.values()):
        return sp.Matrix(a)
    is_plain = all(
        isinstance(x, (float, complex, np.number)) or (type(x) is int and abs(x) < 2**53) for x in entries.values()
    )
    return np.array(a.tolist()).reshape(a.shape) if is_plain and a.size else a


def perfect_matchings(graph: Any, weight: Any = None) -> Any:
    """Returns the number of perfect matchings of a planar NetworkX graph, or the sum of the products of their weights.

    Args:
        weight: the name of the edges' attribute, which is 1 where it is missing, or a function of (u, v, data).

    >>> import networkx
    >>> perfect_matchings(networkx.grid_2d_graph(8, 8))
    12988816
    """
    value = _pfaffian(_entries(graph, weight, is_signed=False), len(graph))
    return abs(value) if weight is None else value
