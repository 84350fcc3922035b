"""Time the default settings on a map of fracture traces, by phase."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from measure import BenchmarkError
from problem import ROOT
from product import run_case


def case(traces: Path, size: float, dispersivity: float, domain: Path | None) -> dict[str, object]:
    """A tracer crosses the map from left to right for 35 days, in metres and seconds."""
    mapped = {"domain": str(domain.resolve())} if domain else {}
    return {
        "mesh": {"traces": str(traces.resolve()), "size": size} | mapped,
        "rock": {"domain": {"conductivity": 1e-9, "porosity": 0.01, "diffusion": 1e-10}},
        "fracture": {"fractures": {"aperture": 1e-4, "dispersivity": dispersivity}},
        "boundary": {"left": {"head": 1, "inflow_concentration": 1}, "right": {"head": 0}},
        "solute": {"tracer": {}},
        "time": {"end": 3e6},
    }


def main() -> None:
    """Print one line for each dispersivity."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--size", type=float, default=1.0)
    parser.add_argument("--domain", type=Path, help="the polygon that was mapped")
    parser.add_argument("--dispersivity", type=float, nargs="+", default=[1.0])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--fissura", type=Path, default=ROOT / "target/release/fissura")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        for dispersivity in options.dispersivity:
            keys = case(options.map, options.size, dispersivity, options.domain)
            path.write_text(json.dumps(keys))
            cost = run_case(options.fissura.resolve(), path, options.threads)
            summary = json.loads(Path(folder, "results/summary.json").read_text())
            phases = {phase: round(seconds, 2) for phase, seconds in summary["seconds"].items()}
            print(
                f"dispersivity {dispersivity}: {cost.wall_seconds:.2f} s, "
                f"{cost.peak_mebibytes:.0f} MiB, {summary['mesh']['nodes']} nodes, "
                f"{phases}, {summary['work']}",
                flush=True,
            )


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
