"""Integrals over varieties and bands."""

import json
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pfaff
from timing import Rows, confirm, printed, race, shown


def varieties(_: Path) -> Rows:
    yield ["variety", "χ", "tolerance", "found", "time"]
    for name, chi, tolerance in ("genus-2", -2, 1e-4), ("k3", 24, 1e-2), ("quintic", -200, 2e-3):
        start = time.perf_counter()
        found = json.loads(printed("euler", name, "--numeric", "--tolerance", tolerance, "--format", "json"))[
            "integral"
        ]
        seconds = time.perf_counter() - start
        confirm(abs(found["value"] - chi) <= found["error"] < 0.5, name)
        yield [name, str(chi), f"{tolerance:g}", f"{found['value']:.4f} ± {found['error']:.2g}", shown(seconds)]


def bands(_: Path) -> Rows:
    """Over the whole zone a sum of plaquettes is an integer on any mesh, so accuracy shows only on a part of it."""
    from pythtb import Lattice, TBModel

    model = TBModel(Lattice(np.eye(2), [[0, 0], [0, 0]], [0, 1]))
    model.set_onsite([1, -1])
    for step, off in ([1, 0], [-0.5j, -0.5j]), ([0, 1], [-0.5, 0.5]):
        for (i, j), hop in {(0, 0): 0.5, (1, 1): -0.5, (0, 1): off[0], (1, 0): off[1]}.items():
            model.set_hop(hop, i, j, step)

    def ours(tolerance: float) -> Any:
        chern = pfaff.characteristic_class("chern", "qi-wu-zhang", values={"m": 1})
        return chern.integrate(tolerance=tolerance, numeric=True).value

    def theirs(mesh: int) -> Any:
        return model.chern_number((0, 1), (mesh, mesh), occ_idxs=[0])

    yield ["Chern number, from Python", "PythTB", "pfaff", "ratio"]
    for tolerance in 1e-4, 1e-10:
        mesh = next(mesh for mesh in range(4, 400, 2) if abs(abs(theirs(mesh)) - 1) < tolerance)
        times = race(partial(theirs, mesh), partial(ours, tolerance), partial(np.allclose, rtol=2 * tolerance))
        yield [f"Qi-Wu-Zhang to {tolerance:g}, mesh {mesh}", *times]
