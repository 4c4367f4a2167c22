import _thread
import doctest
import multiprocessing
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import pfaff
from pfaff import _curvature, _forms, _identities, _matrices, _updater

ROOT = Path(__file__).parents[2]


def cap(sixths):
    return pfaff.euler_form("cap", values={"alpha": sixths * sp.pi / 6})


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_sweep_runs_in_other_processes(method):
    cap(1)  # Starts this process's threads, which a forked child does not inherit.
    with multiprocessing.get_context(method).Pool(2) as pool:
        caps = pool.map_async(cap, [2, 3, 4]).get(120)
    assert [e.integrate() for e in caps] == [sp.S.Half, 1, 3 * sp.S.Half]


def test_results_and_errors_pickle():
    def copy(x):
        return pickle.loads(pickle.dumps(x))

    t, x = sp.symbols("t x")
    a = sp.Function("a", positive=True)(t)
    assert copy(pfaff.curvature(sp.diag(-1, a**2), [t, x])).scalar == 2 * a.diff(t, 2) / a
    assert copy(cap(3).integrate()) == 1
    assert copy(pfaff.identity("square", 2)).expanded() == (sp.Symbol("a12") ** 2,) * 2
    assert isinstance(copy(pfaff.SingularError("why")), pfaff.SingularError)


@pytest.fixture
def interrupts():
    """A background job starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_another_thread_can_interrupt_the_work(interrupts):
    # This takes hours, and the timer can only fire while the GIL is released.
    a = np.triu(np.random.default_rng(0).integers(-99, 99, (300, 300)), 1)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        pfaff.pfaffian(a - a.T, algorithm="faddeev")
    assert pfaff.pfaffian([[0, 2], [-2, 0]]) == 2


@pytest.mark.parametrize("module", [pfaff, _curvature, _forms, _identities, _matrices, _updater])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_manual(page):
    text = (ROOT / page).read_text(encoding="utf-8").replace("```", "")
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page, page, 0))
    assert attempted and not failed
