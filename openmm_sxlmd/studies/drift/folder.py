"""A study's folder: one owner at a time, one set of settings for ever, one checkpoint a job."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..output import PARTIAL_SUFFIX, write_json
from .records import Sample, Segment

FORMAT = 1
MANIFEST = "study.json"
_LOCK = ".lock"
_ELSEWHERE = "Nothing was changed. Choose another folder with --out"


class StudyFolder:
    """Checkpoints of a folder that `claim` has found to belong to this study."""

    def __init__(self, path: Path, manifest: dict[str, Any]) -> None:
        self.path = path
        self.manifest = manifest
        self._manifest_saved = False

    def load(self, job_name: str) -> Segment:
        """All that the job has done so far."""
        path = self._checkpoint(job_name)
        if not path.exists():
            return Segment([])
        try:
            record = json.loads(path.read_bytes())
            samples = [Sample(*row) for row in record["samples"]]
            return Segment(samples, record["state"], record["failure"])
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path} is damaged. Delete it to run that job afresh") from error

    def save(self, job_name: str, progress: Segment) -> None:
        """The samples and the state share one file, so they can never disagree."""
        # The folder is bound to its settings only once it holds work.
        if not self._manifest_saved:
            write_json(self.path / MANIFEST, self.manifest)
            self._manifest_saved = True
        record = {"format": FORMAT, "columns": Sample._fields, **progress._asdict()}
        write_json(self._checkpoint(job_name), record)

    def note_environment(self, environment: dict[str, Any]) -> None:
        """Record the versions and the threads that are about to add work."""
        if environment not in self.manifest["environments"]:
            self.manifest["environments"].append(environment)

    def _checkpoint(self, job_name: str) -> Path:
        return self.path / "checkpoints" / f"{job_name}.json"


@contextmanager
def claim(path: Path, description: dict[str, Any]) -> Iterator[StudyFolder]:
    """Hold the folder for the study with this "system", these "settings" and these "seeds"."""
    wanted = {"format": FORMAT, **json.loads(json.dumps(description)), "environments": []}
    _stored_manifest(path, wanted)  # A folder that is refused does not even get a lock file.
    path.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout as error:
        raise ValueError(
            f"another sxlmd drift is running in {path}. Let it end, or choose another --out"
        ) from error
    try:
        manifest = _stored_manifest(path, wanted) or wanted
        for folder in (path, path / "checkpoints"):
            for leftover in folder.glob(f".*{PARTIAL_SUFFIX}"):
                leftover.unlink()
        yield StudyFolder(path, manifest)
    finally:
        lock.release()


def _stored_manifest(path: Path, wanted: dict[str, Any]) -> dict[str, Any] | None:
    if not (path / MANIFEST).exists():
        if path.is_file():
            raise ValueError(f"{path} is a file, not a folder. {_ELSEWHERE}")
        if path.exists() and any(not entry.name.startswith(".") for entry in path.iterdir()):
            raise ValueError(f"{path} holds files that are not a drift study's. {_ELSEWHERE}")
        return None
    try:
        stored = json.loads((path / MANIFEST).read_bytes())
        changes = _differences(stored, wanted)
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path / MANIFEST} is damaged. {_ELSEWHERE}") from error
    if changes:
        raise ValueError(
            f"{path} holds a study with other settings ({'; '.join(changes)}). "
            f"{_ELSEWHERE}, or repeat the first command to resume it"
        )
    return stored


def _differences(stored: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    if stored["format"] != FORMAT:
        return [f"format {stored['format']}, while this release reads format {FORMAT}"]
    changes = []
    if stored["system"]["sha256"] != wanted["system"]["sha256"]:
        changes.append("another structure or force field")
    for key, value in wanted["settings"].items():
        before = stored["settings"][key]
        if before != value:
            changes.append(f"{key} {_brief(before)}, not {_brief(value)}")
    return changes


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        return " + ".join(f'"{method["label"]}"' for method in value.values())
    return str(value)
