"""The parameters and settings that a list of key and parameter files amounts to."""

import math
import re
import warnings
from collections import deque
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ..text import InputError
from . import keywords
from .entries import (
    AtomType,
    Entry,
    Ids,
    drop_numbers,
    leading_ids,
    read_atom_type,
    read_entry,
    read_multipole,
)
from .lines import Line
from .unread import leaves_energy_alone

_NEGATIONS = ("false", "no", "off", "none", "0")


class ForceField:
    """Files are added in rising priority. All values stay in Tinker's units."""

    def __init__(self) -> None:
        self.paths: list[str] = []
        self.types: dict[int, AtomType] = {}
        self.tables: dict[str, dict[Ids, Entry]] = {kind: {} for kind in keywords.PARAMETERS}
        self.multipoles: dict[int, list[Entry]] = {}  # by type, or by minus an atom's number
        self.terms = set(keywords.TERMS)
        self.switched_off_by: dict[str, Line] = {}
        self.unread: list[Line] = []  # of key files, and not known to leave the energy alone
        self._settings: dict[str, list[Line]] = {}
        self._last_switch: dict[str, Line] = {}  # by term
        # These lines matter only to a structure that has their types. The keys are kind and ids.
        self._refused: dict[tuple[str, Ids], list[Line]] = {}
        self._broken: dict[tuple[str, Ids], tuple[InputError, bool]] = {}

    def add(self, path: str, lines: list[Line], is_key: bool, continues: bool = False) -> None:
        """A parameter file that `continues` the others is read as if all were one file."""
        self.paths.append(path)
        tables = self.tables if continues or is_key else {kind: {} for kind in self.tables}
        multipoles: dict[int, list[Entry]] = self.multipoles if continues else {}
        below = deque(lines)
        # A file that the user names, with a name that tells neither kind, may be meant as a key.
        is_prm = not is_key and (continues or ".prm" in Path(path).name.lower())
        while below:
            line = below.popleft()
            kind = keywords.SYNONYMS.get(line.keyword, line.keyword)
            if kind not in keywords.READ or _is_prose(kind, line, is_key):
                if is_key and not leaves_energy_alone(line):
                    self.unread.append(line)
            elif is_prm and _needs_key_file(kind, line):
                line.warn(
                    "has no effect in a parameter file, as in Tinker. Move it to the key file"
                )
                drop_numbers(below)
            elif kind in ("atom", "multipole") or kind in tables:
                count = keywords.PARAMETERS[kind][0] if kind in tables else 1
                ids = _canonical(kind, leading_ids(line, count))
                try:
                    if kind == "multipole":
                        entry = read_multipole(line, below)
                        multipoles.setdefault(entry.ids[0], []).append(entry)
                        continue
                    if kind == "atom":
                        self.types.update([read_atom_type(line)])
                    else:
                        _enter(tables[kind], kind, read_entry(kind, line, below), is_key)
                    if is_key:
                        self._broken.pop((kind, ids), None)
                except InputError as error:
                    self._broken[kind, ids] = error, is_key
                    drop_numbers(below)
            else:
                self._add_setting(kind, line, is_key)
        if not continues:
            for kind, table in tables.items():
                self.tables[kind].update(table)
            for owner, entries in multipoles.items():
                self.multipoles[owner] = entries + self.multipoles.get(owner, [])

    def _add_setting(self, kind: str, line: Line, is_key: bool) -> None:
        value = "".join(line.words[:1])
        if kind in keywords.SWITCHES:
            self._switch(kind.removesuffix("term"), line)
        elif kind == "forcefield":
            if value.startswith(keywords.OTHER_FORCE_FIELDS):
                name = line.rest.split()[0]
                raise line.error(f"{name} is not AMOEBA. Use an AMOEBA parameter file")
        elif kind in keywords.REFUSED:
            count = keywords.REFUSED[kind].classes
            ids = leading_ids(line, count)
            twins = self._refused.setdefault((kind, ids), [])
            if is_key and count:
                twins.clear()
            twins.append(line)
        elif kind in keywords.SETTINGS:
            if kind in keywords.FLAGS and value in _NEGATIONS:
                line.warn(f"is on, as in Tinker, despite its {value}. To end it, remove the line")
            self._settings.setdefault(kind, []).append(line)

    def _switch(self, term: str, line: Line) -> None:
        value = "".join(line.words[:1])[:4]
        if value not in ("", "none", "only", "true"):
            line.warn("switches nothing off, since Tinker knows only NONE and ONLY. Correct it")
        before = set(self.terms)
        self._last_switch[term] = line
        if term in ("valence", "nonbond"):
            own, other = keywords.VALENCE_TERMS, keywords.NONBONDED_TERMS
            if term == "nonbond":
                own, other = other, own
            self.terms -= {"none": own, "only": other}.get(value, frozenset())
        elif value == "only":
            self.terms = {term} | (self.terms & {"chgflx"})  # which is no term of its own
        elif value == "none":
            self.terms.discard(term)
        else:
            self.terms.add(term)
        self.switched_off_by.update(dict.fromkeys(before - self.terms, line))

    def check_lines(self, types: Collection[int]) -> None:
        """Refuse the broken and the unsupported lines that would act on atoms of these types."""
        classes = {self.types[kind].atom_class for kind in types if kind in self.types}
        by_type = keywords.BY_TYPE
        if (index := self.line("vdwindex")) and index.words[:1] == ["type"]:
            by_type |= keywords.BY_VDW_INDEX

        def occur(kind: str, ids: Ids) -> bool:
            return all(n <= 0 or n in (types if kind in by_type else classes) for n in ids)

        for (kind, ids), lines in self._refused.items():
            refusal = keywords.REFUSED[kind]
            if (not refusal.term or refusal.term in self.terms) and occur(kind, ids):
                for line in lines:
                    if not _is_zero(line, refusal):
                        raise line.error(refusal.reason)
        for term in keywords.DORMANT_TERMS:
            if term in self.terms and (switch := self._last_switch.get(term)):
                raise switch.error("switches on a term that OpenMM's AMOEBA lacks. Remove the line")
        for (kind, ids), (error, _) in self._broken.items():
            if occur(kind, ids):
                raise error
        for error, is_key in self._broken.values():
            if is_key:
                warnings.warn(f"{error}. It is passed over, as no atom has its types", stacklevel=2)

    def drop(self, *names: str) -> None:
        """Forget these settings, so as to use the parameters in other surroundings.

        Restraints that remain are refused: their points and ranges are those of the old ones.
        """
        for name in names:
            self._settings.pop(name, None)
        if "restrain" in self.terms and (line := self.line(*keywords.RESTRAINTS)):
            raise line.error(
                "has no place when the molecule is put in new surroundings, as for a hydration "
                "free energy. Remove the line"
            )

    def find(self, kind: str, *ids: int) -> Entry | None:
        """The parameter line of these types or classes, written in either order."""
        return self.tables[kind].get(_canonical(kind, ids))

    def lines(self, keyword: str) -> list[Line]:
        return self._settings.get(keyword, [])

    def line(self, *names: str) -> Line | None:
        """The last line that has one of these keywords."""
        found = [line for name in names for line in self.lines(name)]
        return max(found, key=lambda line: (self.paths.index(line.path), line.number), default=None)

    def atoms(self, keyword: str, count: int) -> set[int]:
        """The atoms, from 0, that all such lines list."""
        listed = np.zeros(count, dtype=bool)
        for line in self.lines(keyword):
            for atoms in line.ranges(count):
                listed[atoms] = True
        return set(np.flatnonzero(listed).tolist())

    def number(self, keyword: str, default: float) -> float:
        line = self.line(keyword)
        if line is None:
            return default
        value = line.reals()[0]
        # Tinker takes a scale factor above one as a divisor.
        return 1 / value if keyword.endswith(("-scale", "-intra")) and value > 1 else value

    def choice(self, keyword: str) -> str:
        line, values = self.line(keyword), keywords.CHOICES[keyword]
        if line is None:
            return values[0]
        value = "".join(line.words[:1])
        if value not in values:
            raise line.error(f"{value.upper()} is not supported. Use {' or '.join(values).upper()}")
        return value

    def require(self, *names: str) -> None:
        """Refuse any value of these keywords but the one that OpenMM has built in."""
        for name in names:
            fixed, line = keywords.FIXED[name], self.line(name)
            if line and not math.isclose(self.number(name, fixed), fixed, rel_tol=1e-6):
                if name in keywords.INSTEAD:
                    raise line.error(f"is not supported. Write {keywords.INSTEAD[name]} instead")
                raise line.error(
                    f"is {line.reals()[0]:g}, but OpenMM's AMOEBA forces have {fixed:g} built in. "
                    "Use that value, or run this in Tinker"
                )


def _canonical(kind: str, ids: Ids) -> Ids:
    return (*ids[:2], *sorted(ids[2:])) if kind == "opbend" else min(ids, ids[::-1])


def _enter(table: dict[Ids, Entry], kind: str, entry: Entry, replaces: bool) -> None:
    """Of a parameter file's twin valence lines, Tinker finds the first."""
    key = _canonical(kind, entry.ids)
    if replaces and kind == "tortors" and table.get(key, entry).ids != entry.ids:
        entry.line.warn(
            "has no effect, as in Tinker, because an earlier map has these classes in the "
            "opposite order. Write it in that order"
        )
    elif replaces or kind.startswith(("vdw", "pol")) or key not in table:
        table[key] = entry


def _needs_key_file(kind: str, line: Line) -> bool:
    for_one_atom = kind in ("multipole", "polarize") and line.rest.startswith("-")
    return for_one_atom or kind in keywords.OF_KEY_FILES


def _is_zero(line: Line, refusal: keywords.Refusal) -> bool:
    if refusal.strengths is None:
        return False
    strengths = line.reals(0, after=refusal.classes)[refusal.strengths]
    return bool(strengths) and not any(strengths)


def _is_prose(kind: str, line: Line, is_key: bool) -> bool:
    """Whether a sentence merely starts with a word that is also a keyword."""
    if not kind.isalpha() or kind in keywords.SWITCHES or not (words := line.words):
        return kind.isalpha() and not is_key and _is_numeric(kind)
    if not is_key and kind in keywords.OF_KEY_FILES and len(words) > len(line.numerals):
        return True
    if _is_numeric(kind):
        return not re.match(r"[-+]?\.?\d", words[0])
    if kind == "polarization":
        known = words[0] in keywords.CHOICES[kind] or words[0].startswith("tcg")
        return not known and (len(words) > 1 or not is_key)
    return not is_key and (kind in keywords.FLAGS or kind in keywords.REFUSED)


def _is_numeric(kind: str) -> bool:
    if kind in keywords.REFUSED:
        return keywords.REFUSED[kind].numeric or keywords.REFUSED[kind].classes > 0
    return kind in ("atom", "multipole") or kind in keywords.PARAMETERS or kind in keywords.NUMBERS
