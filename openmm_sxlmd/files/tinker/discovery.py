"""Find the key and parameter files of a structure, as Tinker does."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from ..text import MAX_PARAMETER_LINES, InputError, printable, read_text
from .force_field import ForceField
from .header import is_poltype_header, standard_header
from .lines import Line, split_lines
from .unread import warn_of_unread

_NAMING = ("parameters", "parameter")


def read_force_field(xyz: str | Path, files: Sequence[str | Path] = ()) -> ForceField:
    """Read `files`, or else the key file beside `xyz`, and what a `parameters` line names.

    Key files override parameter files, and a later of `files` overrides an earlier one of its kind.
    The files of several `parameters` lines are read as one, as in Tinker.
    """
    beside = _key_beside(Path(xyz))
    namesake = _existing(Path(xyz).parent / f"{_stem(Path(xyz))}.prm")
    if not (files or beside or namesake):
        raise InputError(
            xyz,
            f"neither {printable(_stem(Path(xyz)))}.key nor tinker.key is beside it. A Tinker xyz "
            "file needs its .prm and .key files: name them (with --forcefield, on a command line)",
        )
    if any(str(name).lower().endswith(".xml") for name in files):
        raise InputError(xyz, "a Tinker xyz file needs its .prm and .key files, not OpenMM's XML")
    given = {str(name): _read(name) for name in files or [str(beside or namesake)]}
    keys = {name: lines for name, lines in given.items() if is_key_file(name, lines)}
    parameters = {name: lines for name, lines in given.items() if name not in keys}
    if not keys and beside is not None:
        warnings.warn(
            f"{printable(str(beside))} is not read, because other files were named. "
            "Name it too if it belongs to this structure",
            stacklevel=2,
        )
    stated = [line for lines in keys.values() for line in lines if line.keyword in _NAMING]
    naming = [line for line in stated if _names_a_file(line)]
    followed = not parameters
    if followed:
        parameters = dict(map(_follow, naming))
        if namesake is not None and not stated:
            parameters = {str(namesake): _read(namesake)}
    else:
        _warn_of_replaced(naming, parameters)
    force_field = ForceField()
    for name, lines in parameters.items():
        force_field.add(name, lines, is_key=False, continues=followed)
    for name, lines in keys.items():
        force_field.add(name, lines, is_key=True)
    prose = [line for line in stated if line not in naming and line.words[:1] != ["none"]]
    warn_of_unread(force_field.unread + prose)
    return force_field


def _read(path: str | Path) -> list[Line]:
    try:
        return list(split_lines(path, read_text(path, MAX_PARAMETER_LINES)))
    except InputError:
        if is_key_file(path) and os.path.getsize(path) < 16:
            return []  # An empty key file asks for the defaults.
        raise


def is_key_file(path: str | Path, lines: Sequence[Line] = ()) -> bool:
    name = Path(path).name.lower()
    return ".key" in name or (".prm" not in name and any(map(_names_a_file, lines)))


def _stem(xyz: Path) -> str:
    return Path(re.sub(r"\.gz$", "", xyz.name, flags=re.I)).stem


def _key_beside(xyz: Path) -> Path | None:
    return _existing(xyz.parent / f"{_stem(xyz)}.key", xyz.parent / "tinker.key")


def _existing(*paths: Path) -> Path | None:
    """The first that exists. Files from Windows and macOS may differ from their name in case."""
    for path in paths:
        if os.path.isfile(path):
            return path
        if os.path.isdir(path.parent):
            for other in sorted(path.parent.iterdir()):
                if other.name.lower() == path.name.lower() and other.is_file():
                    return other
    return None


def _names_a_file(line: Line) -> bool:
    if line.keyword not in _NAMING or line.words[:1] in ([], ["none"]):
        return False
    first = line.words[0]
    return len(line.words) == 1 or not first.isalpha() or _named_file(line) is not None


def _written_name(line: Line) -> str:
    quoted = re.match(r"""(["'])(.+?)\1""", line.rest)
    return quoted[2] if quoted else re.split(r"[\s#!]", line.rest)[0]


def _named_file(line: Line) -> Path | None:
    """The file of a `parameters` line: beside the key file, or else in the working folder."""
    name = _written_name(line)
    spellings = [name]
    for code_page in ("gbk", "cp932", "cp949", "cp1252"):
        spellings.append(name.encode("utf-8", "surrogateescape").decode(code_page, "replace"))
    return _existing(
        *(
            folder / os.path.expanduser(spelling.replace("\\", "/") + suffix)
            for folder in (Path(line.path).parent, Path())
            for spelling in dict.fromkeys(spellings)
            for suffix in (".prm", "", ".prm.gz")
        )
    )


def _follow(line: Line) -> tuple[str, list[Line]]:
    if path := _named_file(line):
        return str(path), _read(path)
    name = printable(_written_name(line))
    if not is_poltype_header(name):
        raise line.error(
            f"names {name}, which was not found. Correct the path, "
            "or name the .prm file along with the key file"
        )
    if copy := _existing(Path(line.path).parent / PureWindowsPath(name).with_suffix(".prm").name):
        line.warn(f"names {name}, which was not found. The copy beside the key file is read")
        return str(copy), _read(copy)
    line.warn(
        f"names Poltype's header {name}, which was not found. "
        "AMOEBA's standard rules are taken in its place"
    )
    return standard_header(line.path)


def _warn_of_replaced(naming: list[Line], parameters: dict[str, list[Line]]) -> None:
    names = {_stem(Path(name)).lower() for name in parameters}
    for line in naming:
        path = _named_file(line)
        if path is not None and _stem(path).lower() not in names:
            line.warn("is not followed, because other parameter files were named")
