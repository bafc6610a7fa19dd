"""The positions, velocities and box of a `.dyn` file, from which Tinker continues a run."""

import itertools
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...latent.model import Array
from ..text import InputError, numbered_lines, printable, read_text
from .lines import plain
from .xyz import Atoms, boxes_of

Rows = Iterator[tuple[int, str]]

_NAME = re.compile(r"\.dyn(_\d+)?(\.gz)?$", re.I)
_EXPONENT = re.compile(r"d|(?<=\d)(?=[-+]\d{3}\b)")  # Fortran drops the D before three digits.


def is_dyn(path: str | Path) -> bool:
    return _NAME.search(str(path)) is not None


def continue_run(atoms: Atoms, files: Sequence[str | Path]) -> tuple[Atoms, list[str | Path]]:
    """The atoms as the `.dyn` file among `files` has them, if there is one, and the other files."""
    named = [name for name in files if is_dyn(name)]
    if len(named) > 1:
        raise InputError(named[1], "this is a second .dyn file. Name only the one to continue from")
    if named:
        atoms = _read_dyn(named[0], atoms)
    else:
        _warn_of_unread(Path(atoms.path))
    return atoms, [name for name in files if not is_dyn(name)]


def _warn_of_unread(xyz: Path) -> None:
    stem = Path(re.sub(r"\.gz$", "", xyz.name, flags=re.I)).stem.lower()
    for path in sorted(xyz.parent.glob("*.[dD][yY][nN]*")):
        if is_dyn(path) and _NAME.sub("", path.name).lower() == stem:
            warnings.warn(
                f"{printable(str(path))} is not read, though Tinker's dynamic would continue from "
                "it. Name it among the files to take its positions, velocities and box",
                stacklevel=2,
            )
            return


def _read_dyn(path: str | Path, atoms: Atoms) -> Atoms:
    rows, count = numbered_lines(read_text(path)), len(atoms.types)
    _title(path, rows, "number of atoms")
    if (stated := "".join(plain(next(rows, (0, ""))[1]).split()[:1])) != str(count):
        raise InputError(
            path,
            f"it is for {printable(stated[:20]) or 'no'} atoms, but {printable(atoms.path)} has "
            f"{count}. Name the .dyn file of this structure",
        )
    cell = _block(path, rows, "box", 2)
    positions = _block(path, rows, "atomic positions", count)
    velocities = _block(path, rows, "atomic velocities", count)
    _title(path, rows, "accelerations")  # So the last velocity is whole.
    box, written = boxes_of(path, cell.ravel().tolist())
    moved = atoms if box is None else atoms._replace(box=box, written_box=written)
    return moved._replace(positions=0.1 * positions, velocities=0.1 * velocities, start=atoms)


def _title(path: str | Path, rows: Rows, subject: str) -> None:
    number, line = next(rows, (0, ""))
    words = " ".join(plain(line).lower().split())
    if not number:
        raise InputError(path, f"the file is truncated before the {subject}. Copy it again")
    if "translational" in words:
        raise InputError(
            path, "it is of a run with rigid bodies, and has no atoms' velocities. Leave it out"
        )
    if subject not in words:
        raise InputError(
            path, f"line {number} should be the title of the {subject}. Copy the file again"
        )


def _block(path: str | Path, rows: Rows, subject: str, count: int) -> Array:
    _title(path, rows, subject)
    values = np.empty((count, 3))
    for index, (number, line) in zip(range(count), itertools.chain(rows, [(0, "")]), strict=False):
        if not number:
            raise InputError(path, f"the file is truncated within the {subject}. Copy it again")
        try:
            x, y, z = map(float, _EXPONENT.sub("e", plain(line).lower()).replace(",", " ").split())
        except ValueError:
            x = y = z = np.nan
        if not np.isfinite(x + y + z):
            raise InputError(
                path,
                f"line {number} needs three numbers of the {subject}, but has "
                f"{printable(line.strip())[:80]!r}. Copy the file again, or use an earlier one",
            )
        values[index] = x, y, z
    return values
