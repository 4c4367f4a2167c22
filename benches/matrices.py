"""Seeded skew matrices, and the files that hold them."""

import random
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np


def from_upper(n: int, entry: Callable[[int, int], Any]) -> list[list[Any]]:
    rows: list[list[Any]] = [[0] * n for _ in range(n)]
    for i in range(n):
        for j in range(i + 1, n):
            rows[i][j] = entry(i, j)
            rows[j][i] = f"-{rows[i][j]}" if isinstance(rows[i][j], str) else -rows[i][j]
    return rows


def floats(n: int, *, is_complex: bool = False) -> Any:
    """Returns normal entries, scaled so that a peer without a separate exponent does not overflow."""
    draw = np.random.default_rng(n).standard_normal
    upper = np.triu((draw((n, n)) + 1j * draw((n, n))) / np.sqrt(2) if is_complex else draw((n, n)), 1)
    return (upper - upper.T) * np.sqrt(np.e / n)


def exact(kind: str, n: int) -> list[list[Any]]:
    draw = random.Random(n).randint
    entries: dict[str, Callable[[int, int], Any]] = {
        "integer": lambda i, j: draw(-(2**31), 2**31),
        "rational": lambda i, j: Fraction(draw(-99, 99), draw(1, 9)),
        "generic": lambda i, j: f"a{i}_{j}",
    }
    return from_upper(n, entries[kind])


def market(field: str, n: int, lower: list[tuple[int, int, float]]) -> str:
    lines = [f"%%MatrixMarket matrix coordinate {field} skew-symmetric", f"{n} {n} {len(lower)}"]
    return "\n".join(lines + [f"{i + 1} {j + 1} {x}" for i, j, x in lower])


def write(kind: str, n: int, folder: Path) -> Path:
    """Writes a matrix of n rows; for "board", Kasteleyn's matrix of the n×n board."""
    path, draw = folder / f"{kind}-{n}", random.Random(n).gauss
    if kind in ("real", "complex"):
        with path.open("wb") as file:
            np.save(file, floats(n, is_complex=kind == "complex"))
    elif kind == "band":
        path.write_text(market("real", n, [(i, j, draw(0, 1)) for i in range(n) for j in range(max(0, i - 20), i)]))
    elif kind == "board":
        across = [(k + 1, k, -1.0) for k in range(n * n) if (k + 1) % n]
        path.write_text(market("integer", n * n, across + [(k + n, k, k % 2 * 2 - 1) for k in range(n * n - n)]))
    else:
        path.write_text("\n".join(",".join(map(str, row)) for row in exact(kind, n)))
    return path
