"""Run `sxlmd binding` briefly on villin, with a ligand from `sxlmd ligand`.

The ligand is laid against villin's tryptophan, and the command builds the box. The windows are far
too few and too short for a free energy: this shows that the steps fit together.

    python validation/binding/villin.py phenol.xyz amoeba09.prm --out DIR

The same command resumes. The result is DIR/study/summary.json.
"""

import argparse
from pathlib import Path

import numpy as np
from openmm import app, unit
from scipy.spatial import cKDTree

from openmm_sxlmd import cli
from openmm_sxlmd.files.cell import in_nm

FLAGS = (
    "--quick --equilibrate 2 --length 1 --vdw 0 0.5 0.56 0.6 0.65 0.75 1 --electrostatics 0 0.7 1"
)
CLOSEST = 0.24  # nm between the ligand's atoms and villin's


def write_complex(ligand: app.PDBFile, path: Path) -> None:
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
    model = app.Modeller(pdb.topology, pdb.positions)
    model.delete([r for r in model.topology.residues() if r.name in ("HOH", "Cl")])
    protein, own = in_nm(model.positions), in_nm(ligand.positions)
    ring = [atom.index for atom in model.topology.atoms() if atom.residue.name == "TRP"]
    shifts = np.random.default_rng(1).uniform(-1, 1, (20000, 1, 3))
    poses = own - own.mean(axis=0) + protein[ring].mean(axis=0) + shifts
    gaps = cKDTree(protein).query(poses)[0]
    clear = gaps.min(axis=1) > CLOSEST
    model.add(ligand.topology, poses[clear][gaps[clear].mean(axis=1).argmin()] * unit.nanometer)
    model.topology.setPeriodicBoxVectors(None)
    with path.open("w") as file:
        app.PDBFile.writeFile(model.topology, model.positions, file)


def sxlmd(*words: object) -> None:
    if status := cli.main(list(map(str, words))):
        raise SystemExit(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("xyz")
    parser.add_argument("forcefield")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    args, machines = parser.parse_known_args()
    out, structure = args.out, args.out / "complex.pdb"
    if not structure.exists():
        out.mkdir(parents=True, exist_ok=True)
        sxlmd("ligand", args.xyz, "--forcefield", args.forcefield, "--out", out / "ligand")
        write_complex(app.PDBFile(str(out / "ligand.pdb")), structure)
    files = "--forcefield", "amoeba2018.xml", out / "ligand.xml", "--out", out / "study"
    sxlmd("binding", structure, "--ligand", "not protein", *files, *FLAGS.split(), *machines)


if __name__ == "__main__":
    main()
