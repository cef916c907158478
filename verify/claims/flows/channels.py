"""Steady flows in channels: past a cylinder, and through a porous block."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import reference_data
from verify.claims.claim import Claim, Run, Section
from verify.claims.drawn_cases import fitted
from verify.claims.flows.evidence import agrees, pictures
from verify.judge.verdict import Verdict, all_of, decided
from verify.measure.case import Case
from verify.measure.flow_features import Snapshot
from verify.methods.ipm import IPM
from verify.methods.taylor_hood import TaylorHood
from verify.problems import flows
from verify.problems.meshed import MeshedDomain
from verify.problems.meshes import MeshSpec
from verify.problems.problem import Problem

CYLINDER = Section("flows.cylinder", "Cylinder", "benchmark")
POROUS = Section("flows.porous", "Porous channel", "benchmark")


def _dfg(curved: bool, _: Run) -> Verdict:
    problem: Problem = flows.cylinder(40)
    assert isinstance(problem.domain, MeshedDomain)
    if not curved:
        problem = replace(problem, domain=replace(problem.domain, circle=None))
    flow = Snapshot.steady(Case(TaylorHood(order=4), problem, MeshSpec(1)))
    # The mean inflow is 0.2, and the diameter 0.1.
    drag, lift = 2 * flow.force_on("cylinder") / (0.2**2 * 0.1)
    front, back = flow.along(flow.pressure, np.array([0.15 - 1e-9, 0.25 + 1e-9]), 0.2)
    rows = reference_data.load("dfg_cylinder")
    published = {row["quantity"]: row["value"] for row in rows if row["case"] == "2D-1"}
    computed = {"cd": drag, "cl": lift, "dp": front - back}
    pairs = {name: (float(value), float(published[name])) for name, value in computed.items()}
    verdict = agrees(pairs, {"cd": 1e-4, "cl": 1e-2, "dp": 1e-3})
    return replace(
        verdict, pictures=pictures(flow, "2D-1", [0.0, 1.1, 0.0, 0.41]) if curved else []
    )


def _porous(voids: bool, _: Run) -> Verdict:
    problem, mesh = flows.porous_channel(12, voids), MeshSpec(1)
    flow = Snapshot.steady(Case(fitted(IPM(), problem, mesh), problem, mesh))
    nodes, weights = np.polynomial.legendre.leggauss(2)
    y = ((np.arange(12)[:, None] + (nodes + 1) / 2) / 12).ravel()

    def fluxes(x: float) -> np.ndarray:
        """Through each third of a line of facets."""
        u = flow.along(flow.fields.u.value[0], x + 1e-13, y)
        return (u * np.tile(weights, 12) / 24).reshape(3, -1).sum(axis=1)

    lost = max(abs(fluxes(x).sum() - 1) for x in (1.0, 3.0, 5.0, 7.0, 9.0))
    lower, middle, upper = fluxes(5.0)
    verdict = all_of(
        [
            decided(lost <= 1e-9, f"five sections carry the inflow to {lost:.0e}"),
            decided(
                min(lower, upper) > middle,
                f"the thirds carry {lower:.3f}, {middle:.3f}, {upper:.3f}",
            ),
        ]
    )
    return replace(verdict, pictures=pictures(flow, "ipm", [2.0, 8.0, 0.0, 1.0]) if voids else [])


def claims() -> Iterator[Claim]:
    for make, name, curved, cells in (
        (CYLINDER.claim, "dfg-2d-1", True, "40 curved"),
        (CYLINDER.control, "polygon", False, "40 straight"),
    ):
        yield make(
            name,
            f"With quartic taylor-hood and {cells} cells round the cylinder, case 2D-1 has its "
            "drag to 1e-4, its lift to 1e-2 and its pressure difference to 1e-3.",
            partial(_dfg, curved),
            profile="full",
        )
    for make, name, voids, block in (
        (POROUS.claim, "voids", True, "With two voids in the block"),
        (POROUS.control, "solid-block", False, "With no voids"),
    ):
        yield make(
            name,
            f"{block}, IPM carries the inflow through every section, and more of it along each "
            "wall than down the middle.",
            partial(_porous, voids),
        )
