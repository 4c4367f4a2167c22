"""Symbolic work: curvature beside Maxima, and the metrics that the races use."""

import json
import subprocess
from itertools import combinations
from pathlib import Path
from typing import Any

import sympy as sp

from timing import PATIENCE, Rows, confirm, printed, process, ratio, shown

t, x, y, phi, M, a, Q = sp.symbols("t x y phi M a Q")
dt, dx, dy, dphi = STEPS = sp.symbols("dt dx dy dphi")


def kerr_newman() -> Any:
    """x is the radius and y the cosine of the latitude, so that the metric is rational."""
    sigma, delta = x**2 + a**2 * y**2, x**2 - 2 * M * x + a**2 + Q**2
    turning = (1 - y**2) * ((x**2 + a**2) * dphi - a * dt) ** 2 - delta * (dt - a * (1 - y**2) * dphi) ** 2
    return turning / sigma + sigma * (dx**2 / delta + dy**2 / (1 - y**2))


def tomimatsu_sato() -> Any:
    """δ = 2 with p = 3/5 and q = 4/5."""
    p, q, u, v = sp.Rational(3, 5), sp.Rational(4, 5), x**2 - 1, 1 - y**2
    above = (p**2 * u**2 + q**2 * v**2) ** 2 - 4 * p**2 * q**2 * u * v * (u + v) ** 2
    below = (p**2 * x**4 + q**2 * y**4 - 1 + 2 * p * x * u) ** 2 + 4 * q**2 * y**2 * (p * x * (u + v) + v) ** 2
    twist = q**2 * (p * x + 1) * v**3 - p**3 * x * u * (2 * (x**4 - 1) + (x**2 + 3) * v)
    twist -= p**2 * u * (4 * x**2 * u + (3 * x**2 + 1) * v)
    space = above / (p**4 * (u + v) ** 3) * (dx**2 / u + dy**2 / v) + u * v * dphi**2
    return (M * p / 2) ** 2 * space * below / above - above / below * (dt - 2 * M * q * v * twist / above * dphi) ** 2


def by_maxima(g: Any, point: dict[Any, Any]) -> tuple[float, Any]:
    """Returns the seconds for the Riemann and Ricci tensors, and the Kretschmann scalar at the point."""
    rows, at = str(g.tolist())[1:-1], ", ".join(f"{name} = {value}" for name, value in point.items())
    script = f"""display2d: false$ linel: 10000$ load(ctensor)$ dim: 4$ ct_coords: [t, x, y, phi]$
        ratfac: true$ lg: factor(matrix({rows}))$
        start: elapsed_real_time()$ cmetric(false)$ christof(false)$ lriemann(false)$ ricci(false)$
        seconds: elapsed_real_time() - start$ up: invert(subst([{at}], lg))$
        r[i, j, k, l] := subst([{at}], ratdisrep(lriem[i, j, k, l]))$
        h[i, j, k, l] := sum(sum(up[i, m]*up[j, n]*r[m, n, k, l], m, 1, 4), n, 1, 4)$
        w[i, j, k, l] := sum(sum(up[k, m]*up[l, n]*h[i, j, m, n], m, 1, 4), n, 1, 4)$
        print(seconds, sum(sum(sum(sum(r[i, j, k, l]*w[i, j, k, l], i, 1, 4), j, 1, 4), k, 1, 4), l, 1, 4))$"""
    command = ["maxima", "--very-quiet"]
    words = subprocess.check_output(command, input=script, text=True, timeout=5 * PATIENCE).split()
    return float(words[-2]), sp.sympify(words[-1])


def beside_maxima(folder: Path) -> Rows:
    point = {x: sp.S(3), y: sp.Rational(1, 2), M: sp.S(1), a: sp.Rational(1, 3), Q: sp.Rational(1, 5)}
    yield ["Riemann and Ricci", "Maxima's ctensor", "pfaff", "ratio"]
    for name, element in {"Kerr-Newman": kerr_newman(), "Tomimatsu-Sato, δ = 2": tomimatsu_sato()}.items():
        g, path = sp.hessian(element, STEPS) / 2, folder / "metric.toml"
        path.write_text(f'coordinates = "t, x, y, phi"\nmetric = {json.dumps(g.tolist(), default=str)}')
        theirs, expected = by_maxima(g, point)
        ours = process("curvature", path, "--show", "riemann,ricci")
        scalar = json.loads(printed("curvature", path, "--show", "kretschmann", "--format", "json"))["kretschmann"]
        confirm(sp.sympify(scalar, {"Q": Q}).subs(point) == expected, name)
        yield [name, shown(theirs), shown(ours), ratio(theirs, ours)]


def kerr_nut(m: int) -> str:
    """Chen, Lü and Pope's form of Kerr-NUT-AdS in dimension 2m."""
    xs, psis, squares = [f"x{k}" for k in range(m)], [f"p{k}" for k in range(m)], []
    for k, own in enumerate(xs):
        others = [f"{other}^2" for other in xs if other != own]
        above = " + ".join([f"c{j}*{own}^{2 * j}" for j in range(m + 1)] + [f"b{k}*{own}"])
        q = f"(({above})/({'*'.join(f'({other} - {own}^2)' for other in others)}))"
        form = " + ".join("*".join([*part, f"dp{j}"]) for j in range(m) for part in combinations(others, j))
        squares.append(f"d{own}^2/{q} + {q}*({form})^2")
    return f"coordinates = {json.dumps(xs + psis)}\nmetric = '{' + '.join(squares)}'"
