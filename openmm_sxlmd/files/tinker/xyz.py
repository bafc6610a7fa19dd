"""The atoms of a Tinker xyz file, or of one frame of an archive."""

import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...latent.model import Array
from ..cell import box_vectors, written_vectors
from ..text import InputError, check_size, numbered_lines, pick_frame, printable, read_text
from .lines import plain

_MOST_BONDS = 16  # of one atom. Tinker's own limit is 8.
# The chains of three bonds, which set the cost of the valence terms. Diamond has 18 for each atom.
_MOST_CHAINS, _MOST_CHAINS_PER_ATOM = 50_000, 30


class Atoms(NamedTuple):
    """`partners` has each atom's bonded atoms, counted from 0. Lengths are in nm."""

    path: str  # for messages
    types: list[int]
    partners: list[list[int]]
    positions: Array
    box: Array | None  # the vectors as rows, reduced as OpenMM needs them
    written_box: Array | None = None  # the same before that
    velocities: Array | None = None  # in nm/ps, from a .dyn file
    start: "Atoms | None" = None  # those of the xyz file, if a .dyn file has moved them

    @property
    def bonds(self) -> list[tuple[int, int]]:
        return [(i, k) for i, partners in enumerate(self.partners) for k in partners if k > i]

    def warn_of(self, atoms: list[int], problem: str) -> None:
        """One warning for all these atoms, if there are any. Their names replace the {}."""
        if atoms:
            named = f"atom {atoms[0] + 1} (type {self.types[atoms[0]]})"
            if len(atoms) > 1:
                kinds = " ".join(map(str, sorted({self.types[atom] for atom in atoms[1:]})))
                named += f" or {len(atoms) - 1} more (types {kinds})"
            warnings.warn(f"{printable(self.path)}: {problem.format(named)}", stacklevel=2)


def read_xyz(path: str | Path, frame: int = 0, text: bytes | None = None) -> Atoms:
    """`frame` counts from 0, or from the end if negative. `text` spares reading the file again."""
    lines = numbered_lines(read_text(path) if text is None else text)
    atoms = _atoms(path, *pick_frame(path, _frames(path, lines), frame))
    for number, line in itertools.islice(lines, 1):
        _check_title(path, number, line)
    return atoms


def _check_title(path: str | Path, number: int, line: str) -> None:
    """What follows a frame must not be one more of its atoms."""
    words = _words(line)
    if len(words) > 5 and not _is_number(words[1]) and all(map(_is_number, words[2:6])):
        raise InputError(
            path,
            f"line {number} holds an atom, but no first line counts it. Correct the number of "
            "atoms at the top of its frame",
        )


def _frames(
    path: str | Path, lines: Iterator[tuple[int, str]]
) -> Iterator[tuple[list[str], list[tuple[int, str]]]]:
    """The words of each frame's box line, if it has one, and its atoms' lines."""
    for index, (number, title) in enumerate(lines):
        if index:
            _check_title(path, number, title)
        count = "".join(plain(title).split()[:1])
        if not (count.isascii() and count.isdecimal() and len(count) < 20 and int(count)):
            raise InputError(path, f"line {number} must start with the number of atoms. Correct it")
        check_size(path, int(count))
        rows = list(itertools.islice(lines, 1))
        cell = _words(rows[0][1]) if rows else []
        if len(cell) >= 3 and all(map(_is_number, cell[:3])):
            rows = []
        else:
            cell = []
        rows += itertools.islice(lines, int(count) - len(rows))
        if any(len(words := _words(row)) == 4 and not words[0].isdigit() for _, row in rows[:2]):
            raise InputError(
                path,
                "this xyz file has no atom types or bonds. Give a Tinker xyz, PDB or mmCIF file",
            )
        if len(rows) < int(count):
            raise InputError(
                path, f"the file is truncated: it has {len(rows)} of {count} atoms. Copy it again"
            )
        yield cell, rows


def _words(line: str) -> list[str]:
    return plain(line).split("#")[0].split("!")[0].split()


def _real(word: str) -> float:
    return float(word.lower().replace("d", "e"))


def _is_number(word: str) -> bool:
    try:
        _real(word)
    except ValueError:
        return False
    return True


def _atoms(path: str | Path, cell: list[str], rows: list[tuple[int, str]]) -> Atoms:
    index: dict[int, int] = {}
    types, positions, listed = [], [], []
    for number, row in rows:
        words = _words(row)
        try:
            label = int(words[0])
            positions.append([0.1 * _real(words[column]) for column in (2, 3, 4)])
            types.append(int(words[5]))
            bonded = map(int, itertools.takewhile(_is_number, words[6:]))
            listed.append([other for other in dict.fromkeys(bonded) if other])
        except (ValueError, IndexError) as error:
            raise InputError(
                path,
                f"line {number} is truncated or damaged ({printable(row.strip())[:80]!r}). "
                "It needs a number, a name, x, y, z, a type and the bonded atoms",
            ) from error
        if len(listed[-1]) > _MOST_BONDS:
            raise InputError(
                path,
                f"line {number} gives atom {label} {len(listed[-1])} bonds, and the limit is "
                f"{_MOST_BONDS}. Correct the line",
            )
        if index.setdefault(label, len(types) - 1) != len(types) - 1:
            raise InputError(path, f"line {number} repeats atom {label}. Number the atoms anew")
    for label, atom in index.items():
        for other in listed[atom]:
            if other == label or other not in index or label not in listed[index[other]]:
                raise InputError(
                    path,
                    f"atom {label} lists a bond to atom {other}, which does not list it back. "
                    "The file is truncated or damaged: copy it again",
                )
    partners = [[index[other] for other in others] for others in listed]
    chains = sum((len(own) - 1) * (len(partners[n]) - 1) for own in partners for n in own) // 2
    if chains > _MOST_CHAINS + _MOST_CHAINS_PER_ATOM * len(types):
        raise InputError(
            path, f"the bonds make {chains:,} torsions, far more than any molecule's. Correct them"
        )
    values = [_real(word) for word in itertools.takewhile(_is_number, cell[:6])]
    return Atoms(str(path), types, partners, np.array(positions), *boxes_of(path, values))


def boxes_of(path: str | Path, values: list[float]) -> tuple[Array | None, Array | None]:
    """The reduced and the written box, from edges in angstrom and angles. A zero is a default."""
    if not any(values[:3]):
        return None, None
    if len(values) not in (3, 6):
        raise InputError(path, "the box line needs three edges and three angles. Correct it")
    edges = [0.1 * (edge or values[0]) for edge in values[:3]]
    angles = [angle or 90.0 for angle in values[3:] or [0.0] * 3]
    return box_vectors(path, edges, angles), written_vectors(edges, angles)
