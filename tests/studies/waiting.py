"""Watching a study that runs in another process."""

import json
import time

PATIENCE = 400  # seconds: only a guard against hanging, with room for a first compilation


def saved(out, job="sxlmd.1"):
    path = out / "checkpoints" / f"{job}.json"
    return json.loads(path.read_text())["samples"] if path.exists() else []


def wait_until(condition, process=None):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.01)
