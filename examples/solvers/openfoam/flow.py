"""icoFoam on a periodic box. The files in system/ and constant/ are the rest of its case."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np

job = dict(line.split(maxsplit=1) for line in Path("job.txt").read_text().splitlines())
n = int(job["n"])
ticks = [np.linspace(float(job[f"{a}min"]), float(job[f"{a}max"]), 2 * n + 1)[1::2] for a in "xy"]
centres = np.column_stack([axis.ravel() for axis in np.meshgrid(*ticks)])
if not Path("values.txt").exists():
    np.savetxt("ask.txt", np.pad(centres, ((0, 0), (0, 1))), "%.17g")
    sys.exit()


def write_field(name, kind, dimensions, values):
    Path("0").mkdir(exist_ok=True)
    Path("0", name).write_text(
        f"FoamFile {{ version 2.0; format ascii; class vol{kind}Field; object {name}; }}\n"
        f"dimensions [{dimensions} 0 0 0 0]; internalField {values};\n"
        'boundaryField { "(left|right|bottom|top)" { type cyclic; } defaultFaces { type empty; } }'
    )


def read_field(path):
    body = re.search(r"internalField[^(]*(\(.*?);", path.read_text(), re.DOTALL)[1]
    return np.array(re.sub("[()]", " ", body).split(), dtype=float).reshape(n * n, -1)


data = np.genfromtxt("values.txt", names=True)
rows = "".join(f"({u:.17g} {v:.17g} 0)" for u, v in data[["initial_x", "initial_y"]])
write_field("U", "Vector", "0 1 -1", f"nonuniform List<vector> {n * n}({rows})")
write_field("p", "Scalar", "0 2 -2", "uniform 0")
for program in ("blockMesh", "icoFoam"):
    subprocess.run([program], check=True)
for folder in Path().glob("[0-9]*"):
    if step := round(float(folder.name) / float(job["dt"])):
        table = np.hstack([centres, read_field(folder / "U")[:, :2], read_field(folder / "p")])
        np.savetxt(f"fields-{step}.txt", table, "%.17g", header="x y u v p")
