"""Read a text file however it was saved: any usual encoding and line ending, gzipped or not."""

import codecs
import collections
import gzip
import io
import itertools
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

T = TypeVar("T")

MAX_BYTES = 256 * 2**20
MAX_LINES = 8_000_000
MAX_ATOMS = 1_000_000
MAX_PARAMETER_LINES = 500_000  # of a key or parameter file
_CHUNK = 2**20
# The number of atoms that stands before atom 1 of a Tinker xyz file, or of a gro file.
_ATOM_COUNT = re.compile(
    rb"\s*(\d{1,18})\b.*\n(?:[-.\d \t]*\n)?[ \t]*1[ \t]+[A-Za-z]"
    rb"|.*\n[ \t]*(\d{1,18})[ \t]*\n.{15}    1 *-?\d+\."
)
_ATOM_HEADS = np.array([b"ATOM", b"HETA", b" ATO", b" HET"]).view(np.uint32)
_MODEL_HEADS = np.array([b"MODE", b"ENDM", b"END\n", b"END "]).view(np.uint32)
_ODD_SPACE = re.compile(rb"\xc2\xa0|\xe2\x80[\x80-\x8a\xaf]|\xe3\x80\x80")
_INVISIBLE = re.compile(rb"\xe2\x80[\x8b-\x8f]|\xe2\x81\xa0|\xef\xbb\xbf")
_LATIN_1_SPACES = re.compile(rb"(?<![\x80-\xff])\xa0+(?![\x80-\xff])")
_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def printable(text: str) -> str:
    """The text on one line, with "?" for control characters and undecodable bytes."""
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join("?" if unicodedata.category(char) in hidden else char for char in text)


class InputError(ValueError):
    """A fault in a user's file. The message starts with the file's name."""

    def __init__(self, path: str | Path, problem: str) -> None:
        super().__init__(f"{printable(str(path))}: {problem}")


def check_size(path: str | Path, atoms: int) -> None:
    if atoms > MAX_ATOMS:
        raise InputError(
            path, f"{atoms:,} atoms are over the limit of {MAX_ATOMS:,}. Use a smaller system"
        )


def pick_frame(path: str | Path, frames: Iterator[T], frame: int) -> T:
    """`frame` counts from 0, or from the end if it is negative."""
    if frame >= 0:
        kept = list(itertools.islice(frames, frame, frame + 1))
    else:
        kept = list(collections.deque(frames, maxlen=-frame))
    if len(kept) < max(1, -frame):
        raise InputError(path, f"there is no frame {frame}. The first is 0, and the last -1")
    return kept[0]


def read_text(path: str | Path, most_lines: int = MAX_LINES) -> bytes:
    """The text with one line feed at the end of each line, and ASCII as ASCII.

    It stays in bytes, so that a large file can be searched and refused before it is split up.
    """
    text = io.BytesIO()
    text.writelines(_within_limits(path, most_lines))
    content = text.getvalue()
    if not content or content.isspace():
        raise InputError(path, "the file is empty. Save or copy it again")
    return content


def check_limits(path: str | Path, most_lines: int = MAX_LINES) -> None:
    """Refuse an oversized text without holding it, and before any library needs to load."""
    collections.deque(_within_limits(path, most_lines), maxlen=0)


def _within_limits(path: str | Path, most_lines: int) -> Iterator[bytes]:
    size = lines = atoms = 0
    for chunk in _with_line_feeds(path):
        if size == 0 and (header := _ATOM_COUNT.match(chunk[:4096])):
            check_size(path, int(header[1] or header[2]))
        heads = _line_heads(chunk)
        size, lines = size + len(chunk), lines + len(heads)
        # Those of one PDB or mmCIF model, roughly. Each reader counts them again.
        records = np.isin(heads, _ATOM_HEADS).sum()
        atoms = 0 if np.isin(heads, _MODEL_HEADS).any() else atoms + records
        if size > MAX_BYTES:
            raise _too_long(path, f"{MAX_BYTES // 2**20} MiB")
        if lines > most_lines:
            raise _too_long(path, f"{most_lines:,} lines")
        if atoms > MAX_ATOMS:
            raise _too_long(path, f"{MAX_ATOMS:,} atoms")
        yield chunk


def _line_heads(chunk: bytes) -> np.ndarray:
    """The four bytes after each line feed, as one number."""
    padded = chunk + bytes(4)
    words = np.ndarray(len(chunk), np.uint32, padded, offset=1, strides=(1,))
    return words[np.frombuffer(chunk, np.uint8) == ord("\n")]


def _with_line_feeds(path: str | Path) -> Iterator[bytes]:
    after_return = False
    for chunk in _narrow(path, _chunks(path)):
        if b"\0" in chunk:
            raise InputError(
                path,
                "this is not a text file. Give PDB, mmCIF, gro or Tinker text, "
                "or a trajectory with --topology",
            )
        fresh = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        if b"\r" in fresh:
            fresh = fresh.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield fresh.replace(b"\x1a", b"")  # DOS marks the end of a file so


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, without its ending, and its number from 1."""
    for number, raw in enumerate(io.BytesIO(text), start=1):
        if not raw.isspace() and (line := decode(raw.rstrip(b"\n"))).strip():
            yield number, line


def decode(line: bytes) -> str:
    """Only comments go beyond ASCII, so the true code page does not matter.

    Each byte of an unknown code page becomes one placeholder. Read as Latin-1, some halves of
    GBK, CP932 and CP949 characters would count as spaces or line breaks.
    """
    try:
        return line.decode("utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError:
        return _without_latin_1_spaces(line).decode("ascii", "surrogateescape")


def with_plain_spaces(text: bytes) -> bytes:
    """The text without the special spaces of web pages and word processors, in the same columns."""
    if text.isascii():
        return text
    return _without_latin_1_spaces(_ODD_SPACE.sub(b" ", _INVISIBLE.sub(b"", text)))


def _without_latin_1_spaces(text: bytes) -> bytes:
    return _LATIN_1_SPACES.sub(lambda run: b" " * len(run[0]), text)


def _too_long(path: str | Path, limit: str) -> InputError:
    return InputError(
        path, f"the text is over the limit of {limit}. Use a smaller system, or a single frame"
    )


def _chunks(path: str | Path) -> Iterator[bytes]:
    with open(path, "rb") as raw:
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == _GZIP_MAGIC else raw
        if os.fstat(raw.fileno()).st_size > MAX_BYTES:
            raise _too_long(path, f"{MAX_BYTES // 2**20} MiB")
        size = 0
        try:
            while chunk := stream.read(_CHUNK):
                size += len(chunk)
                if size > MAX_BYTES:
                    raise _too_long(path, f"{MAX_BYTES // 2**20} MiB")
                yield chunk
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(
                path, "the gzip data is truncated or damaged. Copy the file again"
            ) from error


def _narrow(path: str | Path, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The chunks without a byte-order mark, and in UTF-8 if they were in UTF-16 or UTF-32."""
    first = next(chunks, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    try:
        for text in codecs.iterdecode(itertools.chain([first], chunks), encoding):
            yield text.encode()
    except UnicodeDecodeError as error:
        raise InputError(
            path, f"the {encoding.upper()} text is truncated or damaged. Save it again as UTF-8"
        ) from error


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside nearly every character.
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > 0.4 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
