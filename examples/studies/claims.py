"""A pressure-robust method's velocity error does not grow as the viscosity falls."""

from verify.api import claim, solve


def stays(method):
    high, low = (solve(method, "../cellular-flow.toml", 8, nu=nu) for nu in (1, 1e-6))
    growth = low.velocity_l2.item() / high.velocity_l2.item()
    return growth < 1.01, f"it grows by the factor {growth:.3g}"


@claim("From nu = 1 to 1e-6, the velocity error of hdiv-dg stays as it is.")
def robust():
    return stays("hdiv-dg")


@claim("So does that of Taylor-Hood elements.", control=True)
def taylor_hood():
    return stays("taylor-hood")
