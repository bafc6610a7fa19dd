"""A study's files. A reader, or a crash, meets the whole old file or the whole new one."""

import csv
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..files.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARTIAL_SUFFIX = ".partial"
_DEEPEST_JSON = 50  # ours nest under ten deep, and whatever handles them recurses


def write_bytes(path: str | Path, content: bytes) -> None:
    """Replace the file in one step, once the content is on disk. Missing folders are made."""
    path = Path(path)
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(partial, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, path)
    except OSError as error:
        raise OSError(
            error.errno,
            f"could not write {path} ({error.strerror}). Any earlier version of it is intact: "
            "check the free space and the permissions, then run the command again",
        ) from error
    finally:
        with suppress(OSError):  # which would hide the reason for the failure
            partial.unlink()


def write_json(path: str | Path, data: Any) -> None:
    """Write strict JSON. NumPy values become plain ones, and NaN and infinity become null."""
    text = json.dumps(_json_value(data), indent=2, allow_nan=False)
    write_bytes(path, f"{text}\n".encode())


def read_json(path: str | Path) -> Any:
    """Every fault in the text is a ValueError, also a nesting that would exhaust the stack."""
    with suppress(RecursionError):
        level = [data := json.loads(Path(path).read_bytes())]
        for _ in range(_DEEPEST_JSON):
            lists = (
                item.values() if isinstance(item, dict) else item
                for item in level
                if isinstance(item, dict | list)
            )
            if not (level := [item for items in lists for item in items]):
                return data
    raise ValueError(f"{path} is nested too deeply to be a study's file")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write UTF-8 CSV. None and NaN become empty cells, and no text can run as a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    write_bytes(path, stream.getvalue().encode())


def write_png(path: str | Path, figure: "Figure", dpi: int = 130) -> None:
    """Write a `matplotlib.figure.Figure`. Pass text that users chose through `plain_label`."""
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=dpi)
    write_bytes(path, stream.getvalue())


def progress_interval() -> float:
    """Seconds between two drawings of a progress bar: a log file wants few."""
    return 0.1 if sys.stderr.isatty() else 20.0


def plain_label(text: str) -> str:
    """Text that Matplotlib draws as it is: "$" would start a formula, "_" hide a legend entry."""
    text = printable(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str | Path):
        text = printable(str(value))
        return f"'{text}" if _reads_as_formula(text) else text
    return _json_value(value)


def _reads_as_formula(text: str) -> bool:
    if not text.lstrip().startswith(("=", "+", "-", "@")):
        return False
    try:
        return not math.isfinite(float(text))
    except ValueError:
        return True


def _json_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
