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
    from pythtb import tb_model, wf_array

    model = tb_model(2, 2, np.eye(2), [[0, 0], [0, 0]])
    model.set_onsite([1, -1])
    for step, off in ([1, 0], [-0.5j, -0.5j]), ([0, 1], [-0.5, 0.5]):
        for (i, j), hop in {(0, 0): 0.5, (1, 1): -0.5, (0, 1): off[0], (1, 0): off[1]}.items():
            model.set_hop(hop, i, j, step)

    def ours(parts: int, tolerance: float) -> Any:
        zone = {k: (0, f"2*pi/{parts}") for k in ("k1", "k2")}
        chern = pfaff.characteristic_class("chern", "qi-wu-zhang", values={"m": 1}, domain=zone)
        return chern.integrate(tolerance=tolerance, numeric=True).value

    def theirs(parts: int, steps: int) -> Any:
        states = wf_array(model, [steps + 1] * 2)
        for at in np.ndindex(steps + 1, steps + 1):
            states.solve_on_one_point(np.array(at) / (steps * parts), list(at))
        return states.berry_flux([0]) / (2 * np.pi)

    yield ["Qi-Wu-Zhang, from Python", "PythTB", "pfaff", "ratio"]
    for title, parts, tolerance in ("Chern number", 1, 1e-8), ("flux through a ninth of the zone", 3, 1e-6):
        truth = ours(parts, 1e-12)
        steps = next(steps for steps in (20 << k for k in range(5)) if abs(theirs(parts, steps) - truth) < tolerance)
        agree = partial(np.allclose, rtol=0, atol=2 * tolerance)
        times = race(partial(theirs, parts, steps), partial(ours, parts, tolerance), agree)
        yield [f"{title} to {tolerance:g}, {steps} × {steps} plaquettes", *times]
