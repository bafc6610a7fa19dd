"""A study's folder: one owner at a time, one system and one set of settings, a checkpoint a job."""

import errno
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from ..output import PARTIAL_SUFFIX, read_json, write_json
from .records import Segment

MANIFEST = "study.json"
_LOCK, _MARKER = ".lock", ".marker.lock"
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)
_ELSEWHERE = "Nothing was changed. Choose another folder with --out"

Manifest = dict[str, Any]


class Kind(NamedTuple):
    """A command's folders. `carry_over(stored, wanted)` brings the two manifests' settings into
    line wherever they may differ, and migrates `stored` from an earlier format."""

    command: str
    format: int
    sample: Any  # the NamedTuple of a checkpoint's rows
    carry_over: Callable[[Manifest, Manifest], None]


class StudyFolder:
    """Checkpoints of a folder that `claim` has found to belong to this study."""

    def __init__(self, path: Path, kind: Kind, manifest: Manifest) -> None:
        self.path = path
        self.manifest = manifest
        self._kind = kind
        self._manifest_saved = False

    def load(self, job_name: str) -> Segment:
        """All that the job has done so far."""
        from .faults import names_machine_fault  # here, since `--help` must not load OpenMM

        path = self._checkpoint(job_name)
        if not path.exists():
            return Segment([])
        try:
            record = read_json(path)
            rows = (dict(zip(record["columns"], row, strict=True)) for row in record["samples"])
            samples = [self._kind.sample(**row) for row in rows]
            state, failure = record["state"], record["failure"]
            # Older checkpoints may hold a fault of the machine. That job goes on.
            if failure is not None and names_machine_fault(failure):
                return Segment(samples if state else [], state)
            return Segment(samples, state, failure)
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path} is damaged. Delete it to run that job afresh") from error

    def save(self, job_name: str, progress: Segment) -> None:
        """The samples and the state share one file, so they can never disagree."""
        # The folder is bound to its settings only once it holds work.
        if not self._manifest_saved:
            write_json(self.path / MANIFEST, self.manifest)
            self._manifest_saved = True
        header = {"format": self._kind.format, "columns": self._kind.sample._fields}
        write_json(self._checkpoint(job_name), {**header, **progress._asdict()})

    def note_environment(self, environment: dict[str, Any]) -> None:
        """Record the versions and the threads that are about to add work."""
        if environment not in self.manifest["environments"]:
            self.manifest["environments"].append(environment)
            self._manifest_saved = False

    def _checkpoint(self, job_name: str) -> Path:
        return self.path / "checkpoints" / f"{job_name}.json"


@contextmanager
def claim(path: Path, kind: Kind, description: Manifest) -> Iterator[StudyFolder]:
    """Hold the folder for the study with this "system" and these "settings"."""
    _manifest(path, kind, description)  # A folder that is refused does not even get a lock file.
    path.mkdir(parents=True, exist_ok=True)
    lock = _lock(path)
    try:
        manifest = _manifest(path, kind, description)
        for folder in (path, path / "checkpoints"):
            for leftover in folder.glob(f".*{PARTIAL_SUFFIX}"):
                leftover.unlink()
        yield StudyFolder(path, kind, manifest)
    finally:
        lock.release()


def _lock(path: Path) -> BaseFileLock:
    """The system's lock, which ends with its process, or a marker file where there is none."""
    try:
        try:
            return _acquired(FileLock(path / _LOCK))
        except (OSError, NotImplementedError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            return _acquired(SoftFileLock(path / _MARKER))
    except Timeout as error:
        raise ValueError(
            f"another sxlmd is running in {path}. Let it end, or choose another --out. If none is "
            f"running, on any node, then one that was killed has left its lock: delete "
            f"{error.lock_file}"
        ) from error


def _acquired(lock: BaseFileLock) -> BaseFileLock:
    lock.acquire(timeout=0)
    return lock


def _manifest(path: Path, kind: Kind, description: Manifest) -> Manifest:
    """That of the wanted study, as the continuation of any that the folder holds."""
    wanted = {"format": kind.format, "study": kind.command, **json.loads(json.dumps(description))}
    if not (path / MANIFEST).exists():
        if path.is_file():
            raise ValueError(f"{path} is a file, not a folder. {_ELSEWHERE}")
        if path.exists() and any(not entry.name.startswith(".") for entry in path.iterdir()):
            raise ValueError(
                f"{path} holds files that are not a {kind.command} study's. {_ELSEWHERE}"
            )
        return {**wanted, "environments": []}
    try:
        stored = read_json(path / MANIFEST)
        changes = _differences(kind, stored, wanted)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"{path / MANIFEST} is damaged. {_ELSEWHERE}") from error
    if changes:
        raise ValueError(
            f"{path} holds a study with other settings ({'; '.join(changes)}). "
            f"{_ELSEWHERE}, or repeat the first command to resume it"
        )
    return {**wanted, "system": stored["system"], "environments": stored.get("environments", [])}


def _differences(kind: Kind, stored: Manifest, wanted: Manifest) -> list[str]:
    command = stored.get("study", "drift")  # which was the only one to write format 1 without it
    if command != kind.command:
        return [f"it was made by sxlmd {command}"]
    if stored["format"] > kind.format:
        return [f"format {stored['format']}, while this release reads up to {kind.format}"]
    kind.carry_over(stored, wanted)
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
