"""The numeric jobs of research code, each beside what people use for it."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from flint import nmod_mat
from pfapack.ctypes import pfaffian as pfapack
from scipy import sparse
from scipy.sparse.linalg import splu

import matrices
import pfaff
from timing import Rows, best, confirm, printed, race, ratio, shown

draw = np.random.default_rng(0)


def floor() -> list[str]:
    a = matrices.floats(3000)
    confirm(np.isclose(pfaff.slogpf(a)[1], np.linalg.slogdet(a)[1] / 2), "3000 rows")
    ours = best(lambda: pfaff.slogpf(a))
    sixth = best(lambda: a @ a) / 6
    return [shown(sixth), shown(ours), ratio(sixth, ours)]


def stack(count: int, n: int) -> list[str]:
    upper = np.triu(draw.normal(0, np.sqrt(np.e / n), (count, n, n)), 1)
    many = upper - upper.transpose(0, 2, 1)
    return race(lambda: list(map(pfapack, many)), lambda: pfaff.pfaffian(many))


def gradient(n: int) -> list[str]:
    """With a kernel of dimension 2, the Pfaff-adjugate is a multiple of its area element."""
    columns, core = np.linalg.qr(draw.normal(size=(n, n - 2)))[0], matrices.floats(n - 2)
    upper = np.triu(columns @ core @ columns.T, 1)
    a, size = upper - upper.T, abs(pfapack(core))

    def area() -> Any:
        kernel = np.linalg.svd(a)[0][:, -2:]
        return abs(size * kernel @ [[0, 1], [-1, 0]] @ kernel.T)

    return race(area, lambda: abs(pfaff.pfaffian_adjugate(a)))


def updates(n: int, count: int) -> list[str]:
    a, indices, rows = matrices.floats(n), draw.integers(n, size=count), draw.normal(0, 0.1, (count, n))
    rows[np.arange(count), indices] = 0
    moves = list(zip(indices.tolist(), rows, strict=True))

    def by_outer_products() -> list[float]:
        inverse, found = np.linalg.inv(a), []
        for i, row in moves:
            found.append(row @ inverse[:, i])
            change = inverse @ row
            change[i] += 1
            inverse += np.stack([inverse[:, i], change], 1) @ np.stack([change, -inverse[:, i]]) / found[-1]
            # Without this the symmetric part of the rounding grows.
            inverse = (inverse - inverse.T) * 0.5
        return found

    def by_updater() -> list[float]:
        updater, found = pfaff.PfaffianUpdater(a), []
        for i, row in moves:
            found.append(updater.ratio([i], row[None]))
            updater.accept([i], row[None])
        return found

    return race(by_outer_products, by_updater)


def dimers(m: int) -> list[str]:
    k = np.arange(m * m)
    upper = sparse.diags([1.0 * ((k[:-1] + 1) % m > 0), (-1.0) ** k[:-m]], [1, m])
    a = sparse.csc_array(upper - upper.T)
    return race(lambda: np.log(abs(splu(a).U.diagonal())).sum(), lambda: 2 * pfaff.slogpf(a)[1])


def modular(n: int, p: int) -> list[str]:
    upper = np.triu(draw.integers(p, size=(n, n)), 1)
    peer = nmod_mat((upper - upper.T).tolist(), p)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "a.npy"), upper - upper.T)
        return race(peer.det, lambda: int(printed("pf", path, "--modulus", p)), lambda det, pf: int(det) == pf**2 % p)


def table(_: Path) -> Rows:
    skew, general = matrices.floats(1500), draw.normal(0, np.sqrt(np.e / 1500), (1500, 1500))
    yield ["job, from Python", "peer", "its time", "pfaff", "ratio"]
    yield ["Pfaffian, 3000 rows", "n³/3 flops at NumPy's rate for a product", *floor()]
    yield ["2000 Pfaffians of 64 rows", "PFAPACK", *stack(2000, 64)]
    yield ["20,000 Pfaffians of 8 rows", "PFAPACK", *stack(20_000, 8)]
    yield ["skew inverse, 1500 rows", "NumPy", *race(lambda: np.linalg.inv(skew), lambda: pfaff.inverse(skew))]
    yield ["determinant, 1500 rows", "NumPy", *race(lambda: np.linalg.det(general), lambda: pfaff.determinant(general))]
    yield ["singular gradient, 200 rows", "NumPy's SVD", *gradient(200)]
    yield ["500 updates of a row in 256", "NumPy", *updates(256, 500)]
    yield ["512 × 512 dimer board", "SuperLU, without the sign", *dimers(512)]
    yield ["1000 rows modulo 998244353, by the command", "FLINT's determinant", *modular(1000, 998244353)]
    yield ["the same modulo 2⁶¹ - 1", "FLINT's determinant", *modular(1000, 2**61 - 1)]
