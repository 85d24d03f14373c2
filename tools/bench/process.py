"""Runs a command, and measures its time and its peak resident memory."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    peak_bytes: int


def run(command: Sequence[str | Path], environment: dict[str, str] | None = None) -> Finished:
    """A child's peak starts at its parent's size, so a small process in between does the timing."""
    launcher = [sys.executable, "-S", "-P", __file__, *command]
    variables = {**os.environ, **(environment or {})}
    done = subprocess.run(launcher, env=variables, check=True, stdout=subprocess.PIPE, text=True)
    return Finished(**json.loads(done.stdout))


def _launch(command: list[str]) -> int:
    import resource

    started = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    seconds = time.perf_counter() - started
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit
    print(json.dumps({"output": done.stdout, "seconds": seconds, "peak_bytes": peak}))
    return done.returncode


if __name__ == "__main__":
    sys.exit(_launch(sys.argv[1:]))
