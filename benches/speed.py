"""Measure every figure of docs/performance.md that compares whole processes.

Exit status: 0 the answers agree; 1 they do not, or a program failed.
"""

import argparse
import json
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

import opengeosys
import product
from measure import Answer, BenchmarkError, Cost, differences, run
from problem import END, MESHES, ROOT, STEPS, make_mesh

PARTS = ("steps", "million", "bounded")
AGREEMENT, KRYLOV_ERROR = 1e-6, 3e-4
Curves = dict[str, list[tuple[float, float]]]


@dataclass(frozen=True)
class Bench:
    """Where and how the programs are run."""

    program: Path
    folder: Path
    repeats: int

    def mesh(self, name: str, cells: int) -> Path:
        """The mesh file, made once."""
        path = self.folder / f"{name}-{cells}.msh"
        if not path.exists():
            make_mesh(name, cells, path)
        return path

    def ours(
        self, mesh: Path, steps: int | None = STEPS, threads: int = 2, **numerics: object
    ) -> tuple[Cost, Answer]:
        """The fastest of several runs."""
        runs = (
            product.solve(self.program, mesh, self.folder, threads, steps, numerics)
            for _ in range(self.repeats)
        )
        return min(runs, key=lambda result: result[0].wall_seconds)


def main() -> int:
    """Run the parts that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--repeats", type=int, default=3, help="runs of fissura; the best counts")
    parser.add_argument("--plot", type=Path, help="where to draw error against time")
    parser.add_argument("--fissura", type=Path, default=ROOT / "target/release/fissura")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.fissura.resolve(), Path(folder), options.repeats)
        try:
            for name in MESHES if "steps" in options.parts else ():
                _steps(bench, name, options.plot if name == "lattice" else None)
            for name in MESHES if "million" in options.parts else ():
                _million(bench, name)
            if "bounded" in options.parts:
                _bounded(bench)
        except (BenchmarkError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0


def _steps(bench: Bench, name: str, plot: Path | None) -> None:
    mesh = bench.mesh(name, 320)
    theirs, their_answer = opengeosys.solve(mesh, bench.folder, 1)
    ours, answer = bench.ours(mesh)
    projected, projected_answer = bench.ours(mesh, None, integrator="krylov")
    _, converged = Bench(bench.program, bench.folder, 1).ours(mesh, 200, integrator="auto")
    gap, error = differences(answer, their_answer)[1], differences(projected_answer, converged)[1]
    print(f"\n{name}, {len(answer.points):,} nodes")
    _show("OpenGeoSys", theirs, theirs)
    _show("100 steps", ours, theirs, f"differs by {gap:.1e}")
    _show("100 steps, one thread", bench.ours(mesh, threads=1)[0], theirs)
    _show("krylov", projected, theirs, f"error {error:.1e}")
    if name == "lattice":
        script = [sys.executable, str(ROOT / "benches/scipy_lattice.py"), "320"]
        scipy = run(script, bench.folder / "scipy.log", {})
        mean = float((bench.folder / "scipy.log").read_text().split()[-1])
        gap = max(gap, abs(mean - answer.concentration.mean()))
        _show("SciPy", scipy, theirs, f"{scipy.wall_seconds / ours.wall_seconds:.1f} times ours")
    if not (gap <= AGREEMENT and error <= KRYLOV_ERROR):
        raise BenchmarkError("the answers disagree")
    if plot:
        runs = {
            "OpenGeoSys, backward Euler": [
                *(opengeosys.solve(mesh, bench.folder, 1, steps) for steps in (3, 20)),
                (theirs, their_answer),
            ],
            "fissura, backward Euler": [bench.ours(mesh, steps) for steps in (3, 20, 100)],
            "fissura, mid-difference": [
                bench.ours(mesh, steps, integrator="mid-difference", damped_start=True)
                for steps in (5, 20, 100)
            ],
            "fissura, krylov": [(projected, projected_answer)],
        }
        curves = {
            label: [(cost.wall_seconds, differences(found, converged)[1]) for cost, found in each]
            for label, each in runs.items()
        }
        _draw(curves, plot)


def _million(bench: Bench, name: str) -> None:
    small, _ = bench.ours(bench.mesh(name, 320))
    large, answer = Bench(bench.program, bench.folder, 1).ours(bench.mesh(name, 1000))
    phases = json.loads((bench.folder / "results/summary.json").read_text())["seconds"]
    print(f"\n{name}, {len(answer.points):,} nodes")
    print(f"{large.wall_seconds:.2f} s, {large.peak_mebibytes:.0f} MiB, by phase {phases}")
    print(f"{large.wall_seconds / small.wall_seconds:.1f} times the time at 100,000", flush=True)


def _bounded(bench: Bench) -> None:
    print("\nbounded")
    for name, cells in (("lattice", 100), ("lattice", 320), ("network", 320)):
        mesh = bench.mesh(name, cells)
        linear, bounded = bench.ours(mesh)[0], bench.ours(mesh, advection="bounded")[0]
        summary = json.loads((bench.folder / "results/summary.json").read_text())
        ratio = bounded.wall_seconds / linear.wall_seconds
        note = f"{ratio:.2f} times the linear scheme, {summary['work']['solves']} solves"
        _show(f"{name} {cells}", bounded, linear, note)
        if cells == 100:
            theirs, _ = opengeosys.solve(mesh, bench.folder, 1, corrected=True)
            _show("OpenGeoSys, flux-corrected", theirs, theirs)
            _show(f"{name} {cells}", bounded, theirs)


def _show(label: str, cost: Cost, peer: Cost, note: str = "") -> None:
    figures = f"{cost.wall_seconds:8.2f} s{cost.cpu_seconds:8.2f} s CPU"
    speed = f"{cost.peak_mebibytes:6.0f} MiB{peer.wall_seconds / cost.wall_seconds:8.1f} x"
    print(f"{label:<28}{figures}{speed}  {note}", flush=True)


def _draw(curves: Curves, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for label, points in curves.items():
        axes.loglog(*zip(*points, strict=True), "o-", label=label)
    axes.set_xlabel("whole process, s")
    axes.set_ylabel(f"largest error in c at {END:.0e} s")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    sys.exit(main())
