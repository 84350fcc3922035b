"""Mesh a trace map with fissura, and the same cleaned traces with Gmsh."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from measure import BenchmarkError, run

PROGRAM = Path(__file__).resolve().parents[1] / "target/release/fissura"
MOST_SECONDS = 10
MOST_MEBIBYTES = 1000


def section(text: str, name: str) -> list[list[str]]:
    """The rows of a section of a Gmsh 2.2 file, after its count."""
    body = text.split(f"${name}\n")[1].split(f"$End{name}")[0]
    return [line.split() for line in body.splitlines()[1:]]


def script(cleaned: Path, size: float) -> str:
    """A Gmsh script with the fractures of a mesh embedded in a rectangle around them."""
    text = cleaned.read_text()
    points = np.array([row[1:3] for row in section(text, "Nodes")], dtype=float)
    # Gmsh is given its easiest task: local coordinates, and no line that touches the outline.
    points -= points.min(axis=0) - size
    width, height = points.max(axis=0) + size
    corners = [(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)]
    lines = sorted({(int(r[-2]), int(r[-1])) for r in section(text, "Elements") if r[1] == "1"})
    outline = [(len(points) + 1 + k, len(points) + 1 + (k + 1) % 4) for k in range(4)]
    return "\n".join(
        [
            "Geometry.AutoCoherence = 0;",
            *(f"Point({k}) = {{{x}, {y}, 0}};" for k, (x, y) in enumerate([*points, *corners], 1)),
            *(f"Line({k}) = {{{a}, {b}}};" for k, (a, b) in enumerate(outline + lines, 1)),
            "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};",
            f"Curve{{5:{len(lines) + 4}}} In Surface{{1}};",
            f"Mesh.CharacteristicLengthMax = {size};\n",
        ]
    )


def measure(name: str, command: list[str | Path], mesh: Path) -> bool:
    """Print the cost of a run, and tell whether it is within the limits."""
    cost = run(command, mesh.with_suffix(".log"), {})
    info = json.loads(subprocess.check_output([PROGRAM, "mesh", "info", mesh, "--json"]))
    print(
        f"{name}: {info['nodes']} nodes, {cost.wall_seconds:.2f} s wall, "
        f"{cost.cpu_seconds:.2f} s CPU, {cost.peak_mebibytes:.0f} MiB, "
        f"widest angle {info['quality']['largest_angle']:.0f}°",
        flush=True,
    )
    return cost.wall_seconds < MOST_SECONDS and cost.peak_mebibytes < MOST_MEBIBYTES


def main() -> int:
    """Exit with 1 if fissura needs more than 10 s or 1 GB."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--size", type=float, required=True)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        case, ours, cleaned, geo, theirs = (
            Path(name) / file
            for file in ["case.json", "ours.msh", "cleaned.msh", "gmsh.geo", "gmsh.msh"]
        )
        keys = {"traces": str(arguments.map.resolve()), "size": arguments.size}
        case.write_text(json.dumps({"mesh": keys}))
        build: list[str | Path] = [PROGRAM, "mesh", "build", case, "--out"]
        is_within_limits = measure("fissura", [*build, ours], ours)
        run([*build, cleaned, "--set", "mesh.lines_only=true"], cleaned.with_suffix(".log"), {})
        geo.write_text(script(cleaned, arguments.size))
        measure("Gmsh", ["gmsh", "-2", geo, "-o", theirs], theirs)
    return 0 if is_within_limits else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchmarkError as error:
        sys.exit(str(error))
