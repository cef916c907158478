"""The ids of release 0.1.0 that claims no longer have, so that commands which name them work."""

_REFILED = {
    "chen-williams.table3.control.seam-terms": "differs",
    "chen-li.gresho.erratum.constants": "damage",
    "chen-li.table3.erratum.final-time": "damage",
    "lederer.imex.erratum.order": "damage",
    "lederer.interior-penalty.erratum.load": "damage",
    "lederer.split-theta.erratum.step3": "damage",
    "montlaur.appendix-c.erratum.literal": "damage",
    "montlaur.basis.erratum.quadratic": "damage",
    "montlaur.cdg.erratum.no-interior-penalty": "differs",
    "montlaur.convection.control.lower-hybrid-order": "differs",
    "montlaur.convection.erratum.sign": "damage",
    "montlaur.dofs.control.galerkin": "differs",
    "montlaur.dofs.erratum.thesis": "damage",
    "montlaur.form.control.any-constant": "differs",
    "montlaur.inf-sup.erratum.slope": "differs",
    "montlaur.orders.erratum.hybrid-unweighted": "differs",
}
_STALLED = [f"gamma1e6.k{k}.n{n}" for k in range(3) for n in (40, 50)]
_GRESHO = "flows.gresho.viscous"

FORMER_IDS = {
    **{
        old: old.replace(".erratum.", f".{role}.").replace(".control.", f".{role}.")
        for old, role in _REFILED.items()
    },
    **{f"chen-li.table5.erratum.{run}": f"chen-li.table5.converged.{run}" for run in _STALLED},
    "chen-li.table2.erratum.domain.error": "chen-li.table2.control.domain.error",
    "lederer.peclet.control.scalar-dg": "lederer.peclet.scalar-dg",
    "lederer.split-theta.erratum.step2": "lederer.split-theta.step2",
    "lederer.upwind-hdg.control.turning-wind": "lederer.upwind-hdg.control.inflow-data",
    "montlaur.splitting.control.pressure-robust": "montlaur.theorem2-1-2.differs.velocity-bound",
    **{f"{_GRESHO}.bdf3.k{k}.n40": f"{_GRESHO}.open.k{k}" for k in (1, 2, 3)},
    **{f"{_GRESHO}.bdf3.k{k}.n10": f"{_GRESHO}.central.n10" for k in (1, 2)},
    f"{_GRESHO}.bdf2.k1.n40": f"{_GRESHO}.open.k1",
    f"{_GRESHO}.control.central.n10": f"{_GRESHO}.central.n10",
    f"{_GRESHO}.control.central.n40": f"{_GRESHO}.open.k1",
    f"{_GRESHO}.control.upwind.n40": f"{_GRESHO}.open.k1",
}
