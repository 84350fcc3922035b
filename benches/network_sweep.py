"""Seeded networks at default settings, against references that share no code with fissura.

Each curve must be within 1e-3 of its peak, and within 2% of its value down to 1e-6 of the source.
That is checked at the rows, and on straight lines between them. A true jump must come within 0.1%
of its time.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from network_case import Case, random_traces
from network_exact import Reals, Response, Solute
from network_paths import Paths

OF_PEAK, OF_VALUE, FLOOR, OF_TIME = 1e-3, 0.02, 1e-6, 1e-3
SIDE = 50.0
ROWS_CHECKED = 600


@dataclass(frozen=True)
class Verdict:
    """The largest errors of one case's curves."""

    of_peak: float
    of_value: float
    unsure: float  # The share of the values at which the reference itself is too rough.
    rows: int
    warnings: list[str]

    def passes(self) -> bool:
        """Whether the curves are right, and the reference can tell."""
        return self.of_peak <= OF_PEAK and self.of_value <= OF_VALUE and self.unsure < 0.05


def draw(seed: int) -> Case:
    """A network that conducts, with probes on two flowing edges and on any third."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def sometimes(chance: float, value: float, otherwise: float) -> float:
        return value if random.random() < chance else otherwise

    solute = Solute(
        dispersivity=sometimes(0.7, between(1e-3, 1), 0),
        diffusion=sometimes(0.3, between(1e-10, 2e-9), 0),
        retardation=sometimes(0.3, between(1, 1000), 1),
        porosity=sometimes(0.8, between(0.003, 0.2), 0),
        pore_diffusion=between(1e-12, 1e-9),
        wall_retardation=sometimes(0.4, between(1, 1000), 1),
        depth=sometimes(0.25, between(1e-3, 1), np.inf),
        fixed_inlet=random.random() < 0.3,
    )
    count, mesh = int(between(10, 100)), {"size": between(1, 20)}
    while True:
        traces = random_traces(random, count, SIDE, 170 / np.sqrt(count))
        case = Case(traces, SIDE, SIDE * between(1e-3, 0.1), solute, [(0, 1)], 1, mesh)
        try:
            flow = case.flow()
            break
        except ValueError:
            continue
    network, water = flow.network, flow.inflow.clip(0).sum()
    lengths = network.lengths * (flow.discharge > 1e-3 * water)
    wet = np.isin(flow.edges, flow.edges[flow.discharge > 0]).any(axis=1) * network.lengths
    edges = [random.choice(len(own), p=own / own.sum()) for own in (lengths, lengths, wet)]
    shares = random.uniform(0.05, 0.95, 3)
    probes = [
        [1 - s, s] @ network.points[flow.edges[e]] for e, s in zip(edges, shares, strict=True)
    ]

    # The time by which much has arrived: that of the water, and that of the walls.
    per_water = flow.discharge.clip(max=0.05 * water) @ network.lengths / 0.05 / water**2
    transit = solute.retardation * per_water * np.average(network.apertures, weights=flow.discharge)
    holding = 2 * solute.porosity * solute.wall_retardation * per_water
    delay = (
        min(
            holding**2 * solute.pore_diffusion / solute.wall_retardation / 4, holding * solute.depth
        )
        if holding
        else 0
    )
    end = float(transit + delay) * between(1, 300)
    kind = random.choice(["step", "pulse", "flushing"])
    if kind != "flushing":
        solute = replace(solute, decay=sometimes(0.2, between(0.1, 10) / (transit + delay), 0))
    inlet = [(0.0, 1.0), (transit * between(1e-2, 0.9), 0.0)][: 1 + (kind == "pulse")]
    return replace(
        case,
        solute=solute,
        inlet=inlet,
        end=end,
        probes=probes,
        is_flushed=bool(kind == "flushing"),
    )


def judge(case: Case, program: Path, folder: Path) -> Verdict:
    """Runs a case, and compares its curves with a reference."""
    command: list[str | Path] = [
        program,
        "run",
        case.write(folder),
        "--out",
        folder / "results",
        "--quiet",
    ]
    subprocess.run(command, check=True, capture_output=True)
    rows, curves = case.read(folder / "results")
    some = rows[1 :: 1 + len(rows) // ROWS_CHECKED]
    middles = ((rows[1:] + rows[:-1]) / 2)[:: 1 + len(rows) // ROWS_CHECKED]
    times = np.unique(np.r_[some, middles, np.geomspace(1e-6, 1, 400) * case.end])
    found = np.column_stack([np.interp(times, rows, curve) for curve in curves.T])

    flow, solute = case.flow(), case.solute
    nodes = [flow.network.nearest(probe) for probe in case.probes]
    paths = Paths.of(flow, solute, nodes, 1.01 * case.end)
    series = Response(flow, solute, nodes, 1e-9, 16384)

    def exact(times: Reals) -> tuple[Reals, Reals]:
        values, doubts = paths.at(times, case.inlet) if paths else (np.zeros(1), np.ones(1))
        if doubts.max() > 1e-9:
            others, swings = series.at(times, case.inlet)
            # In the middle of a front that it cannot resolve, the series' own estimate is 0.
            for shift in (1 - 1e-4, 1 + 1e-4, 1 + 3e-4):
                swings = np.maximum(swings, series.at(times * shift, case.inlet)[1])
            values, doubts = np.where(swings < doubts, others, values), np.minimum(swings, doubts)
        return 1 - values if case.is_flushed else values, doubts

    values, doubts = exact(times)
    errors = np.abs(found - values)
    if paths and not solute.porosity:
        shifts = 1 + OF_TIME * np.r_[-np.geomspace(1e-5, 1, 20), np.geomspace(1e-5, 1, 20)]
        near = paths.at(np.outer(shifts, times).ravel(), case.inlet)[0].reshape(-1, *values.shape)
        near = np.vstack([1 - near if case.is_flushed else near, [values]])
        errors = np.abs(found - found.clip(near.min(axis=0), near.max(axis=0)))
    peaks = np.maximum(np.abs(values * (doubts < 1e-3 * np.abs(values))).max(axis=0), FLOOR)
    own = np.maximum(np.abs(values), FLOOR)
    is_sure = doubts < 0.2 * np.minimum(OF_PEAK * peaks, OF_VALUE * own)
    summary = json.loads((folder / "results/summary.json").read_text())
    return Verdict(
        of_peak=float((is_sure * errors / peaks).max()),
        of_value=float((is_sure * errors / own).max()),
        unsure=float(1 - is_sure.mean()),
        rows=len(rows),
        warnings=summary["warning_codes"],
    )


def main() -> int:
    """Prints a line for each network. The status is 1 if any fails."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--program", type=Path, default=Path(__file__).parents[1] / "target/release/fissura"
    )
    parser.add_argument("--seeds", type=int, nargs=2, default=[0, 120], metavar=("FIRST", "END"))

    parser.add_argument("--keep", type=Path, help="a folder for the cases and their results")
    options, verdicts = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(*options.seeds):
            case = draw(seed)
            verdict = judge(case, options.program, (options.keep or Path(scratch)) / str(seed))
            verdicts.append(verdict)
            print(
                f"{seed:4} {len(case.traces):3} traces, "
                f"dispersivity {case.solute.dispersivity:.3f}: "
                f"{verdict.of_peak:.1e} of peak, {verdict.of_value:.1e} of value, "
                f"{verdict.unsure:4.0%} unsure, {verdict.rows:5} rows",
                *verdict.warnings,
                "" if verdict.passes() else "FAILS",
                flush=True,
            )
    passed = sum(verdict.passes() for verdict in verdicts)
    print(
        f"{passed} of {len(verdicts)} pass. At worst {max(own.of_peak for own in verdicts):.1e} "
        f"of a peak, and {max(own.of_value for own in verdicts):.1e} of a value."
    )
    return int(passed < len(verdicts))


if __name__ == "__main__":
    sys.exit(main())
