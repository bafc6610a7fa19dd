"""PDB and mmCIF files, through OpenMM's readers, with the checks that those lack."""

import io
import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openmm import app

from ..latent.model import Array
from .cell import in_nm
from .text import InputError, check_size, decode, numbered_lines, pick_frame, printable

_ATOM_RECORDS = ("ATOM  ", "HETATM")
_NEXT_ATOM = re.compile(rb"\n(?:ATOM  |HETATM)")
_END_OF_MODEL = re.compile(rb"\n(?:END|MODEL\b)")
# A line with an atom's keyword or its coordinates, which is no atom record and no other record.
_STRAY_ATOM = re.compile(
    rb"^(?!ATOM  |HETATM|[ \t]*(?i:[#!;]|REMARK|HEADER|TITLE|COMPND|JRNL|USER|CRYST1|ORIGX|SCALE"
    rb"|MTRIX|TVECT|SIGATM))"
    rb"(?:[^\w\n]*(?i:ATOM|HETATM)[^\w\n]*\d|.*?(?:\.\d{3}[- \t\d]{1,12}){2}\.\d{3})"
    rb"|^(?:ATOM  |HETATM|CRYST1).{48,}(?:ATOM  |HETATM)",
    re.M,
)


def is_pdb(text: bytes) -> bool:
    return text.startswith((b"ATOM  ", b"HETATM")) or _NEXT_ATOM.search(text) is not None


def is_mmcif(text: bytes) -> bool:
    found = text.find(b"_atom_site.id")
    found = found if found >= 0 else text.find(b"_atom_site.")
    return found >= 0 and not text[text.rfind(b"\n", 0, found) + 1 : found].strip()


def read_pdb(path: str | Path, text: bytes, frame: int) -> tuple[app.Topology, Array]:
    start, end = pick_frame(path, _models(text), frame)
    count = _count_atoms(text, start, end)
    check_size(path, count)
    if stray := _STRAY_ATOM.search(text):
        number = 1 + text.count(b"\n", 0, stray.start())
        raise InputError(
            path,
            f"line {number} seems to hold an atom that would be lost. Each atom needs its own "
            "line, starting with 'ATOM  ' or 'HETATM'. Mend the line, or start it with REMARK",
        )
    if end == len(text):
        raise InputError(
            path,
            f"the file seems truncated: no END record follows its {count} atoms. "
            "Copy it again or, if it is whole, add a last line END",
        )
    model = [line for _, line in numbered_lines(text[start:end])]
    for line in (line for line in model if line.startswith(_ATOM_RECORDS)):
        try:
            for column in (30, 38, 46):
                float(line[column : column + 8])
        except ValueError as error:
            raise InputError(
                path, f"columns 31 to 54 must hold x, y and z. Mend the line {line.rstrip()[:80]!r}"
            ) from error
    # A box that follows the atoms is the next model's, unless none came before them.
    cell = _records(text, b"CRYST1", start)[-1:] or _records(text, b"CRYST1", end)[-1:]
    atoms = [line for line in model if line.startswith((*_ATOM_RECORDS, "TER"))]
    pdb = _read_with(app.PDBFile, "PDB", path, [*cell, *atoms, *_records(text, b"CONECT"), "END"])
    _warn_of_skipped(path, count - pdb.topology.getNumAtoms())
    sizes = {_count_atoms(text, *span) for span in itertools.islice(_models(text), 2)} - {count}
    if sizes:
        warnings.warn(
            f"{printable(str(path))}: {count} atoms are read, but not the {min(sizes)} that an "
            "END, ENDMDL or MODEL line parts from them. If all are one structure, remove that line",
            stacklevel=2,
        )
    return pdb.topology, in_nm(pdb.positions)


def _count_atoms(text: bytes, start: int, end: int) -> int:
    return 1 + sum(text.count(f"\n{name}".encode(), start + 1, end) for name in _ATOM_RECORDS)


def _warn_of_skipped(path: str | Path, lines: int) -> None:
    if lines > 0:
        warnings.warn(
            f"{printable(str(path))}: {lines} of the atoms' lines are not read. An atom that has "
            "alternate locations, or whose name is repeated in its residue, is read only once",
            stacklevel=2,
        )


def _models(text: bytes) -> Iterator[tuple[int, int]]:
    """Where each model's atoms start and end. The next MODEL ends one as well as ENDMDL does."""
    found = re.match(rb"ATOM  |HETATM", text) or _NEXT_ATOM.search(text)
    while found:
        mark = _END_OF_MODEL.search(text, found.end())
        end = mark.start() if mark else len(text)
        yield found.start(), end
        found = _NEXT_ATOM.search(text, end)


def _records(text: bytes, name: bytes, end: int | None = None) -> list[str]:
    later = re.compile(rb"\n(" + name + rb".*)").findall(text, 0, len(text) if end is None else end)
    first = re.match(name + rb".*", text)
    return [decode(line) for line in ([first[0]] if first else []) + later]


def read_mmcif(path: str | Path, text: bytes, frame: int) -> tuple[app.Topology, Array]:
    check_size(path, text.count(b"ATOM ") + text.count(b"HETATM"))
    lines = [line for _, line in numbered_lines(text)]
    rows = [line for line in lines if line.lstrip().startswith(("ATOM", "HETATM"))]
    if len(rows) > 1 and rows[-1] is lines[-1] and len(rows[-1].split()) < len(rows[-2].split()):
        raise InputError(path, "the file is truncated within its last atom. Copy it again")
    cif = _read_with(app.PDBxFile, "mmCIF", path, lines)
    model = pick_frame(path, iter(range(cif.getNumFrames())), frame)
    positions = in_nm(cif.getPositions(frame=model))
    if len(positions) != cif.topology.getNumAtoms():
        raise InputError(path, f"model {model} lacks atoms of the first. Choose another --frame")
    read = sum(len(cif.getPositions(frame=n)) for n in range(cif.getNumFrames()))
    _warn_of_skipped(path, sum(row.split()[0] in ("ATOM", "HETATM") for row in rows) - read)
    return cif.topology, positions


def _read_with(reader: type, kind: str, path: str | Path, lines: list[str]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", message=".*duplicate atom")
            return reader(io.StringIO("\n".join(lines) + "\n"))
    except Exception as error:  # OpenMM's parsers fail with whatever they trip over.
        raise InputError(
            path,
            f"this is truncated or not valid {kind} ({printable(str(error))[:200]}). "
            "Copy or export it again",
        ) from error
