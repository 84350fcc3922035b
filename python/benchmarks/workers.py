"""Times a network ensemble on Dask clusters of one and of two workers on loopback."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed import Client, LocalCluster

import fissura


def seconds(case: Path, count: int, workers: int) -> float:
    """The wall time of the ensemble, once the workers have started and imported the package."""
    members = [{"mesh.random.seed": seed} for seed in range(count)]
    cluster = LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:  # type: ignore[no-untyped-call]
        client.run(fissura.analytic.solutions)
        started = time.perf_counter()
        results = fissura.ensemble(case, members, client)
        elapsed = time.perf_counter() - started
    if results.failures:
        sys.exit("members failed, so the time means nothing")
    return elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=60)
    count = parser.parse_args().members
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        example = [sys.executable, "-m", "fissura", "example", "random", "--out", folder]
        subprocess.run(example, check=True, capture_output=True)
        one, two = (seconds(Path(folder, "case.toml"), count, workers) for workers in (1, 2))
    print(
        f"{count} members: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times as fast"
    )


if __name__ == "__main__":
    main()
