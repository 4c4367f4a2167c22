"""Factorials of symbols in a matrix, as multiples of values of Γ that the matrix itself holds.

The engine would write n! as n Γ(n), which has no value at n = 0.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import sympy as sp


def as_gammas(e: Any) -> list[tuple[Any, int]]:
    """Returns each x and k for which e is the product of the Γ(x)^k, or nothing if it needs no Γ of a symbol."""
    if e.func not in (sp.gamma, sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial):
        return []
    x, k = e.args[0], e.args[-1]
    if not e.free_symbols or (len(e.args) == 2 and k.is_Integer):
        return []
    if e.func is sp.gamma:
        return [(x, 1)]
    if e.func is sp.factorial:
        return [(x + 1, 1)]
    if e.func is sp.RisingFactorial:
        return [(x + k, 1), (x, -1)]
    if e.func is sp.FallingFactorial:
        return [(x + 1, 1), (x - k + 1, -1)]
    return [] if sp.expand_mul(x - k).is_Integer else [(x + 1, 1), (k + 1, -1), (x - k + 1, -1)]


def split(x: Any) -> tuple[Any, int]:
    """Returns x as a part whose constant term is from 0 to 1, and a whole number."""
    x = sp.expand_mul(x)
    shift = int(sp.floor(x.as_coeff_Add(rational=True)[0]))
    return x - shift, shift


def choose_shifts(parts: Iterable[Any]) -> dict[Any, int]:
    """Returns for each base b of `split` the s for which Γ(b + s) gives all others with no pole that they lack.

    The least s makes them its polynomial multiples. Where Γ divides, its poles are zeros that must stay, and the
    greatest s makes the reciprocals such multiples.
    """
    shifts = defaultdict(set)
    dividing = set()
    for part in parts:
        for x, power in as_gammas(part):
            base, shift = split(x)
            shifts[base].add(shift)
            if power < 0:
                dividing.add(base)
        if part.is_Pow and part.exp.is_negative:
            dividing.update(split(x)[0] for f in part.base.atoms(sp.Function) for x, _ in as_gammas(f))
    return {base: max(found) if base in dividing else min(found) for base, found in shifts.items()}
