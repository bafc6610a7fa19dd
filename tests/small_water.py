"""A box of 112 waters near 298 K, in each format that users bring."""

import gzip
import io
from pathlib import Path

from openmm import app, unit

PDB = Path(__file__).parent / "data" / "water112.pdb.gz"
EDGE = 15.0  # angstrom
XML = "amoeba14_water.xml"

# The published AMOEBA14 values in Tinker's own units, so independent of the XML's conversions.
PRM = """\
bond-cubic -2.55
bond-quartic 3.793125
angle-cubic -0.014
angle-quartic 0.000056
angle-pentic -0.0000007
angle-sextic 0.000000022
vdwtype BUFFERED-14-7
radiusrule CUBIC-MEAN
radiustype R-MIN
radiussize DIAMETER
epsilonrule HHG
vdw-13-scale 0.0
vdw-14-scale 1.0
vdw-15-scale 1.0
atom 1 1 O "water O" 8 15.995 2
atom 2 2 H "water H" 1 1.008 1
vdw 1 3.5791 0.1512
vdw 2 2.1176 0.0105 0.8028
bond 1 2 556.82 0.9565
angle 2 1 2 48.98 107.91
ureybrad 2 1 2 -8.62 1.5467
multipole 1 -2 -2 -0.42616
    0.0 0.0 0.06251
    0.17576
    0.0 -0.23160
    0.0 0.0 0.05584
multipole 2 1 2 0.21308
    -0.10117 0.0 -0.27171
    0.12283
    0.0 0.08950
    -0.06989 0.0 -0.21233
polarize 1 0.920 0.39 2
polarize 2 0.539 0.39 1
"""


def written(writer, topology, positions):
    stream = io.StringIO()
    writer.writeFile(topology, positions, stream)
    return stream.getvalue()


def pdb_text():
    return gzip.decompress(PDB.read_bytes()).decode()


def box():
    return app.PDBFile(io.StringIO(pdb_text()))


def cif_text():
    pdb = box()
    return written(app.PDBxFile, pdb.topology, pdb.positions)


def xyz_text(with_box=True):
    positions = box().positions.value_in_unit(unit.angstrom)
    lines = [f"{len(positions)} water"] + [f"{EDGE} {EDGE} {EDGE} 90.0 90.0 90.0"] * with_box
    for number, (x, y, z) in enumerate(positions, start=1):
        oxygen = number - (number - 1) % 3
        name, rest = (
            ("O", f"1 {number + 1} {number + 2}") if number == oxygen else ("H", f"2 {oxygen}")
        )
        lines.append(f"{number} {name} {x:.6f} {y:.6f} {z:.6f} {rest}")
    return "\n".join(lines) + "\n"


def save(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
