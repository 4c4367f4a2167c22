"""Times of calls and of the command, whose path is the first argument of the script."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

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


def printed(*arguments: object) -> str:
    return subprocess.check_output([sys.argv[1], *map(str, arguments)], text=True)


def confirm(is_same: bool, case: object) -> None:
    if not is_same:
        raise SystemExit(f"the answers differ: {case}")
