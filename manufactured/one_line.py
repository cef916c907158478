"""A formula in the notation that C, Python, FreeFEM and muParser share."""

import sympy as sp
from sympy.printing.str import StrPrinter

from manufactured.errors import InputError
from manufactured.evaluable import evaluable


class _Printer(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return str(symbol.name).replace("_", "")  # FreeFEM's names have none.

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        exponent = power.exp if power.exp.is_Integer else power.exp.evalf(17)
        return f"pow({self._print(power.base)},{self._print(exponent)})"

    def _print_Function(self, call: sp.Function) -> str:
        return f"{call.func.__name__.lower()}({','.join(map(self._print, call.args))})"

    def _print_Piecewise(self, _: sp.Piecewise) -> str:
        raise InputError("a solution that is defined in pieces has no formula of one line")


def one_line(expression: sp.Expr, viscosity: float) -> str:
    """It has no spaces, and no integer that could be divided."""
    return str(_Printer().doprint(evaluable(expression, viscosity))).replace(" ", "")
