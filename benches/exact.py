"""Pfaffians of polynomials and exact inverses, beside what a user would write on python-flint."""

import random
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from flint import fmpq_mat, fmpz_mpoly_ctx, fmpz_poly, nmod_poly

from timing import Rows, best, confirm, printed, process, ratio, shown

Upper = dict[tuple[int, int], Any]


def eliminated(upper: Upper, n: int, zero: Any) -> Any:
    """Returns the Pfaffian by Tanner's identity: each step leaves sub-Pfaffians, so the last pivot divides exactly."""
    a, rows, pivot, sign = square(upper, n, zero), list(range(n)), zero + 1, 1
    while rows:
        top = a[rows.pop(0)]
        place = next(k for k, j in enumerate(rows) if top[j] != 0)
        partner = rows.pop(place)
        before, pivot, second, sign = pivot, top[partner], a[partner], sign * (-1) ** place
        for k, i in enumerate(rows):
            for j in rows[k + 1 :]:
                a[i][j] = (pivot * a[i][j] - top[i] * second[j] + top[j] * second[i]) / before
                a[j][i] = -a[i][j]
    return pivot * sign


def square(upper: Upper, n: int, zero: Any) -> list[list[Any]]:
    return [[upper.get((i, j), zero) - upper.get((j, i), zero) for j in range(n)] for i in range(n)]


def full(n: int, entry: Callable[[], Any]) -> tuple[Upper, int]:
    return {(i, j): entry() for j in range(n) for i in range(j)}, n


def diamond(order: int, q: Any) -> tuple[Upper, int]:
    """Returns Kasteleyn's matrix of the Aztec diamond, in which a horizontal domino weighs a power of q."""
    side = range(-order, order)
    cells = [(x, y) for x in side for y in side if abs(2 * x + 1) + abs(2 * y + 1) <= 2 * order]
    number, upper = {cell: k for k, cell in enumerate(cells)}, {}
    for (x, y), k in number.items():
        if (x + 1, y) in number:
            upper[k, number[x + 1, y]] = q ** (y + order if (x + y) % 2 == 0 else 0)
        if (x, y + 1) in number:
            upper[k, number[x, y + 1]] = q**0 * (-1) ** (x % 2)
    return upper, len(cells)


def table(folder: Path) -> Rows:
    path, draw = folder / "exact.csv", partial(random.Random(0).randint, -9, 9)
    x, y = fmpz_mpoly_ctx.get(("x", "y"), "lex").gens()
    cases = {
        "60 rows of cubics": (full(60, lambda: fmpz_poly([draw() for _ in range(4)])), []),
        "the same modulo 101": (full(60, lambda: nmod_poly([draw() for _ in range(4)], 101)), ["--modulus", "101"]),
        "40 rows, linear in two variables": (full(40, lambda: draw() * x + draw() * y + draw()), []),
        "weighted Aztec diamond of order 10": (diamond(10, fmpz_poly([0, 1])), []),
    }
    yield ["exact job", "FLINT script", "pfaff", "ratio"]
    for name, ((upper, n), flags) in cases.items():
        zero = 0 * next(iter(upper.values()))
        path.write_text("\n".join(",".join(map(str, row)) for row in square(upper, n, zero)))
        peer = partial(eliminated, upper, n, zero)
        point = {"x": 3, "y": 5} if "two" in name else {"x": 3}
        confirm(peer()(*point.values()) == eval(printed("pf", path, *flags).replace("^", "**"), dict(point)), name)
        theirs, ours = best(peer), process("pf", path, *flags)
        yield [name, shown(theirs), shown(ours), ratio(theirs, ours)]
    rows = square(*diamond(12, 1), 0)
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    found, expected = (re.findall(r"-?[\d/]+", text) for text in (printed("inverse", path), str(fmpq_mat(rows).inv())))
    confirm(found == expected, "inverse")
    theirs, ours = best(lambda: str(fmpq_mat(rows).inv())), process("inverse", path)
    yield [f"inverse of {len(rows)} rows, printed", shown(theirs), shown(ours), ratio(theirs, ours)]
