"""The built-in methods by name."""

from verify.methods.base import Method
from verify.methods.bernardi_raugel import BernardiRaugel
from verify.methods.crouzeix_raviart import CrouzeixRaviart
from verify.methods.discontinuous import DG1, DG2, DGClassic
from verify.methods.hdg import HDG, HdivHDG
from verify.methods.hdiv_dg import HdivDG
from verify.methods.ipm import IPM, IPMP
from verify.methods.labeur_wells import LabeurWells
from verify.methods.lifted import CDG, LDG
from verify.methods.mcs import MCS
from verify.methods.mini import Mini
from verify.methods.p2_bubble import P2Bubble
from verify.methods.p2_p0 import P2P0
from verify.methods.p3_p0 import P3P0
from verify.methods.scalar.continuous import SUPG, LeastSquares, ScalarGalerkin
from verify.methods.scalar.hybrid import ScalarHDG
from verify.methods.scalar.penalised import ScalarDG, ScalarNitsche
from verify.methods.scott_vogelius import ScottVogelius
from verify.methods.stabilised import Stabilised
from verify.methods.taylor_hood import TaylorHood
from verify.methods.unstable import P1P0, P1P1

METHODS: dict[str, type[Method]] = {
    family.name: family
    for family in (
        TaylorHood,
        Mini,
        P2P0,
        P3P0,
        P2Bubble,
        BernardiRaugel,
        ScottVogelius,
        CrouzeixRaviart,
        P1P1,
        P1P0,
        Stabilised,
        HdivDG,
        DG1,
        DG2,
        DGClassic,
        LabeurWells,
        HDG,
        HdivHDG,
        MCS,
        IPM,
        IPMP,
        CDG,
        LDG,
        ScalarGalerkin,
        SUPG,
        LeastSquares,
        ScalarNitsche,
        ScalarDG,
        ScalarHDG,
    )
}
