"""The values of the parameter lines, some of which go on over the lines below them."""

import itertools
import re
from collections import deque
from typing import NamedTuple

from . import keywords
from .lines import Line, is_integer

Ids = tuple[int, ...]


class AtomType(NamedTuple):
    atom_class: int
    name: str
    atomic_number: int
    mass: float
    valence: int
    description: str


class Entry(NamedTuple):
    """A parameter line: its types or classes in the written order, and its values."""

    ids: Ids
    values: tuple[float, ...]
    line: Line


def leading_ids(line: Line, count: int) -> Ids:
    """As many of the line's `count` types or classes as are legible, whatever follows them."""
    return tuple(map(int, itertools.takewhile(is_integer, line.words[:count])))


def read_atom_type(line: Line) -> tuple[int, AtomType]:
    # Some files give no class, which then is the type.
    match = re.match(r"""(\d+)\s+(?:(\d+)\s+)?(\S+)\s+("[^"]*"|'[^']*')(.*)""", line.rest, re.S)
    match = match or re.match(r"(\d+)\s+(\d+)\s+(\S+)\s+(\S+)(.*)", line.rest, re.S)
    values = line._replace(rest=match[5]).reals(0) if match else ()
    # Of two numbers, the second is the mass only if it is written as one.
    complete = len(values) > 2 or (len(values) == 2 and "." in line.words[-1])
    if not match or not complete or not values[0].is_integer() or values[1] < 0:
        raise line.error(
            "needs a type, a class, a name, a description in quotes, an atomic number, a mass "
            "and a valence. Correct the line"
        )
    atom_class = int(match[2] or 0) or int(match[1])
    facts = int(values[0]), values[1], int(sum(values[2:3]))
    return int(match[1]), AtomType(atom_class, match[3], *facts, match[4].strip("\"'"))


def read_entry(kind: str, line: Line, below: deque[Line]) -> Entry:
    """The lines that belong to the entry are taken from `below`."""
    count, least = keywords.PARAMETERS[kind]
    ids, values = line.integers(count), line.reals(0, after=count)
    # A line of zeros may stop early. In any other, a value that is left out may be a mistake.
    values = (*values, *[0.0] * (least - len(values))) if values and not any(values) else ()
    values = values or line.reals(least, after=count)
    if min(ids) < 0 and kind != "polarize":
        raise line.error("for single atoms is not supported. Give those atoms a type of their own")
    if kind == "tortors":
        if min(values[:2]) < 1:
            raise line.error("needs the number of points along each angle. Correct the line")
        points = int(values[0]) * int(values[1])
        values = (*values[:2], *_continuation(line, below, 3 * points, rows=len(below)))
    return Entry(ids, values, line)


def read_multipole(line: Line, below: deque[Line]) -> Entry:
    """The ids are the owner and its z, x and y. The values are q, d and the lower half of Q."""
    numerals = line.numerals
    count = len(list(itertools.takewhile(is_integer, numerals[:-1][:4])))
    ids = (*line.integers(max(count, 1)), 0, 0, 0)[:4]
    values = [line.reals(1, after=max(count, 1))[0]]
    for length in (3, 1, 2, 3):
        values += _continuation(line, below, length, rows=1)
    return Entry(ids, tuple(values), line)


def drop_numbers(below: deque[Line]) -> None:
    """Take away what is left of a broken entry."""
    while below and _starts_with_number(below[0]):
        below.popleft()


def _starts_with_number(row: Line) -> bool:
    return bool(re.match(r"[-+]?\.?\d", row.keyword))


def _continuation(line: Line, below: deque[Line], count: int, rows: int) -> list[float]:
    """`count` numbers from at most `rows` of the lines that follow."""
    values: list[float] = []
    while rows and below and _starts_with_number(below[0]):
        row, rows = below.popleft(), rows - 1
        values += row._replace(keyword=line.keyword, rest=f"{row.keyword} {row.rest}").reals()
        if len(values) >= count:
            return values[:count]
    raise line.error("lacks some of the numbers on the lines below it. Copy the entry again")
