"""summary.json, which gathers the latest run of each study made in a folder."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from ... import __version__
from ..output import read_json

FORMAT_VERSION = 1
KIND = "toy"


def load(path: Path) -> dict[str, Any]:
    """The summary to add to. A file that is something else is refused, never overwritten."""
    if not path.exists():
        return {"format_version": FORMAT_VERSION, "command": KIND, "studies": {}}
    try:
        summary = read_json(path)
        ours = (summary["format_version"], summary["command"]) == (FORMAT_VERSION, KIND)
        if ours and isinstance(summary["studies"], dict):
            return summary
    except (ValueError, KeyError, TypeError):
        pass
    raise ValueError(
        f"{path} is not a summary of `sxlmd toy` in format {FORMAT_VERSION}, and would be "
        f"overwritten; choose another folder with --out"
    )


def versions() -> dict[str, str]:
    return {"openmm_sxlmd": __version__, "numpy": version("numpy"), "scipy": version("scipy")}
