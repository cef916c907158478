import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import ufl

from manufactured.calculus import COORDINATES, nu, t
from manufactured.export import NORMAL as _NORMAL
from manufactured.export import export_of
from verify.problems.files import load_problem

AWKWARD = """
equations = "navier-stokes"
domain = [[0, 1], [0, 1]]
nu = 0.3
stream_function = "x^2*y/2 + sqrt(2 + x)*tan(y/3)*exp(-t/2) + (1 + y)^(1/3)"
pressure = "1/2 + 30000000000*x/70000000001 + log(2 + y)/x^2 + atan(y) + tanh(pi*x)"
"""
PROBLEMS = ["awkward.toml", "gresho", "boundary-layer", "ethier-steinman"]
POINT, TIME, NORMAL = (0.11, 0.23, 0.37), 0.7, (0.6, -0.8, 0.3)


@pytest.fixture(params=PROBLEMS)
def study(request, command):
    """The code in a language, and each quantity's arguments and exact value."""
    Path("awkward.toml").write_text(AWKWARD)
    problem = load_problem(request.param)
    dim, at = (
        problem.dim,
        dict(zip((*COORDINATES, t, *_NORMAL), (*POINT, TIME, *NORMAL), strict=True)),
    )
    exact = {
        quantity.name: (
            (*POINT[:dim], TIME, *(NORMAL[:dim] if quantity.takes_normal else ())),
            np.reshape(
                [float(e.xreplace(at | {nu: problem.nu})) for e in quantity.entries], quantity.shape
            ),
        )
        for quantity in export_of(
            "", problem.equations, problem.fields, problem.nu, "full"
        ).quantities
    }
    return lambda to: command("mms", request.param, "--to", to, "--stress", "full").out, exact


def printed_by(compiler, source, *options):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    subprocess.run([compiler, source, "-o", "program", *options], check=True)
    return np.array(subprocess.check_output(["./program"]).split(), dtype=float)


def close_to(values):
    return pytest.approx(values, rel=1e-12, abs=1e-12)


def test_c(study):
    code, exact = study
    calls = "".join(
        f"mms_{name}({', '.join(map(str, arguments))}, out);"
        f'for (int i = 0; i < {value.size}; i++) printf("%.17g ", out[i]);\n'
        for name, (arguments, value) in exact.items()
    )
    Path("main.c").write_text(
        f"{code('c')}#include <stdio.h>\nint main(void) {{ double out[9];\n{calls}}}\n"
    )
    printed = printed_by("gcc", "main.c", "-std=c99", "-pedantic", "-Wunused", "-Werror", "-lm")
    assert printed == close_to(np.concatenate([value.ravel() for _, value in exact.values()]))


def test_fortran(study):
    code, exact = study
    calls = "".join(
        f"block\ndouble precision :: out{str(value.shape).replace(',)', ')').replace('()', '')}\n"
        f"call mms_{name}({', '.join(f'{a}d0' for a in arguments)}, out)\nprint *, out\nend block\n"
        for name, (arguments, value) in exact.items()
    )
    Path("main.f90").write_text(f"{code('fortran')}program main\nuse mms\n{calls}end program\n")
    printed = printed_by("gfortran", "main.f90", "-std=f2008")
    assert printed == close_to(np.concatenate([value.ravel("F") for _, value in exact.values()]))


def test_numpy_on_points_and_on_arrays(study):
    code, exact = study
    exec(code("numpy"), module := {})
    for name, ((x, *others), value) in exact.items():
        assert module[name](x, *others) == close_to(value)
        assert module[name](np.full((4, 5), x), *others)[..., 3, 4] == close_to(value)


def test_ufl(study):
    code, exact = study
    exec(code("ufl"), module := {})
    for name, (arguments, value) in exact.items():
        # A variable keeps UFL from folding the whole expression into a number.
        expression = module[name](*(ufl.variable(ufl.as_ufl(a)) for a in arguments))
        found = [expression(POINT, {}, index) for index in np.ndindex(value.shape)]
        assert found == close_to(list(value.ravel()))


def test_latex_has_the_forcing_of_the_chosen_equations(command):
    text = command("mms", "hydrostatic", "--to", "latex").out
    assert "f_{1} &= 5 x^{4}" in text
    assert r"(\nabla u)_{12} &= 0" in text


@pytest.mark.parametrize("language", ["c", "fortran", "numpy", "ufl", "latex"])
def test_a_file_name_stays_inside_its_comment(command, language):
    name = "a\nsystem('x')\\.toml"
    Path(name).write_text(AWKWARD)
    first = command("mms", name, "--to", language).out.split("\n")[0]
    assert "system(_x_)_.toml" in first
