"""Time unsaturated flow: the macropore example, and a strip beside OpenGeoSys at equal accuracy.

Exit status: 0 done; 1 a program failed; 2 the arguments are wrong.
"""

import argparse
import json
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np

import product
import strip
from measure import Array, BenchmarkError, Cost
from problem import ROOT

TOLERANCES = (1e-2, 1e-3, 1e-4)
CONVERGED = 3e-4


def main() -> int:
    """Run both benchmarks, on one thread."""
    options = _options()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _example(options.fissura.resolve(), folder)
            _strip(options.fissura.resolve(), folder, options.cells, options.steps)
        except (BenchmarkError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0


def _example(program: Path, folder: Path) -> None:
    case = tomllib.loads((ROOT / "crates/fissura/examples/cases/macropores/case.toml").read_text())

    def time(name: str) -> None:
        (folder / "example.json").write_text(json.dumps(case, indent=2))
        cost = product.run_case(program, folder / "example.json", threads=1)
        print(f"The example `macropores`, {name}: {cost.cpu_seconds:.2f} s of CPU", flush=True)

    time("with its tracer")
    del case["solute"], case["boundary"]["top"]["inflow_concentration"]
    time("water alone, as in the paper")


def _strip(program: Path, folder: Path, cells: int, step_counts: list[int]) -> None:
    converged = strip.by_fissura(program, folder, 2 * cells, CONVERGED)[1][::2, ::2]
    print(f"\nThe strip, {converged.size:,} nodes\n{'':<28}{'CPU, s':>8}{'RMS error':>11}")

    def judge(name: str, cost: Cost, content: Array) -> tuple[float, float]:
        error = float(np.sqrt(np.mean((content - converged) ** 2)))
        print(f"{name:<28}{cost.cpu_seconds:>8.2f}{error:>11.1e}", flush=True)
        return cost.cpu_seconds, error

    ours = [
        judge(f"fissura, tolerance {each:.0e}", *strip.by_fissura(program, folder, cells, each))
        for each in TOLERANCES
    ]
    for steps in step_counts:
        name = f"OpenGeoSys, steps of 1/{steps}"
        seconds, error = judge(name, *strip.by_opengeosys(folder, cells, steps))
        as_good = [own_seconds for own_seconds, own_error in ours if own_error <= error]
        if as_good:
            print(f"  fissura is as accurate in 1/{seconds / min(as_good):.1f} of that time")
        else:
            print("  no run of fissura is as accurate")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--cells", type=int, default=140, help="along a side of the square")
    add("--steps", type=int, nargs="+", default=[50, 400], help="OpenGeoSys's fewest steps")
    add("--fissura", type=Path, default=ROOT / "target/release/fissura", help="the program")
    add("--keep", type=Path, help="a folder in which to leave inputs, logs and results")
    options = parser.parse_args()
    if min(options.cells, *options.steps) < 1 or options.cells % 4 != 0:
        parser.error("counts must be at least 1, and --cells a multiple of 4")
    return options


if __name__ == "__main__":
    sys.exit(main())
