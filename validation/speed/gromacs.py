"""The fixed-charge production run in GROMACS, as one more runner of a race."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from openmm import app, unit

from openmm_sxlmd.studies.bench.runners import FRICTION, PRODUCTION_STEP_FS, TEMPERATURE

COMMON = "coulombtype = PME\nrcoulomb = 0.9\nrvdw = 0.9\nDispCorr = EnerPres\n"
RELAX = COMMON + "integrator = steep\nnsteps = 50\n"
RUN = COMMON + (
    f"integrator = md\ndt = {PRODUCTION_STEP_FS / 1000}\nconstraints = h-bonds\ntc-grps = System\n"
    f"tcoupl = v-rescale\ntau-t = {1 / FRICTION}\nref-t = {TEMPERATURE}\n"
    f"gen-vel = yes\ngen-temp = {TEMPERATURE}\n"
)


def is_installed():
    return shutil.which("gmx") is not None


class Gromacs:
    """Amber99SB and rigid TIP3P. GROMACS places the hydrogens anew, so it first relaxes them."""

    step_fs, convert_seconds, integrator = PRODUCTION_STEP_FS, None, None

    def __init__(self, structure, threads):
        self._folder, self._threads = tempfile.TemporaryDirectory(), threads
        self.steps = max(400, 6_000_000 // len(structure.positions))
        folder = Path(self._folder.name)
        with (folder / "given.pdb").open("w") as stream:
            app.PDBFile.writeFile(structure.topology, structure.positions * unit.nanometer, stream)
        (folder / "relax.mdp").write_text(RELAX)
        (folder / "run.mdp").write_text(RUN)
        self._call("pdb2gmx -f given.pdb -ff amber99sb -water tip3p -ignh")
        # The warning is of a protein's net charge, which the other runs have too.
        self._call("grompp -f relax.mdp -c conf.gro -o relax.tpr -maxwarn 1")
        self._call(f"mdrun -deffnm relax -nt {threads}")
        self._call("grompp -f run.mdp -c relax.gro -o run.tpr -maxwarn 1")
        self.build = {
            key: re.search(rf"{label}:\s*(\S+)", self._call("--version"))[1]
            for key, label in (("version", "GROMACS version"), ("simd", "SIMD instructions"))
        }

    def _call(self, arguments):
        command = ["gmx", "-nobackup", *arguments.split()]
        done = subprocess.run(command, cwd=self._folder.name, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"gmx {arguments} failed:\n{done.stderr[-2000:]}")
        return done.stdout + done.stderr

    def turn(self):
        """The seconds a step, by GROMACS's own clock, which leaves out the first half."""
        flags = f"-deffnm run -nt {self._threads} -nsteps {self.steps} -resethway -noconfout"
        ns_per_day = float(re.search(r"Performance:\s*(\S+)", self._call(f"mdrun {flags}"))[1])
        return 0.0864 * self.step_fs / ns_per_day
