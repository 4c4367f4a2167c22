"""Integrals over varieties and bands."""

import json
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import numpy as np

import pfaff
from timing import Rows, best, confirm, printed, race, shown


def varieties(folder: Path) -> Rows:
    """The hypersurfaces have a random coefficient on every monomial."""
    yield ["random hypersurface", "χ", "time"]
    random = np.random.default_rng(0)
    for name, count, degree in ("cubic curve", 3, 3), ("quartic surface", 4, 4), ("quintic threefold", 5, 5):
        names = [f"x{k}" for k in range(count)]
        terms = [f"({random.integers(-99, 100)})*{'*'.join(x)}" for x in combinations_with_replacement(names, degree)]
        file = folder / "variety.toml"
        file.write_text(f"complex = {names}\nprojective = true\nequations = '{' + '.join(terms)}'\n")
        chi = ((1 - degree) ** count - 1) // degree + count
        job = partial(printed, "euler", file, "--numeric", "--format", "json")
        confirm(json.loads(job())["integral"]["value"] == chi, name)
        yield [name, str(chi), shown(best(job))]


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
