"""Time, memory and answers of whole processes."""

import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Array = NDArray[np.float64]


class BenchmarkError(Exception):
    """A program failed, or its results cannot be compared."""


@dataclass(frozen=True)
class Cost:
    """What a run took."""

    wall_seconds: float
    cpu_seconds: float
    peak_mebibytes: float

    def then(self, other: "Cost") -> "Cost":
        """The cost of this run followed by another."""
        return Cost(
            self.wall_seconds + other.wall_seconds,
            self.cpu_seconds + other.cpu_seconds,
            max(self.peak_mebibytes, other.peak_mebibytes),
        )


@dataclass(frozen=True)
class Answer:
    """The fields at the end time, node by node."""

    points: Array
    head: Array
    concentration: Array


def run(command: Sequence[str | Path], log: Path, environment: Mapping[str, str]) -> Cost:
    """Run a command in the folder of its log."""
    # A direct child would inherit this interpreter's peak memory, so GNU time stands between.
    usage = log.with_suffix(".time")
    with log.open("w") as output:
        start = time.perf_counter()
        status = subprocess.run(
            ["/usr/bin/time", "--format=%U %S %M", "--output", usage, *command],
            cwd=log.parent,
            env={**os.environ, **environment},
            stdout=output,
            stderr=output,
            check=False,
        ).returncode
        wall = time.perf_counter() - start
    if status != 0:
        ending = "\n".join(log.read_text().splitlines()[-10:])
        raise BenchmarkError(f"{command[0]} exited with status {status}:\n{ending}")
    user, system, kibibytes = map(float, usage.read_text().split())
    return Cost(wall, user + system, kibibytes / 1024)


def differences(first: Answer, second: Answer) -> tuple[float, float]:
    """The largest differences in head and in concentration; NaN if either has a NaN."""
    gaps, match = KDTree(first.points[:, :2]).query(second.points[:, :2])
    if gaps.max() > 1e-9 or not len(first.points) == len(second.points) == len(set(match)):
        raise BenchmarkError("the two programs wrote different nodes")
    return (
        float(np.abs(first.head[match] - second.head).max()),
        float(np.abs(first.concentration[match] - second.concentration).max()),
    )
