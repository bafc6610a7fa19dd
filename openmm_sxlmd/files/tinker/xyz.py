"""The atoms of a Tinker xyz file, or of one frame of an archive."""

import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...latent.model import Array
from ..cell import box_vectors
from ..text import InputError, check_size, numbered_lines, pick_frame, printable, read_text
from .lines import plain


class Atoms(NamedTuple):
    """`partners` has each atom's bonded atoms, counted from 0. Lengths are in nm."""

    path: str  # for messages
    types: list[int]
    partners: list[list[int]]
    positions: Array
    box: Array | None  # the vectors as rows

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
    return _atoms(path, *pick_frame(path, _frames(path, lines), frame))


def _frames(
    path: str | Path, lines: Iterator[tuple[int, str]]
) -> Iterator[tuple[list[str], list[tuple[int, str]]]]:
    """The words of each frame's box line, if it has one, and its atoms' lines."""
    for number, title in lines:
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
    return Atoms(str(path), types, partners, np.array(positions), _box(path, cell))


def _box(path: str | Path, cell: list[str]) -> Array | None:
    values = [_real(word) for word in itertools.takewhile(_is_number, cell[:6])]
    if not any(values[:3]):
        return None
    if len(values) not in (3, 6):
        raise InputError(path, "the box line needs three edges and three angles. Correct it")
    return box_vectors(path, [0.1 * edge for edge in values[:3]], values[3:] or [90.0] * 3)
