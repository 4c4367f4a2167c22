"""The C library, held against PFAPACK."""

import ctypes
import sys
from pathlib import Path

import numpy as np
import pytest
from pfapack.pfaffian import pfaffian

NAME = "libpfaff_c.dylib" if sys.platform == "darwin" else "libpfaff_c.so"
C = ctypes.CDLL(str(Path(__file__).parents[2] / "target/debug" / NAME))
C.pfaff_last_error.restype = ctypes.c_char_p


def call(name, *arguments):
    return getattr(C, name)(*(ctypes.c_void_p(x.ctypes.data) if isinstance(x, np.ndarray) else x for x in arguments))


def skew(n, kind):
    rng = np.random.default_rng(n)
    a = rng.standard_normal((n, n)) + (1j * rng.standard_normal((n, n)) if kind == "z" else 0)
    return np.asfortranarray((a - a.T) / np.sqrt(n))


@pytest.mark.parametrize("kind", "dz")
@pytest.mark.parametrize("n", [2, 3, 4, 6, 70, 410])
def test_each_call_agrees_with_pfapack(n, kind):
    a = skew(n, kind)
    truth, out, log = pfaffian(a), np.zeros(2, a.dtype), np.zeros(1)
    C.pfaff_one_thread(kind == "z")
    for uplo, is_read in (b"u", np.tri(n, k=-1).T), (b"L", np.tri(n, k=-1)):
        triangle = np.asfortranarray(np.where(is_read, a, np.nan))
        assert call(f"skpfa_{kind}", n, triangle, out, uplo, b"H") == 0 and np.isclose(out[0], truth, 1e-9, 0)
        assert call(f"skpf10_{kind}", n, triangle, out, uplo, b"P") == 0
        assert np.isclose(out[0] * 10 ** out[1], truth, 1e-9, 0) and (truth == 0 or 1 <= abs(out[0]) < 10)
    assert call(f"pfaff_slogpf_{kind}", n, a.copy("F"), out, log) == 0
    assert np.isclose(out[0] * np.exp(log[0]), truth, 1e-9, 0)
    inverse = a.copy("F")
    assert call(f"pfaff_inverse_{kind}", n, inverse) == 2 * (n % 2)
    assert np.allclose(inverse, a) if n % 2 else np.allclose(inverse @ a, np.eye(n))


def test_a_failure_has_a_status_and_a_cause():
    a, out = skew(4, "d"), np.zeros(2)
    assert [call("skpfa_d", -1, a, out, b"U", b"P"), call("skpfa_d", 4, None, out, b"U", b"P")] == [-1, -2]
    assert [call("skpfa_d", 4, a, None, b"U", b"P"), call("skpfa_d", 4, a, out, b"U", None)] == [-3, -5]
    assert call("skpfa_d", 4, 1e200 * a, out, b"U", b"P") == 3 and b"range" in C.pfaff_last_error()
    assert call("pfaff_slogpf_d", 4, a + 1, out, out[1:]) == 1 and b"not skew" in C.pfaff_last_error()
    assert call("pfaff_slogpf_d", 4, a * np.nan, out, out[1:]) == -2
    updater = ctypes.c_void_p()
    assert call("pfaff_updater_new_d", 4, a, ctypes.byref(updater)) == 0
    assert call("pfaff_updater_accept_d", updater, 1, np.array([4], np.intc), np.zeros(4), out) == -3
    assert call("pfaff_updater_accept_d", updater, 1, np.array([3], np.intc), np.zeros(4), out) == 2
    assert call("pfaff_updater_free_d", updater) == 0
