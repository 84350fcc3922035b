"""A network of straight traces, both as a fissura case and as input to the references."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from network_exact import Flow, Network, Reals, Solute


def random_traces(random: np.random.Generator, count: int, side: float, length: float) -> Reals:
    """Rows of x1, y1, x2, y2 and an aperture of 30 to 500 um, about `length` long, in a square."""
    centres, angles = random.uniform(0, side, (count, 2)), random.uniform(0, np.pi, count)
    halves = random.uniform(0.25, 0.75, (count, 1)) * length * np.c_[np.cos(angles), np.sin(angles)]
    apertures = np.exp(random.uniform(np.log(30e-6), np.log(500e-6), count))
    return np.column_stack([centres - halves, centres + halves, apertures])


@dataclass(frozen=True)
class Case:
    """Water flows from the left of a square to its right."""

    traces: Reals
    side: float
    head_drop: float
    solute: Solute
    inlet: Sequence[tuple[float, float]]
    end: float
    mesh: dict[str, float]
    probes: Sequence[Reals] = ()
    is_flushed: bool = False  # It starts at 1, and `inlet` is what the inflow lacks of that.

    def flow(self) -> Flow:
        """The reference's flow, with a node at each probe."""
        traces = self.traces
        for probe in self.probes:
            starts, ends = traces[:, :2], traces[:, 2:4]
            lengths = [
                np.hypot(*(a - b).T) for a, b in [(starts, probe), (probe, ends), (starts, ends)]
            ]
            hit = int(np.argmin(lengths[0] + lengths[1] - lengths[2]))
            halves = np.tile(traces[hit], (2, 1))
            halves[0, 2:4] = halves[1, :2] = probe
            traces = np.vstack([np.delete(traces, hit, axis=0), halves])
        network = Network.of(traces[:, :4], traces[:, 4], (0, 0, self.side, self.side))
        return Flow.of(network, self.head_drop)

    def write(self, folder: Path) -> Path:
        """Writes the case and its traces. Nothing is said of numerics."""
        folder.mkdir(parents=True, exist_ok=True)
        header = "x1,y1,x2,y2,aperture"
        np.savetxt(folder / "traces.csv", self.traces, "%.17g", ",", header=header, comments="")
        solute = self.solute
        fractures: dict[str, object] = {
            "aperture": {"field": "aperture"},
            "dispersivity": solute.dispersivity,
            "diffusion": solute.diffusion,
            "retardation": solute.retardation,
        }
        if solute.porosity:
            fractures["walls"] = {
                "porosity": solute.porosity,
                "diffusion": solute.pore_diffusion,
                "retardation": solute.wall_retardation,
            } | ({"depth": solute.depth} if np.isfinite(solute.depth) else {})
        steps = [[time, 1 - value if self.is_flushed else value] for time, value in self.inlet]
        inlet = "concentration" if solute.fixed_inlet else "inflow_concentration"
        case = {
            "mesh": {"traces": "traces.csv", "domain": [0, 0, self.side, self.side]} | self.mesh,
            "fracture": {"fractures": fractures},
            "boundary": {
                "left": {"head": self.head_drop, inlet: {"steps": steps}},
                "right": {"head": 0},
            },
            "solute": {"tracer": {"initial": float(self.is_flushed), "decay": solute.decay}},
            "time": {"end": self.end},
            "output": {"fields": False, "report": False},
            "probe": {f"p{index}": {"at": list(at)} for index, at in enumerate(self.probes)},
        }
        (folder / "case.json").write_text(json.dumps(case, indent=2))
        return folder / "case.json"

    def read(self, results: Path, tables: str = "csv") -> tuple[Reals, Reals]:
        """The times of the rows, and there the outlet's concentration and each probe's."""
        boundaries = np.genfromtxt(results / f"boundaries.{tables}", delimiter=",", names=True)
        water = np.genfromtxt(results / "boundaries.csv", delimiter=",", names=True)["rightwater"]
        columns = [boundaries["righttracer"] / water]
        if self.probes:
            probes = np.genfromtxt(results / f"probes.{tables}", delimiter=",", names=True)
            columns += [probes[f"p{index}tracer"] for index in range(len(self.probes))]
        return boundaries["time"], np.column_stack(columns)
