"""Times pfaff beside its peers, and prints Markdown tables. Usage: compare.py BINARY [TABLE…]"""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from pfapack.ctypes import pfaffian as pfapack

import matrices
import pfaff

PATIENCE = 100
Rows = Iterator[list[str]]


def best(job: Callable[[], object], seconds: float = 2) -> float:
    """Returns the shortest of the runs that fit in the given time."""
    times: list[float] = []
    while sum(times) < seconds and len(times) < 2000:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def shown(seconds: float) -> str:
    unit, name = (1e-6, "µs") if seconds < 1e-3 else (1e-3, "ms") if seconds < 1 else (1, "s")
    return f"{float(f'{seconds / unit:.2g}'):g} {name}"


def ratio(theirs: float, ours: float) -> str:
    return f"{float(f'{theirs / ours:.2g}'):,g}×"


def race(
    peer: Callable[[], Any], ours: Callable[[], Any], agree: Callable[[Any, Any], bool] = np.allclose
) -> list[str]:
    """Returns the two times and their ratio, if the answers agree."""
    if not agree(peer(), ours()):
        raise SystemExit("the answers differ")
    theirs = best(peer)
    time.sleep(0.3)  # The peer's threads spin for a while.
    mine = best(ours)
    return [shown(theirs), shown(mine), ratio(theirs, mine)]


def process(*arguments: object) -> float:
    return best(partial(subprocess.run, [sys.argv[1], *map(str, arguments)], stdout=subprocess.DEVNULL, check=True))


def megabytes(*arguments: object) -> str:
    """Returns the peak memory. A small process starts the command, since a child inherits its parent's peak."""
    probe = "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    printed = subprocess.check_output([sys.executable, "-S", "-c", probe, sys.argv[1], *map(str, arguments)])
    return f"{int(printed.split()[-1]) // 1024} MB"


def euler(_: Path) -> Rows:
    yield ["Euler form", "peer", "its time", "pfaff", "ratio"]
    cases = {
        "sage": ["eguchi-hanson", "stereographic-4", "sphere-6", "kerr"],
        "flint": ["myers-perry-6", "cp-3", "cp-4"],
    }
    for peer, name in ((peer, name) for peer, names in cases.items() for name in names):
        command = [sys.executable, str(Path(__file__).with_name("euler_peers.py")), peer]
        child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        try:
            theirs, above = float(child.communicate(pfaff.catalog_file(name), timeout=PATIENCE + 20)[0].split()[-1]), ""
        except subprocess.TimeoutExpired:
            os.killpg(child.pid, signal.SIGKILL)
            theirs, above = PATIENCE, "> "
        ours = process("euler", name)
        yield [
            name,
            "SageMath" if peer == "sage" else "FLINT script",
            above + shown(theirs),
            shown(ours),
            above + ratio(theirs, ours),
        ]


def points(_: Path) -> Rows:
    import points_peer

    x = sp.symbols("x0:4", real=True)
    g = sp.Matrix(4, 4, lambda i, j: 4 * (i == j) + sp.sin(x[i] + x[j]) * sp.cos(x[(i * j + 2) % 4]) / 2)
    at, peer = np.random.default_rng(0).uniform(0, 6, (100_000, 4)), points_peer.compiled(g, x)
    yield ["Euler density, from Python", "JAX, compiled before", "pfaff, with its set-up", "ratio"]
    yield ["dense 4-metric, 100,000 points", *race(lambda: peer(at), lambda: pfaff.euler_form(g, x).evaluate(at))]


def peer_of(kind: str, n: int) -> tuple[str, float]:
    if kind in ("real", "complex"):
        return "PFAPACK", best(partial(pfapack, np.asfortranarray(matrices.floats(n, is_complex=kind == "complex"))), 4)
    if kind == "integer":
        from flint import fmpz_mat

        return "FLINT's determinant", best(fmpz_mat(matrices.exact(kind, n)).det)
    from passagemath_symbolics import QQ, PolynomialRing, matrix

    ring = QQ if kind == "rational" else PolynomialRing(QQ, [f"a{i}_{j}" for i in range(n) for j in range(i + 1, n)])
    a = matrix(ring, [[ring(str(x)) for x in row] for row in matrices.exact(kind, n)])
    return "SageMath", best(lambda: a.__copy__().pfaffian(algorithm="bfl" if kind == "rational" else "definition"))


def matrix_peers(folder: Path) -> Rows:
    yield ["Pfaffian", "n", "peer", "its time", "pfaff", "ratio"]
    sizes = {"real": [2000, 4000], "complex": [1000, 2000], "integer": [200, 500], "rational": [100], "generic": [12]}
    for kind, n in [(key, n) for key in sizes for n in sizes[key]]:
        ours, (peer, theirs) = process("pf", matrices.write(kind, n, folder)), peer_of(kind, n)
        yield [kind, str(n), peer, shown(theirs), shown(ours), ratio(theirs, ours)]


def small(_: Path) -> Rows:
    yield ["real, from Python", "PFAPACK", "pfaff", "ratio"]
    for n in (10, 20, 50, 100, 200, 500):
        a = matrices.floats(n)
        theirs, ours = best(partial(pfapack, np.asfortranarray(a)), 0.5), best(partial(pfaff.pfaffian, a), 0.5)
        yield [f"n = {n}", shown(theirs), shown(ours), ratio(theirs, ours)]


def baer(folder: Path) -> Rows:
    def timed(a: Any, algorithm: str, largest: int) -> str:
        return shown(best(partial(pfaff.pfaffian, a, algorithm), 0.3)) if len(a) <= largest else "–"

    limits = {"auto": 20, "faddeev": 20, "bsgs": 20, "expansion": 20, "matchings": 16}
    yield ["rational", *limits]
    for n in (10, 16, 20):
        yield [f"n = {n}", *(timed(matrices.exact("rational", n), *pair) for pair in limits.items())]
    yield []
    limits = {"faddeev": 100, "householder": 500, "aitken": 500, "parlett-reid": 500}
    yield ["real", *limits]
    for n in (10, 100, 500):
        yield [f"n = {n}", *(timed(matrices.floats(n), *pair) for pair in limits.items())]
    yield []
    yield ["Euler form", "expansion", "faddeev", "bsgs"]
    for name in ("kerr", "myers-perry-6", "cp-4", "sphere-12"):
        yield [name, *(shown(process("euler", name, "--algorithm", a)) for a in ("expansion", "faddeev", "bsgs"))]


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
    }
    algorithms = ("parlett-reid", "householder", "aitken", "faddeev")
    yield [f"relative error, n = {n}", "PFAPACK", *algorithms]
    for name, a in cases.items():
        a = np.triu(a, 1) - np.triu(a, 1).T
        truth = pfaff.pfaffian([[Fraction(x) for x in row] for row in a])
        values = [pfapack(np.asfortranarray(a)), *(pfaff.pfaffian(a, algorithm) for algorithm in algorithms)]
        yield [
            name,
            *(f"{float(abs(Fraction(x) / truth - 1)):.0e}" if math.isfinite(x) else "overflow" for x in values),
        ]


TABLES = {
    "euler": euler,
    "points": points,
    "matrices": matrix_peers,
    "small": small,
    "baer": baer,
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
