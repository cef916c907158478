"""Formulas from papers and from other languages, rewritten in Python's notation."""

import re
import unicodedata

# What word processors and PDF viewers put in place of the plain characters.
_TYPESET = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{DOT OPERATOR}": "*",
        "\N{SUPERSCRIPT TWO}": "^2",
        "\N{SUPERSCRIPT THREE}": "^3",
        "\N{SUPERSCRIPT FOUR}": "^4",
        "\N{SQUARE ROOT}": "sqrt",
        "\N{MICRO SIGN}": "mu",
    }
)
_MODULES = (
    "np|numpy|jnp|math|Math|sp|sym|sy|smp|sympy|scipy|special|mpmath|torch|ufl|ng|ngs|ngsolve"
    "|fe|fenics|df|dolfin|fd|firedrake|std|numbers|Foam|Base"
)
# Python's own word, and the usual name of Kovasznay's constant.
LAMBDA = "lambda_"


def plain_name(name: str) -> str:
    """With Greek letters spelt out."""

    def spelt(letter: re.Match[str]) -> str:
        word = unicodedata.name(letter[0], "").split()[-1:] or [letter[0]]
        word[0] = word[0].replace("LAMDA", "LAMBDA")
        return word[0].lower() if letter[0].islower() else word[0].title()

    return re.sub(r"\blambda\b", LAMBDA, re.sub("[\u0391-\u03c9]", spelt, name))


def in_pythons_notation(text: str) -> str:
    source = plain_name(" ".join(text.translate(_TYPESET).split())).rstrip("; ")
    source = re.sub(rf"(?<![\w.])(?:(?:{_MODULES})(?:\.|::))+(?=[A-Za-z])", "", source)
    source = re.sub(r"(?<![\w.])[xX]\[([012])\]", lambda found: "xyz"[int(found[1])], source)
    # Fortran's 1.5d0 and 1.5_dp, and then MATLAB's .* and its like.
    number = r"(?<![\w.])(\d+\.?\d*|\.\d+)"
    source = re.sub(rf"{number}[dD]([+-]?\d+)\b", r"\1e\2", source)
    source = re.sub(rf"{number}([eE][+-]?\d+)?_[dw]p\b", r"\1\2", source)
    return re.sub(r"\.\s*(?=[*/^])", "", source).replace("^", "**")
