"""Times a network of lines beside network_exact.py, and on ten times as many traces.

Both are whole processes that start from the table of traces and end with the outlet's curve.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

from measure import Cost, run
from network_case import Case, random_traces
from network_exact import Response, Solute

DISPERSIVITIES = [0, 0.001, 0.01, 0.1, 1]
END = 1e9
TIMES = np.geomspace(1e-4 * END, END, 200)
# The least gain on the script, and the most that the larger network may take.
LEAST_RATIO, MOST_GROWTH, MOST_MEBIBYTES = 10, 20, 953


def network(count: int, dispersivity: float) -> Case:
    """Traces of 10 to 30 m, one to 45 square metres, with a step at the inlet."""
    side = float(np.sqrt(45 * count))
    traces = random_traces(np.random.default_rng(1), count, side, 20)
    solute = Solute(dispersivity, porosity=0.005, pore_diffusion=1e-11)
    return Case(traces, side, 0.05 * side, solute, [(0, 1)], END * count / 2000, {"size": 5})


def fastest(case: Case, program: Path, folder: Path, repeats: int) -> Cost:
    """The best of some runs of fissura."""
    command: list[str | Path] = [program, "run", case.write(folder), "--out", "results", "--quiet"]
    costs = [run(command, folder / "fissura.log", {}) for _ in range(repeats)]
    return min(costs, key=lambda cost: cost.wall_seconds)


def compare(dispersivity: float, program: Path, folder: Path, repeats: int) -> bool:
    """Prints one row of the table, and tells whether it is within the limits."""
    case = network(2000, dispersivity)
    own = fastest(case, program, folder / "small", repeats)
    rows, curves = case.read(folder / "small/results")
    script = [sys.executable, str(Path(__file__).resolve()), "--as-script", str(dispersivity)]
    peer = run(script, folder / "script.log", {})
    exact = np.loadtxt(folder / "outlet.txt")
    error = np.abs(np.interp(TIMES, rows, curves[:, 0]) - exact).max() / exact.max()
    large = fastest(network(20_000, dispersivity), program, folder / "large", repeats)
    ratio, growth = peer.wall_seconds / own.wall_seconds, large.wall_seconds / own.wall_seconds
    print(
        f"| {dispersivity} | {own.wall_seconds:.2f} | {peer.wall_seconds:.1f} | {ratio:.0f} "
        f"| {error:.0e} | {large.wall_seconds:.2f} | {growth:.1f} | {large.peak_mebibytes:.0f} |",
        flush=True,
    )
    is_fast = ratio >= LEAST_RATIO and growth <= MOST_GROWTH
    return is_fast and large.peak_mebibytes < MOST_MEBIBYTES and bool(error < 1e-3)


def main() -> int:
    """The status is 1 if a limit is passed, or the curves differ by 1e-3 of their peak."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--program", type=Path, default=Path(__file__).parents[1] / "target/release/fissura"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--as-script", type=float, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.as_script is not None:
        case = network(2000, options.as_script)
        np.savetxt("outlet.txt", Response(case.flow(), case.solute).at(TIMES)[0])
        return 0
    print(
        "| Dispersivity, m | 2,000 traces, s | Script, s | Ratio | Difference "
        "| 20,000, s | Growth | MiB |"
    )
    with tempfile.TemporaryDirectory() as scratch:
        passed = [
            compare(own, options.program.resolve(), Path(scratch), options.repeats)
            for own in DISPERSIVITIES
        ]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
