"""One line of a key or parameter file: its keyword, its values, and where it stands."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..text import InputError, numbered_lines, printable

_MOST_BYTES, _LONGEST_LINE = 32 * 2**20, 4_000_000
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?(?=$|[^\x00-\x7f]|[(;/])", re.A)
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_QUOTES = dict.fromkeys([0x201C, 0x201D, 0x201E], '"')
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF])


class Line(NamedTuple):
    path: str
    number: int
    keyword: str  # the first word, in lower case and with hyphens for underscores
    rest: str  # all that follows it

    @property
    def words(self) -> list[str]:
        """The words after the keyword and before any comment, in lower case."""
        return re.split("[#!]", self.rest)[0].lower().replace(",", " ").split()

    @property
    def numerals(self) -> list[str]:
        """The numbers that follow the keyword, as Python spells them. Prose may follow them."""
        found = []
        for word in self.words:
            match = _NUMBER.match(word)
            if match:
                found.append(match[0].replace("d", "e"))
            elif re.match(r"[-+]?\d*\.\d", word):
                raise self.error(f"has {printable(word)!r}, which is not a number. Correct it")
            if not match or match[0] != word:
                break
        return found

    def integers(self, count: int | None = None) -> tuple[int, ...]:
        """The first `count` values, or all of them."""
        numerals = self.numerals[:count]
        if len(numerals) < (count or 1) or not all(map(is_integer, numerals)):
            raise self.error(f"must start with {count or 'some'} whole numbers. Correct the line")
        return tuple(map(int, numerals))

    def reals(self, least: int = 1, after: int = 0) -> tuple[float, ...]:
        """All values but the first `after`. There must be `least` of them or more."""
        written = re.split("[#!]", self.rest)[0]
        if "." not in written and re.search(r"(^|\s)[-+]?\d+,\d+(\s|$)", written):
            raise self.error("seems to have a decimal comma. Write a decimal point")
        values = tuple(map(float, self.numerals[after:]))
        if len(values) < least or not all(abs(value) < 1e100 for value in values):
            count = after + least
            raise self.error(f"needs {count} number{'s' * (count > 1)}. Correct the line")
        return values

    def fields(self, after: int, anew: bool = False) -> list[float | None]:
        """As `reals`, but with None where two commas leave a value out, as they do in Fortran.

        Where Tinker starts to read `anew`, a comma before the first value leaves one out too.
        """
        tail = re.sub(rf"^(?:[\s,]*[^\s,]+){{{after}}}", "", re.split("[#!]", self.rest)[0])
        values = list(self._replace(rest=tail).reals(0))[::-1]
        found: list[float | None] = []
        for word in re.findall(r"[^\s,]+|,(?=\s*,)", "," * anew + tail):
            if not values:
                break
            found.append(None if word == "," else values.pop())
        return found

    def ranges(self, count: int, after: int = 0) -> Iterator[slice]:
        """The listed atoms among `count`, from 0. Tinker writes the range 3 to 9 as -3 9."""
        numbers = iter(self.integers()[after:])
        problem = f"needs atoms from 1 to {count}, or ranges such as -1 {count}"
        if re.match(r"(-|to) \d|\d+[-:.]+\d", " ".join(self.words[len(self.numerals) :])):
            raise self.error(problem)
        for number in numbers:
            last = abs(next(numbers, 0)) if number < 0 else number
            if not 1 <= abs(number) <= last <= count:
                raise self.error(problem)
            yield slice(abs(number) - 1, last)

    def distinct_atoms(self, many: int, count: int) -> list[int]:
        """The atoms, from 0, that the first `many` values name among `count`."""
        numbers = self.integers(many)
        if len(set(numbers)) < many or not 1 <= min(numbers) <= max(numbers) <= count:
            raise self.error(f"needs {many} different atoms from 1 to {count}. Correct the line")
        return [number - 1 for number in numbers]

    def error(self, problem: str) -> InputError:
        return InputError(self.path, f"line {self.number}: {printable(self.keyword)} {problem}")

    def warn(self, problem: str) -> None:
        warnings.warn(str(self.error(problem)), stacklevel=2)


def is_integer(numeral: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9]{1,18}", numeral))


def plain(text: str) -> str:
    """The text without the dashes, quotes and spaces that word processors put in."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFKC", text).translate(_DASHES | _QUOTES | _INVISIBLE)


def split_lines(path: str | Path, text: bytes) -> Iterator[Line]:
    """The lines that are neither blank nor wholly a comment."""
    if len(text) > _MOST_BYTES:
        raise InputError(path, "a key or parameter file may have at most 32 MiB. Shorten it")
    for number, content in numbered_lines(text):
        if len(content) > _LONGEST_LINE:
            raise InputError(path, f"line {number} has over {_LONGEST_LINE:,} characters. Split it")
        if match := re.match(r"\s*([^\s#!][^\s#!,=]*)\s*=?(.*)", plain(content), re.S):
            yield Line(str(path), number, match[1].lower().replace("_", "-"), match[2].strip())
