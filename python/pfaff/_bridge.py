"""SymPy expressions to and from the engine's trees. No text is evaluated on the way."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.diffgeom import BaseScalarField, CoordinateSymbol

from . import _factorials, _native
from ._errors import LimitError, PfaffError, UnsupportedError

# These mean the same for complex arguments as the engine takes them to mean for real ones.
_MEROMORPHIC = (
    sp.sin,
    sp.cos,
    sp.tan,
    sp.cot,
    sp.sec,
    sp.csc,
    sp.sinh,
    sp.cosh,
    sp.tanh,
    sp.coth,
    sp.sech,
    sp.csch,
    sp.exp,
)
_REAL = (sp.log, sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh, sp.Abs, sp.sign, sp.erf, sp.LambertW)
_BY_NAME = {
    f.__name__: f
    for f in (sp.conjugate, sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.atan2, sp.polygamma, sp.DiracDelta)
}
_HEADS = {"sum": sp.Add, "product": sp.Mul, "power": sp.Pow} | {
    f.__name__: f for f in (*_MEROMORPHIC, *_REAL, sp.gamma)
}
_CONSTANTS = {
    sp.pi: ("pi",),
    sp.I: ("I",),
    sp.E: ("exp", 1),
    sp.GoldenRatio: ("product", ("ratio", 1, 2), ("sum", 1, ("power", 5, ("ratio", 1, 2)))),
    sp.oo: ("inf",),
    -sp.oo: ("product", -1, ("inf",)),
}
# The engine knows these by SymPy's names, and its formulas for them hold for complex arguments too.
_EVERYWHERE = (sp.gamma, sp.factorial, sp.binomial, sp.RisingFactorial, sp.FallingFactorial)
_MAX_PARTS, _MAX_EXPONENT = 20_000_000, 10_000


def parts(e: Any) -> list[Any]:
    """Returns the distinct parts of an expression, or raises an error if it is too large to write out."""
    sizes: dict[int, int] = {}
    found, open_ = [], [e]
    while open_:
        if waiting := [x for x in open_[-1].args if id(x) not in sizes]:
            open_.extend(waiting)
        elif id(part := open_.pop()) not in sizes:
            sizes[id(part)] = 1 + sum(sizes[id(x)] for x in part.args)
            found.append(part)
    if sizes[id(e)] > _MAX_PARTS:
        raise LimitError(f"written out, the expression exceeds the limit of {_MAX_PARTS} parts")
    return found


def fraction(x: Any) -> Any:
    """Returns the fraction that a finite float or decimal prints as."""
    decimal = Decimal(str(x))
    if abs(decimal.adjusted()) > _MAX_EXPONENT + len(decimal.as_tuple().digits) and decimal:
        raise LimitError(f"the power of ten in {decimal:.3e} is beyond the limit of {_MAX_EXPONENT}")
    return Fraction(decimal) if decimal else Fraction(0)


def _is_real(e: Any) -> bool:
    """Returns whether all its parts are real, which is what the engine takes them to be."""
    return all(x.is_real for x in parts(e))


class Bridge:
    """Remembers the caller's symbols and functions, so that results come back in them.

    In a geometry every symbol but a complex coordinate is real. In a matrix any may be complex, so a part such as
    `sqrt(z**2)` or `conjugate(z)` crosses as one opaque symbol.
    """

    _trees: dict[Any, Any] | None = None

    def __init__(self, *, geometry: bool) -> None:
        self.geometry = geometry
        self.objects: dict[str, Any] = {}
        self.names: dict[Any, str] = {}
        self.atoms: dict[Any, Any] = {}
        self._shifts: dict[Any, int] = {}

    def name(self, thing: Any) -> str:
        """Returns the engine's name for a symbol, a function, or an opaque part."""
        if thing not in self.names:
            is_named = isinstance(thing, (sp.Symbol, type))
            written = getattr(thing, "name", "") if is_named else ""
            name = _native.canonical_name(written) or written or f"x{len(self.names)}'"
            pair = (self.objects.get(name), thing)
            if self.geometry and all(isinstance(x, sp.Symbol) and not isinstance(x, sp.Dummy) for x in pair):
                # A chart of diffgeom wraps the symbols that it was given.
                if any(isinstance(x, CoordinateSymbol) for x in pair):
                    self.names[thing] = name
                    self.objects[name] = pair[0] if isinstance(thing, CoordinateSymbol) else thing
                    return name
                raise PfaffError(
                    f"two different symbols are named {name}\nhelp: create each symbol once, with its assumptions"
                )
            while name in self.objects:
                name += "'"
            self.names[thing], self.objects[name] = name, thing
        return self.names[thing]

    def tree(self, e: Any) -> Any:
        """Returns the tree of a number or a SymPy expression. A float is the decimal that it prints as."""
        if isinstance(e, Decimal):
            return self.tree(fraction(e) if e.is_finite() else float(e))
        if isinstance(e, BaseScalarField):
            return self.tree(e._coord_sys.symbols[e._index])
        if isinstance(e, numbers.Integral):
            return int(e)
        if isinstance(e, numbers.Rational):
            return ("ratio", int(e.numerator), int(e.denominator))
        if isinstance(e, numbers.Real):
            if math.isnan(e):
                raise PfaffError("NaN is not a finite number")
            is_infinite = not isinstance(e, sp.Float) and math.isinf(e)
            return _CONSTANTS[sp.oo if float(e) > 0 else -sp.oo] if is_infinite else self.tree(fraction(e))
        if isinstance(e, numbers.Complex):
            return ("sum", self.tree(e.real), ("product", self.tree(e.imag), ("I",)))
        if not isinstance(e, sp.Expr):
            raise TypeError(f"a number or a SymPy expression is needed, not {type(e).__name__}")
        if not e.is_commutative:
            raise UnsupportedError(f"{e} does not commute")
        if self._trees is not None:
            return self._trees.get(e) or self._trees.setdefault(e, _CONSTANTS.get(e) or self._composite(e))
        # A part that is shared is converted once.
        parts(e)
        self._trees = {}
        try:
            return self.tree(e)
        finally:
            self._trees = None

    def entries(self, entries: list[Any]) -> list[Any]:
        """Returns the trees of the entries of a matrix."""
        composite = (x for x in entries if isinstance(x, sp.Expr) and x.args)
        self._shifts = _factorials.choose_shifts(part for x in composite for part in parts(x))
        return [self.tree(x) for x in entries]

    def _gamma(self, x: Any) -> Any:
        """Returns Γ(x) in a matrix, as a multiple of the opaque value that stands for all its shifts."""
        if not x.free_symbols:
            return ("call", "gamma", self.tree(x))
        base, shift = _factorials.split(x)
        chosen = self._shifts.setdefault(base, shift)
        factor = ("call", "pochhammer", self.tree(base + chosen), shift - chosen)
        return ("product", factor, ("symbol", self.name(sp.gamma(base + chosen))))

    def _opaque_power(self, base: Any, exponent: Any) -> Any:
        """Returns a principal power as whole powers of opaque ones, so that q**(a + 1) is q times q**a."""
        factors = []
        for count, term in (term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand_mul(exponent))):
            whole, root = (count.p, term / count.q) if count.is_Rational else (1, count * term)
            inner = self.tree(base) if root == 1 else ("symbol", self.name(sp.Pow(base, root)))
            factors.append(("power", inner, whole))
        return ("product", *factors)

    def _step(self, condition: Any) -> Any:
        """Returns what is 1 where a condition of `Piecewise` holds, and else 0."""
        if condition is sp.true:
            return 1
        if isinstance(condition, sp.And):
            return ("product", *map(self._step, condition.args))
        if isinstance(condition, sp.Or):
            return ("sum", 1, ("product", -1, *(self._step(sp.Not(x)) for x in condition.args)))
        if not isinstance(condition, (sp.Lt, sp.Le, sp.Gt, sp.Ge)):
            raise UnsupportedError(f"the condition {condition} is not supported\nhelp: use inequalities")
        on_break = int(isinstance(condition, (sp.Le, sp.Ge)))
        return ("call", "Heaviside", self.tree(condition.gts - condition.lts), on_break)

    def _composite(self, e: Any) -> Any:
        if e.is_Symbol:
            return self.atoms.setdefault(e, ("symbol", self.name(e)))
        if e.is_Add or e.is_Mul:
            return ("sum" if e.is_Add else "product", *map(self.tree, e.args))
        if e.is_Pow and e.base == -1 and e.exp.is_Rational and not self.geometry:
            return ("exp", ("product", ("I",), ("pi",), self.tree(e.exp)))
        if e.is_Pow and (e.exp.is_Integer or self.geometry or (e.base.is_positive and _is_real(e.base))):
            if e.exp.is_Float and sp.Rational(str(e.exp)).q > 10_000:
                near = sp.Rational(e.exp).limit_denominator(1000)
                raise UnsupportedError(
                    f"the exponent {e.exp} in {e} is a float\n"
                    f"help: write a fraction, such as Rational({near.p}, {near.q})"
                )
            return ("power", self.tree(e.base), self.tree(e.exp))
        if e.is_Pow:
            return self._opaque_power(e.base, e.exp)
        if e.func in _MEROMORPHIC or (e.func in _REAL and len(e.args) == 1 and (self.geometry or _is_real(e))):
            return (e.func.__name__, self.tree(e.args[0]))
        if isinstance(e, sp.Piecewise) and self.geometry:
            return ("call", "Piecewise", *(x for value, test in e.args for x in (self.tree(value), self._step(test))))
        is_known = not isinstance(e, AppliedUndef) and _native.can_call(e.func.__name__)
        if not self.geometry and (gammas := _factorials.as_gammas(e)):
            return ("product", *(("power", self._gamma(x), k) for x, k in gammas))
        if is_known and (self.geometry or e.func in _EVERYWHERE):
            return ("call", e.func.__name__, *map(self.tree, e.args))
        if e is sp.nan or e is sp.zoo:
            raise PfaffError(f"{e} is not a finite number")
        if not self.geometry or isinstance(e, sp.Indexed):
            return ("symbol", self.name(e))
        if isinstance(e, (sp.re, sp.im)):
            z, bar = self.tree(e.args[0]), ("unknown", "conjugate", self.tree(e.args[0]))
            if isinstance(e, sp.re):
                return ("product", ("ratio", 1, 2), ("sum", z, bar))
            return ("product", ("ratio", 1, 2), ("I",), ("sum", bar, ("product", -1, z)))
        if isinstance(e, AppliedUndef):
            return self.atoms.setdefault(e, ("unknown", self.name(e.func), *map(self.tree, e.args)))
        if e.func in _BY_NAME.values():
            return ("unknown", e.func.__name__, *map(self.tree, e.args))
        if isinstance(e, sp.Integral) and [len(limit) for limit in e.limits] == [1]:
            return ("integral", self.tree(e.function), self.name(e.variables[0]))
        if isinstance(e, sp.Derivative) and all(x.is_Symbol for x in e.variables):
            tree = self.tree(e.expr)
            for x in e.variables:
                tree = ("derivative", tree, self.name(x))
            return tree
        if isinstance(e, sp.Subs) and len(e.variables) == 1:
            return ("at", self.tree(e.expr), self.name(e.variables[0]), self.tree(e.point[0]))
        raise UnsupportedError(f"{e.func.__name__} in {e} is not supported\nhelp: rewrite it in elementary functions")

    def has_opaque_parts(self) -> bool:
        """Returns whether some symbols of the engine stand for parts, whose relations it cannot know."""
        return not all(isinstance(x, (sp.Symbol, sp.Indexed, AppliedUndef)) for x in self.objects.values())

    def symbol(self, name: str) -> Any:
        """Returns the caller's symbol of this name, or a plain new one."""
        return self.objects[name] if name in self.objects else sp.Symbol(name)

    def expr(self, tree: Any) -> Any:
        """Returns the SymPy expression of a tree."""
        if isinstance(tree, int):
            return sp.Integer(tree)
        match tree:
            case ("symbol", name):
                return self.symbol(name)
            case ("ratio", numerator, denominator):
                return sp.Rational(numerator, denominator)
            case ("unknown", arguments, name, orders):
                return self._unknown(name, [self.expr(x) for x in arguments], orders)
            case ("integral", integrand, names, arguments, orders):
                slots = [self.symbol(name) for name in names]
                integral = sp.Integral(self.expr(integrand), slots[0])
                moved = [
                    (x, value) for x, tree in zip(slots, arguments, strict=True) if (value := self.expr(tree)) != x
                ]
                derivative = integral.diff(*zip(slots, orders, strict=True))
                return sp.Subs(derivative, *zip(*moved, strict=True)) if moved else derivative
            case (head, parts):
                return _HEADS[head](*map(self.expr, parts))
        return sp.pi if tree == ("pi",) else sp.I

    def _unknown(self, name: str, arguments: list[Any], orders: list[int]) -> Any:
        function = self.objects[name] if name in self.objects else _BY_NAME.get(name) or sp.Function(name)
        if not any(orders):
            return function(*arguments)
        is_plain = all(x.is_Symbol for x in arguments) and len(set(arguments)) == len(arguments)
        slots = arguments if is_plain else [sp.Dummy("xi") for _ in arguments]
        derivative = function(*slots).diff(*zip(slots, orders, strict=True))
        return derivative if is_plain else derivative.subs(list(zip(slots, arguments, strict=True)))

    def terms(self, terms: list[tuple[list[str], Any]]) -> dict[tuple[Any, ...], Any]:
        """Returns the coefficients of a form, by the coordinates of their differentials."""
        return {tuple(map(self.symbol, word)): self.expr(coefficient) for word, coefficient in terms}
