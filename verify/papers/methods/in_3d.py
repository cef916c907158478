"""Orders in 3D, for every method that has a form there."""

from collections.abc import Iterator
from dataclasses import replace

from hypothesis import strategies as st

from verify.checks import properties
from verify.checks.accuracy import converges_in_space
from verify.checks.claim import Claim, Section
from verify.draw.cases import fitted, smooth_cases
from verify.draw.methods import promising
from verify.draw.scalars import scalar_cases
from verify.judge.order import TOLERANCE, observed_rates
from verify.judge.verdict import Verdict, all_of, decided
from verify.measure.case import Case
from verify.methods.registry import METHODS
from verify.papers.methods.families import FAMILIES
from verify.problems.meshes import MeshSpec

# On structured meshes their continuous pressures superconverge for longer than memory lasts.
_ON_TILED_MESHES = ("taylor-hood", "mini", "stabilised")


def _on(case: Case, mesh: MeshSpec) -> Case:
    return replace(case, method=fitted(case.method, case.problem, mesh), mesh=mesh)


def _has_velocity_orders(case: Case) -> Verdict:
    """The pressure's rate falls from above its promise, too slowly for any limit to show."""
    assert case.method.promises.orders is not None
    expected = case.method.promises.orders.by_norm()
    least = expected.pop("pressure_l2") - TOLERANCE
    verdict = converges_in_space(case, expected, deep=True)
    sizes, errors = (
        [float(str(row[key])) for row in verdict.table] for key in ("h", "pressure_l2")
    )
    rates = observed_rates(sizes, errors)
    listed = ", ".join(f"{rate:.2f}" for rate in rates)
    return all_of([verdict, decided(min(rates[-2:]) >= least, f"pressure_l2: rates {listed}")])


def orders_in_3d(section: Section) -> Iterator[Claim]:
    structured, tiled = properties.coarse_meshes(3), st.just(MeshSpec(3, "tiled"))
    for name, family in FAMILIES.items():
        if 3 not in family.dims:
            continue
        meshes = tiled if name in _ON_TILED_MESHES else structured
        cases = smooth_cases(promising(family.variants(3), "orders"), 3, mesh_strategy=meshes)
        fields, test = "velocity, its gradient and the pressure.", None
        if name == "stabilised":
            fields, test = (
                "velocity and its gradient. The pressure's last two rates keep its promise, but "
                "their limit is not checked.",
                _has_velocity_orders,
            )
        yield section.claim(
            f"{name}.3d",
            f"In 3D, on {'tiled' if meshes is tiled else 'structured'} meshes, "
            f"{name}{family.scope} has its promised orders for the {fields}",
            properties.order_in_3d(cases, test),
            profile="full",
        )
    for name, method in METHODS.items():
        if method.solves_for_a_scalar:
            scalars = scalar_cases(st.sampled_from([method(order=k) for k in (1, 2)]), dim=3)
            yield section.claim(
                f"{name}.3d",
                f"In 3D, on structured meshes, {name} has its promised orders for the scalar and "
                "its gradient.",
                properties.order_in_3d(st.builds(_on, scalars, structured)),
                profile="full",
            )
