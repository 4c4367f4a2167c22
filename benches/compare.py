"""Times pfaff beside its peers, and prints Markdown tables. Usage: compare.py BINARY [TABLE…]"""

import math
import os
import signal
import subprocess
import sys
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import sympy as sp
from pfapack.ctypes import pfaffian as pfapack

import euler_peers
import exact
import formulas
import jobs
import matrices
import pfaff
import spaces
from timing import PATIENCE, Rows, best, confirm, megabytes, printed, process, race, ratio, shown


def euler(folder: Path) -> Rows:
    yield ["Euler form", "peer", "its time", "pfaff", "ratio"]
    cases = [
        ("Myers-Perry, dimension 6", pfaff.catalog_file("myers-perry-6"), "flint"),
        ("Kerr-NUT-AdS, dimension 6", formulas.kerr_nut(3), "flint"),
        ("CP³", pfaff.catalog_file("cp-3"), "flint"),
        ("Eguchi-Hanson", pfaff.catalog_file("eguchi-hanson"), "sage"),
    ]
    for name, text, peer in cases:
        (path := folder / "metric.toml").write_text(text)
        command = [sys.executable, str(Path(__file__).with_name("euler_peers.py")), peer]
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        try:
            *_rest, seconds, answer = child.communicate(text, timeout=PATIENCE + 20)[0].split()
            theirs, above = float(seconds), ""
            if peer == "flint":
                scalar = pfaff.euler_form(path).scalar
                confirm(
                    scalar.subs({x: euler_peers.sample(x) for x in scalar.free_symbols}) == sp.Rational(answer), name
                )
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            theirs, above = PATIENCE, "> "
        ours, title = process("euler", path), "SageMath" if peer == "sage" else "FLINT script"
        yield [name, title, above + shown(theirs), shown(ours), above + ratio(theirs, ours)]


def points(_: Path) -> Rows:
    import points_peer

    x = sp.symbols("x0:4", real=True)
    g = sp.Matrix(4, 4, lambda i, j: 4 * (i == j) + sp.sin(x[i] + x[j]) * sp.cos(x[(i * j + 2) % 4]) / 2)
    at, peer = np.random.default_rng(0).uniform(0, 6, (100_000, 4)), points_peer.compiled(g, x)
    yield ["Euler density, from Python", "JAX, compiled before", "pfaff, with its set-up", "ratio"]
    yield ["dense 4-metric, 100,000 points", *race(lambda: peer(at), lambda: pfaff.euler_form(g, x).evaluate(at))]


def peer_of(kind: str, n: int, ours: str) -> tuple[str, float]:
    """Returns the peer and its time, if its answer is what pfaff printed."""
    if kind in ("real", "complex"):
        a = np.asfortranarray(matrices.floats(n, is_complex=kind == "complex"))
        confirm(bool(np.isclose(pfapack(a) / complex(sp.sympify(ours)), 1)), kind)
        return "PFAPACK", best(partial(pfapack, a), 4)
    if kind == "integer":
        from flint import fmpz, fmpz_mat

        whole = fmpz_mat(matrices.exact(kind, n))
        confirm(whole.det() == fmpz(ours) ** 2, kind)
        return "FLINT's determinant", best(whole.det)
    from passagemath_symbolics import QQ, PolynomialRing, matrix

    ring = QQ if kind == "rational" else PolynomialRing(QQ, [f"a{i}_{j}" for i in range(n) for j in range(i + 1, n)])
    b, algorithm = (
        matrix(ring, [[ring(str(x)) for x in row] for row in matrices.exact(kind, n)]),
        "bfl" if kind == "rational" else "definition",
    )
    confirm(
        b.__copy__().pfaffian(algorithm=algorithm) == sum(map(ring, ours.replace(" - ", " + -").split(" + "))), kind
    )
    return "SageMath", best(lambda: b.__copy__().pfaffian(algorithm=algorithm))


def matrix_peers(folder: Path) -> Rows:
    yield ["Pfaffian", "n", "peer", "its time", "pfaff", "ratio"]
    sizes = {"real": [2000, 4000], "complex": [1500], "integer": [200, 500], "rational": [100], "generic": [12]}
    for kind, n in [(key, n) for key in sizes for n in sizes[key]]:
        path = matrices.write(kind, n, folder)
        ours, (peer, theirs) = process("pf", path), peer_of(kind, n, printed("pf", path).strip())
        yield [kind, str(n), peer, shown(theirs), shown(ours), ratio(theirs, ours)]


def small(_: Path) -> Rows:
    yield ["real, from Python", "PFAPACK", "pfaff", "ratio"]
    for n in (10, 50, 200, 500):
        a = matrices.floats(n)
        yield [f"n = {n}", *race(partial(pfapack, np.asfortranarray(a)), partial(pfaff.pfaffian, a))]


def growth(folder: Path) -> Rows:
    yield ["Pfaffian", "sizes", "time", "memory"]
    sizes = {
        "real": (400, 4000),
        "integer": (100, 1000),
        "band": (10_000, 100_000),
        "board": (12, 40),
        "generic": (14, 16),
    }
    for kind, pair in sizes.items():
        paths = [matrices.write(kind, n, folder) for n in pair]
        times, peaks = (shown(process("pf", path)) for path in paths), (megabytes("pf", path) for path in paths)
        yield [kind, " → ".join(f"{n:,}" for n in pair), " → ".join(times), " → ".join(peaks)]


def accuracy(_: Path) -> Rows:
    n, rng = 60, np.random.default_rng(0)
    rotation, scales = np.linalg.qr(rng.standard_normal((n, n)))[0], 10 ** rng.uniform(-4, 4, n)
    graded = rotation @ np.kron(np.diag(np.logspace(5, -5, n // 2)), [[0, 1], [-1, 0]]) @ rotation.T
    cases = {
        "normal": matrices.floats(n),
        "rows scaled by 10^±4": matrices.floats(n) * np.outer(scales, scales),
        "condition 10^10": graded,
        "Schur's (j - i)/(j + i)": np.fromfunction(lambda i, j: (j - i) / (i + j + 2), (n, n)) * 1e12,
    }
    algorithms = ("parlett-reid", "householder", "aitken", "faddeev")
    yield [f"relative error, n = {n}", "PFAPACK", "auto", *algorithms]
    for name, a in cases.items():
        a = np.triu(a, 1) - np.triu(a, 1).T
        truth = pfaff.pfaffian([[Fraction(x) for x in row] for row in a])
        unchecked = [pfaff.pfaffian(a, algorithm, unchecked=True) for algorithm in algorithms]
        values = [pfapack(np.asfortranarray(a)), pfaff.pfaffian(a), *unchecked]
        yield [
            name,
            *(f"{float(abs(Fraction(x) / truth - 1)):.0e}" if math.isfinite(x) else "overflow" for x in values),
        ]


TABLES = {
    "euler": euler,
    "maxima": formulas.beside_maxima,
    "points": points,
    "varieties": spaces.varieties,
    "bands": spaces.bands,
    "jobs": jobs.table,
    "matrices": matrix_peers,
    "exact": exact.table,
    "small": small,
    "growth": growth,
    "accuracy": accuracy,
}


def main() -> None:
    np.seterr(all="ignore")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[2:] or TABLES:
            is_heading = True
            for row in TABLES[name](Path(folder)):
                print(
                    f"| {' | '.join(row)} |" if row else "",
                    *(["|---" * len(row) + "|"] * is_heading),
                    sep="\n",
                    flush=True,
                )
                is_heading = not row
            print()


if __name__ == "__main__":
    main()
