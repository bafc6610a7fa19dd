"""The nearest periodic image of a vector, as a number and as an expression for a custom force.

OpenMM's own periodic distance subtracts c, then b, then a. In a slanted cell that finds the nearest
image only of short vectors. The images lie in layers along z, and within a layer in rows along y,
so we try each layer and row that could hold the nearest.
"""

import itertools
import math

import numpy as np

from ...latent.model import Array

BOX_ENTRIES = {"ax": (0, 0), "bx": (1, 0), "by": (1, 1), "cx": (2, 0), "cy": (2, 1), "cz": (2, 2)}


def is_slanted(box: Array) -> bool:
    return bool(np.tril(box, -1).any())


def trials(box: Array) -> tuple[int, int]:
    """How many layers, and how many rows of each, to try. `box` has OpenMM's form."""
    a, b, c = box.diagonal()

    def count(shifted: bool, sideways: float, spacing: float) -> int:
        # The closest layer has an image within this reach, so no layer beyond it has a nearer one.
        return math.ceil(math.hypot(sideways, spacing) / spacing) if shifted else 1

    return count(bool(box[2, :2].any()), math.hypot(a, b), c), count(bool(box[1, 0]), a, b)


def nearest(steps: Array, box: Array) -> Array:
    """The shortest image of each vector along the last axis of `steps`."""
    layers, rows = trials(box)
    images = []
    for layer, row in itertools.product(range(layers), range(rows)):
        image = steps
        for axis, offset in ((2, 1 + layer - layers / 2), (1, 1 + row - rows / 2), (0, 0.5)):
            image = image - np.floor(image[..., axis, None] / box[axis, axis] + offset) * box[axis]
        images.append(image)
    best = np.square(images).sum(axis=-1, keepdims=True).argmin(axis=0)
    return np.take_along_axis(np.array(images), best[None], axis=0)[0]


def square_of_nearest(box: Array) -> str:
    """The squared length of the nearest image of (dx, dy, dz), given the `BOX_ENTRIES`."""
    names, definitions = _images(box)
    return f"{_least(names)}; {definitions}"


def component_of_nearest(axis: str, box: Array) -> str:
    """As `square_of_nearest`, but the image's "x", "y" or "z"."""
    names, definitions = _images(box)

    def chosen(among: list[str]) -> str:
        if len(among) == 1:
            return f"i{axis}{among[0]}"
        one, other = among[: len(among) // 2], among[len(among) // 2 :]
        return f"select(step({_least(one)} - {_least(other)}), {chosen(other)}, {chosen(one)})"

    return f"{chosen(names)}; {definitions}"


def _least(names: list[str]) -> str:
    half = len(names) // 2
    return f"min({_least(names[:half])}, {_least(names[half:])})" if half else f"square{names[0]}"


def _images(box: Array) -> tuple[list[str], str]:
    """The suffix of each trial, and the definitions of its ix, iy, iz and square."""
    layers, rows = trials(box)
    names, definitions = [], []
    for layer, row in itertools.product(range(layers), range(rows)):
        names.append(n := f"_{layer}_{row}")
        definitions += [
            f"square{n} = ix{n}^2 + iy{n}^2 + iz{n}^2",
            f"ix{n} = sx{n} - ax * floor(sx{n} / ax + 0.5)",
            f"sx{n} = dx - cx * layer{n} - bx * row{n}",
            f"iy{n} = sy{n} - by * row{n}",
            f"row{n} = floor(sy{n} / by + {1 + row - rows / 2})",
            f"sy{n} = dy - cy * layer{n}",
            f"iz{n} = dz - cz * layer{n}",
            f"layer{n} = floor(dz / cz + {1 + layer - layers / 2})",
        ]
    return names, "; ".join(definitions)


def measured_entry(name: str, box: Array, distance: str) -> str:
    """One of the `BOX_ENTRIES` of the present box, which a barostat may have taken from `box`.

    An expression can see the box only through its periodic `distance` function. Two probes lie h
    to either side of the old vector's tip, and their squared distances from the new tip differ by
    4 h times its shift. That holds until the tip has moved by 45% of the box's least width.
    """
    vector, axis = BOX_ENTRIES[name]
    h = 0.05 * float(box.diagonal().min())
    below, above = (
        f"{distance}({', '.join(map(repr, probe.tolist()))}, 0, 0, 0)^2"
        for probe in box[vector] + np.outer([-h, h], np.eye(3)[axis])
    )
    return f"{float(box[vector, axis])!r} + ({below} - {above}) / {4 * h!r}"


def measured_box(box: Array, distance: str) -> str:
    return "; ".join(f"{name} = {measured_entry(name, box, distance)}" for name in BOX_ENTRIES)
