"""Users' formulas to SymPy, by walking a syntax tree. Nothing is evaluated as Python."""

import ast
import operator
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal

import sympy as sp

from manufactured.calculus import nu, t, x, y, z
from manufactured.errors import InputError, look_up

MAX_LENGTH = 2000
MAX_NESTING = 40
MAX_EXPONENT = 64
MAX_MAGNITUDE = 300

_NAMES = {"x": x, "y": y, "z": z, "t": t, "nu": nu, "pi": sp.pi, "e": sp.E}
_FUNCTIONS: Mapping[str, Callable[..., sp.Expr]] = {
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "atan": sp.atan,
    "atan2": sp.atan2,
}
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
# What word processors and PDF viewers put in place of the plain characters.
_TYPESET = str.maketrans(
    {
        "^": "**",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{SUPERSCRIPT TWO}": "**2",
        "\N{SUPERSCRIPT THREE}": "**3",
        "\N{GREEK SMALL LETTER PI}": "pi",
        "\N{GREEK SMALL LETTER NU}": "nu",
    }
)


def parse_formula(text: str) -> sp.Expr:
    """Decimals are read as exact fractions, so that cancellations are exact."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}")
    source = " ".join(text.translate(_TYPESET).split())
    if stray := [char for char in source if char == "#" or not char.isascii()]:
        name = unicodedata.name(stray[0], "unnamed").lower()
        raise InputError(f"the character {stray[0]!r} ({name}) has no meaning in {text!r}")
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"cannot read the formula {text!r}; check its brackets, and write products with *"
        ) from None
    try:
        expression = _convert(tree, source, depth=0)
    except InputError as error:
        raise InputError(f"in {text!r}: {error}") from None
    if expression.has(sp.zoo, sp.oo, -sp.oo, sp.nan, sp.I):
        raise InputError(f"the formula {text!r} is not real and finite")
    return expression


def _convert(node: ast.expr, source: str, depth: int) -> sp.Expr:
    if depth > MAX_NESTING:
        raise InputError(f"it nests more than {MAX_NESTING} deep")

    def child(operand: ast.expr) -> sp.Expr:
        return _convert(operand, source, depth + 1)

    match node:
        case ast.Constant(value=int() | float()) if not isinstance(node.value, bool):
            return _number(ast.get_source_segment(source, node) or "")
        case ast.Name(id=name):
            return look_up("name", name, _NAMES)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -child(operand)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return child(operand)
        case ast.BinOp(op=ast.Pow(), left=base, right=exponent):
            return _power(child(base), child(exponent))
        case ast.BinOp(op=op) if type(op) in _ARITHMETIC:
            # A long sum leans left in the tree, but is not nested as its writer sees it.
            pending = []
            while isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC:
                pending.append((_ARITHMETIC[type(node.op)], node.right))
                node = node.left
            value = child(node)
            for combine, operand in reversed(pending):
                value = combine(value, child(operand))
            return value
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            function = look_up("function", name, _FUNCTIONS)
            arity = 2 if name == "atan2" else 1
            if len(arguments) != arity:
                raise InputError(f"{name} takes {arity} argument(s), not {len(arguments)}")
            values = [child(argument) for argument in arguments]
            return _power(sp.E, values[0]) if name == "exp" else function(*values)
        case ast.Tuple():
            raise InputError("a comma is not allowed here; write decimals with a point")
    raise InputError(f"{ast.get_source_segment(source, node)!r} is not arithmetic")


def _number(literal: str) -> sp.Expr:
    try:
        value = Decimal(literal)
    except ArithmeticError:
        raise InputError(f"{literal} is not a decimal number") from None
    if abs(value.adjusted()) > MAX_MAGNITUDE:
        raise InputError(f"{literal} is outside 1e-{MAX_MAGNITUDE} to 1e{MAX_MAGNITUDE}")
    return sp.Rational(*value.as_integer_ratio())


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    # SymPy expands numeric powers at once, also those inside exp(n log a) and a^(n + x).
    sizes = [abs(exponent)] if exponent.is_number else []
    if base != sp.E or exponent.has(sp.log):
        sizes += [abs(number) for number in exponent.atoms(sp.Rational)]
    if any(size.is_finite and size > MAX_EXPONENT for size in sizes):
        raise InputError(f"an exponent is above the limit of {MAX_EXPONENT}")
    power = base**exponent
    if any(p.exp.is_Rational and abs(p.exp) > MAX_EXPONENT for p in power.atoms(sp.Pow)):
        raise InputError(f"its exponents multiply to more than the limit of {MAX_EXPONENT}")
    if any(max(abs(r.p), r.q) > 10 ** (2 * MAX_MAGNITUDE) for r in power.atoms(sp.Rational)):
        raise InputError("a power is too large to compute")
    return power
