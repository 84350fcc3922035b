"""Run fissura and OpenGeoSys on the same problem, and compare time, memory and answers.

Exit status: 0 the answers agree; 1 they do not, or a program failed; 2 the arguments are wrong.
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import opengeosys
import product
from measure import Answer, BenchmarkError, Cost, differences
from problem import MESHES, ROOT, make_mesh

# Head and concentration both have a range of 1.
TOLERANCE = 1e-6


def main() -> int:
    """Compare the programs on each mesh."""
    options = _options()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}, best of {options.repeats}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        try:
            agreed = [_compare(name, folder / name, options) for name in options.mesh]
        except (BenchmarkError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0 if all(agreed) else 1


def _compare(name: str, folder: Path, options: argparse.Namespace) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    mesh, program = folder / "mesh.msh", options.fissura.resolve()
    make_mesh(name, options.cells, mesh)
    ours, our_answer = _fastest(
        lambda: product.solve(program, mesh, folder, options.threads), options.repeats
    )
    theirs, their_answer = _fastest(
        lambda: opengeosys.solve(mesh, folder, options.peer_threads), options.repeats
    )
    head, concentration = differences(our_answer, their_answer)
    agree = head <= TOLERANCE and concentration <= TOLERANCE

    print(f"\n{name}, {len(our_answer.points):,} nodes")
    print(f"{'':<12}{'threads':>8}{'wall, s':>10}{'CPU, s':>10}{'peak, MiB':>11}")
    _print_row("fissura", options.threads, ours)
    _print_row("OpenGeoSys", options.peer_threads, theirs)
    print(
        f"fissura runs {theirs.wall_seconds / ours.wall_seconds:.1f} times as fast, "
        f"in {ours.peak_mebibytes / theirs.peak_mebibytes:.2f} of the memory.\n"
        f"The answers {'agree' if agree else 'DISAGREE'}: head differs by up to {head:.1e} and "
        f"concentration by {concentration:.1e} (tolerance {TOLERANCE:.0e}).",
        flush=True,
    )
    return agree


def _fastest(solve: Callable[[], tuple[Cost, Answer]], repeats: int) -> tuple[Cost, Answer]:
    return min((solve() for _ in range(repeats)), key=lambda result: result[0].wall_seconds)


def _print_row(name: str, threads: int, cost: Cost) -> None:
    seconds = f"{cost.wall_seconds:>10.2f}{cost.cpu_seconds:>10.2f}"
    print(f"{name:<12}{threads:>8}{seconds}{cost.peak_mebibytes:>11.0f}")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--mesh", nargs="+", choices=MESHES, default=MESHES, help="the meshes to run")
    add("--cells", type=int, default=320, help="along a side of the lattice; the network follows")
    add("--repeats", type=int, default=3, help="runs of each program; the fastest counts")
    add("--threads", type=int, default=1, help="threads for fissura")
    add("--peer-threads", type=int, default=1, help="threads for OpenGeoSys")
    add("--fissura", type=Path, default=ROOT / "target/release/fissura", help="the program")
    add("--keep", type=Path, help="a folder in which to leave inputs, logs and results")
    options = parser.parse_args()
    if min(options.cells, options.repeats, options.threads, options.peer_threads) < 1:
        parser.error("counts must be at least 1")
    if options.cells % 10 != 0:
        parser.error("--cells must be a multiple of 10, so that the fractures lie on cell edges")
    if not options.fissura.is_file():
        parser.error(f"there is no {options.fissura}; build it with `cargo build --release`")
    return options


if __name__ == "__main__":
    sys.exit(main())
