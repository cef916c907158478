"""The lid-driven cavity."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import reference_data
from verify.claims.claim import Claim, Run, Section
from verify.claims.flows.evidence import agrees, pictures
from verify.judge.verdict import Curve, Verdict, all_of, decided
from verify.measure.case import Case
from verify.measure.flow_features import Snapshot
from verify.methods.base import Method
from verify.methods.discontinuous import DG1
from verify.methods.hdg import HdivHDG
from verify.methods.hdiv_dg import HdivDG
from verify.methods.ipm import IPM
from verify.methods.labeur_wells import LabeurWells
from verify.methods.lifted import CDG
from verify.methods.taylor_hood import TaylorHood
from verify.problems.domain import Domain
from verify.problems.flows import cavity, graded_square
from verify.problems.meshes import MeshSpec

LID = Section("flows.cavity", "Cavity", "benchmark")
RAMPED = Section("flows.cavity.ramped", "Cavity with a ramped lid", "benchmark")

# Ghia's own values are up to 0.0185 from those of Botella and Peyret.
_GHIA, _BOTELLA = 0.02, 1e-3
_REYNOLDS = (100, 400, 1000)
_LINE = np.linspace(0, 1, 2001)
_SQUARE = [0.0, 1.0, 0.0, 1.0]


def _against_ghia(flow: Snapshot, reynolds: int) -> Verdict:
    u, gaps, curves = flow.fields.u.value, [], []
    for name, place, component in (("u", "y", u[0]), ("v", "x", u[1])):
        rows = reference_data.load(f"ghia1982_{name}")
        rows = [r for r in rows if int(r["Re"]) == reynolds and r.get("misprint", "0") == "0"]
        at, published = (np.array([float(row[key]) for row in rows]) for key in (place, name))
        computed = flow.along(component, *((0.5, at) if name == "u" else (at, 0.5)))
        gaps.append(abs(computed - published).max())
        difference = (computed - published).round(5).tolist()
        curves.append(
            Curve(f"{name}, Re={reynolds}", at.tolist(), difference, "y or x", "less Ghia's", False)
        )
    finding = f"Re={reynolds}: at most {max(gaps):.4f} from Ghia"
    return replace(decided(np.max(gaps) <= _GHIA, finding), curves=curves)


def _against_botella(flow: Snapshot, reynolds: int) -> Verdict:
    u, v = (
        flow.along(flow.fields.u.value[0], 0.5, _LINE),
        flow.along(flow.fields.u.value[1], _LINE, 0.5),
    )
    computed = {"u_min": u.min(), "v_max": v.max(), "v_min": v.min()}
    pairs = {
        f"{row['quantity']} at Re={reynolds}": (
            float(computed[row["quantity"]]),
            float(row["value"]),
        )
        for row in reference_data.load("botella1998_extrema")
        if int(row["Re"]) == reynolds and row["quantity"] in computed
    }
    return agrees(pairs, _BOTELLA, relative=False)


def _matches(method: Method, n: int, count: int, drawn: bool, _: Run) -> Verdict:
    case = Case(method, cavity(100, graded_square(n)), MeshSpec(1))
    flows = Snapshot.continued(case, tuple(1 / reynolds for reynolds in _REYNOLDS[:count]))
    parts = [_against_ghia(*each) for each in zip(flows, _REYNOLDS, strict=False)]
    parts += [_against_botella(f, r) for f, r in zip(flows, _REYNOLDS, strict=False) if r != 400]
    shown = pictures(flows[-1], f"Re={_REYNOLDS[count - 1]}", _SQUARE) if drawn else []
    return replace(all_of(parts), pictures=shown)


def _matches_at_wrong_reynolds(_: Run) -> Verdict:
    flow = Snapshot.steady(Case(TaylorHood(order=4), cavity(110, graded_square(10)), MeshSpec(1)))
    return _against_botella(flow, 100)


def _ramped(_: Run) -> Verdict:
    """At the thesis's size: k = 2, h = 1/15 and gamma = 10."""
    parts, heights = [], []
    for reynolds in (1, 400):
        problem = cavity(reynolds, Domain.unit(), ramped=True)
        ipm, cdg = (Snapshot.steady(Case(f(gamma=10.0), problem, MeshSpec(15))) for f in (IPM, CDG))
        first, second = (
            flow.along(flow.fields.u.value[0], 0.5, _LINE[1::2]) for flow in (ipm, cdg)
        )
        gap = abs(first - second).max()
        parts.append(decided(gap <= _GHIA, f"Re={reynolds}: IPM and CDG differ by {gap:.1e}"))
        x, y = (grid.ravel() for grid in np.meshgrid(_LINE[5::10], _LINE[5::10]))
        psi = ipm.along(ipm.stream_function, x, y)
        heights.append(y[psi.argmin()])
    eddy = psi[(x > 0.75) & (y < 0.25)].max() / -psi.min()
    parts += [
        decided(
            0.5 < heights[1] < heights[0],
            f"the vortex sinks from y={heights[0]:.2f} to {heights[1]:.2f}",
        ),
        decided(
            1e-3 < eddy < 0.1,
            f"the corner eddy turns the other way, with {eddy:.1e} of its strength",
        ),
    ]
    return replace(all_of(parts), pictures=pictures(ipm, "ipm, Re=400", _SQUARE))


def claims() -> Iterator[Claim]:
    bounds = "within 0.02 of Ghia's profiles, and within 1e-3 of Botella and Peyret's extrema"
    yield LID.claim(
        "re100",
        f"At Re = 100, quartic taylor-hood on 10 x 10 graded squares is {bounds}.",
        partial(_matches, TaylorHood(order=4), 10, 1, True),
    )
    yield LID.control(
        "re110",
        "At Re = 110 it is within 1e-3 of the extrema for Re = 100.",
        _matches_at_wrong_reynolds,
    )
    for method in (
        TaylorHood(order=4),
        # Its penalty goes by the edge length, and the cells at the walls are long and thin.
        HdivDG(order=4, eta=600.0),
        DG1(order=4),
        LabeurWells(order=4),
        HdivHDG(order=4),
        IPM(order=4),
    ):
        yield LID.claim(
            method.name,
            f"At Re = 100, 400 and 1000, {method} on 14 x 14 graded squares is {bounds}.",
            partial(_matches, method, 14, 3, isinstance(method, DG1)),
            profile="full",
        )
    yield RAMPED.claim(
        "ipm-cdg",
        "At Re = 1 and 400, IPM and CDG give the same profile to 0.02. The main vortex moves "
        "towards the centre as Re grows, and a weak eddy in the corner turns against it.",
        _ramped,
        profile="full",
    )
