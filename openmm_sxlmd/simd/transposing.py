"""The shuffles that turn the rows of a table into vectors of its columns, and back.

Processors move single values cheaply only within a *quad* of four adjacent lanes. So whole quads
are moved first, until each of four *blocks* holds the same quad of every fourth row. A
transposition within the quads does the rest.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from llvmlite import ir

from .jit import WIDTH
from .lanes import FAST, INT64, fence, shuffle


def _in_pairs(vectors: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    return zip(vectors[::2], vectors[1::2], strict=True)


def _within_quads(builder: Any, a: Any, b: Any, picks: Sequence[int]) -> Any:
    """In each quad, the lanes `picks` of a's quad followed by b's."""
    picks = [p if p < 4 else WIDTH + p - 4 for p in picks]
    return shuffle(builder, a, b, [first + p for first in range(0, WIDTH, 4) for p in picks])


def _interleaved(builder: Any, a: Any, b: Any) -> list[Any]:
    return [_within_quads(builder, a, b, picks) for picks in ((0, 4, 1, 5), (2, 6, 3, 7))]


def _halved(builder: Any, a: Any, b: Any) -> list[Any]:
    return [_within_quads(builder, a, b, picks) for picks in ((0, 1, 4, 5), (2, 3, 6, 7))]


def _transposed(builder: Any, vectors: Sequence[Any]) -> list[Any]:
    """The 4 x 4 matrices that four vectors hold side by side."""
    upper, lower = (_interleaved(builder, *pair) for pair in _in_pairs(vectors))
    return _halved(builder, upper[0], lower[0]) + _halved(builder, upper[1], lower[1])


def _of_quads(builder: Any, a: Any, b: Any, quads: Sequence[int]) -> Any:
    """Fenced, or LLVM merges it with the next shuffle into a slower one."""
    return fence(builder, shuffle(builder, a, b, [4 * q + n for q in quads for n in range(4)]))


def _even_and_odd(builder: Any, a: Any, b: Any) -> list[Any]:
    """The even quads of a and b, and the odd ones."""
    return [_of_quads(builder, a, b, range(odd, a.type.count // 2, 2)) for odd in (0, 1)]


def _dealt(builder: Any, vectors: Sequence[Any]) -> list[Any]:
    """The quads of n vectors, dealt out in turn to n others."""
    for _ in range(len(vectors).bit_length() - 1):
        halves = [_even_and_odd(builder, *pair) for pair in _in_pairs(vectors)]
        even, odd = zip(*halves, strict=True)
        vectors = even + odd
    return list(vectors)


def _joined(builder: Any, pieces: list[Any]) -> list[Any]:
    """As whole vectors."""
    while pieces[0].type.count < WIDTH:
        both = range(2 * pieces[0].type.count)
        pieces = [shuffle(builder, low, high, both) for low, high in _in_pairs(pieces)]
    return pieces


def _load(builder: Any, row: Any, first: int, count: int) -> Any:
    element = row.type.pointee.element
    start = builder.gep(builder.bitcast(row, element.as_pointer()), [INT64(first)])
    start = builder.bitcast(start, ir.VectorType(element, count).as_pointer())
    piece = builder.load(start, align=4)
    return shuffle(builder, piece, piece, [n % count for n in range(4)]) if count < 4 else piece


def rows_to_columns(builder: Any, pointer: Callable[[int], Any], count: int, twin: bool) -> list:
    """The `count` columns of the rows at pointer(0), pointer(1) and so on."""
    # With eight lanes, loading each quad into its place takes no shuffle at all.
    most, widths = 16 if WIDTH == 16 else 4, [count]
    if not twin:
        widths = [8, 4] if (count, most) == (12, 16) else [min(count, most)] * -(-count // most)
    blocks = []
    for k in range(4):
        rows, dealt = [], []
        for row in map(pointer, range(k, WIDTH // 2 if twin else WIDTH, 4)):
            rows.append([_load(builder, row, sum(widths[:n]), w) for n, w in enumerate(widths)])
        for pieces in zip(*rows, strict=True):
            dealt += _dealt(builder, _joined(builder, list(pieces)))
        blocks.append(dealt)
    return [c for quad in zip(*blocks, strict=True) for c in _transposed(builder, quad)][:count]


def _cut(builder: Any, vector: Any, width: int) -> list[Any]:
    return [shuffle(builder, vector, vector, range(n, n + width)) for n in range(0, WIDTH, width)]


def _rows_in(builder: Any, blocks: list[Any], twin: bool) -> list[list[Any]]:
    """From a block for each quad: its rows, each in pieces of at most a vector."""
    size = WIDTH // 4
    if len(blocks) == 1:
        return [[row] for row in _cut(builder, blocks[0], 8 if twin else 4)]
    if len(blocks) >= size:
        squares = [_dealt(builder, blocks[n : n + size]) for n in range(0, len(blocks), size)]
        return [list(pieces) for pieces in zip(*squares, strict=True)]
    zipped = (_of_quads(builder, blocks[0], blocks[1], (n, n + 4, n + 1, n + 5)) for n in (0, 2))
    return [[row] for vector in zipped for row in _cut(builder, vector, 8)]


def columns_to_rows(builder: Any, columns: list[Any], twin: bool) -> Iterator[tuple[int, list]]:
    """The number and the pieces of each row."""
    quads = [_transposed(builder, columns[n : n + 4]) for n in range(0, len(columns), 4)]
    for k, blocks in enumerate(zip(*quads, strict=True)):
        # Unfenced, LLVM transposes each quad by itself.
        for n, pieces in enumerate(_rows_in(builder, [fence(builder, b) for b in blocks], twin)):
            yield k + 4 * n, pieces


def sum_lanes(builder: Any, columns: list[Any], twin: bool) -> list[Any]:
    """The sum of the rows, in pieces of at most a vector."""

    def summed(split: Any, vectors: list[Any]) -> list[Any]:
        return [builder.fadd(*split(builder, *pair), flags=FAST) for pair in _in_pairs(vectors)]

    vectors = summed(_halved, summed(_interleaved, columns))  # one for each quad
    for _ in range((WIDTH // (8 if twin else 4)).bit_length() - 1):
        if len(vectors) > 1:
            vectors = summed(_even_and_odd, vectors)
            continue
        (whole,), quads = vectors, vectors[0].type.count // 4
        picks = [range(odd, quads, 2) for odd in (0, 1)] if not twin else [(0, 1), (2, 3)]
        vectors = [builder.fadd(*(_of_quads(builder, whole, whole, p) for p in picks), flags=FAST)]
    return vectors
