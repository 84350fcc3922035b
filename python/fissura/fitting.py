"""Fitting numbers of a case to measured curves."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import arrays, plots
from .case import Case, Overrides, PathLike, Prepared, thread_count
from .results import Table
from .running import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit:
    """The outcome of a fit, in the case's units."""

    summary: dict[str, Any]
    """`fit.json`, which also has the correlations, sensitivities and warnings."""
    values: dict[str, float]
    """Each parameter's best value."""
    stderr: dict[str, float]
    """Each parameter's standard error; NaN if the data do not determine one."""
    series: dict[str, Table]
    """For each column that was fitted: `time`, `measured` and `fitted`."""
    warning_codes: list[str]
    """The code of each warning in the summary."""

    def __init__(self, summary: dict[str, Any]) -> None:
        parameters = summary["parameters"].items()
        self.summary = summary
        self.warning_codes = summary.get("warning_codes", [])
        self.values = {key: found["value"] for key, found in parameters}
        self.stderr = {
            key: math.nan if found["stderr"] is None else found["stderr"]
            for key, found in parameters
        }
        self.series = {
            column: Table(
                {key: arrays.as_floats(own[key]) for key in ("time", "measured", "fitted")}
            )
            for column, own in summary["series"].items()
        }

    def plot(self, *columns: str, axes: "Axes | None" = None) -> "Axes":
        """Draws the measurements and the fitted curves of these columns, or of all."""
        axes = plots.axes_or_new(axes)
        for column in columns or self.series:
            series = self.series[column]
            (line,) = axes.plot(series["time"], series["fitted"], label=plots.plain(column))
            axes.plot(series["time"], series["measured"], ".", color=line.get_color())
        axes.set_xlabel("time")
        axes.legend()
        return axes

    def __repr__(self) -> str:
        found = (f"{key} = {self.values[key]:.4g} ± {self.stderr[key]:.2g}" for key in self.values)
        return f"<fissura.Fit: {', '.join(found)}>"


def fit(
    case: Case,
    overrides: Overrides | None = None,
    *,
    out: PathLike | None = None,
    threads: int | None = None,
) -> Fit:
    """Fits the parameters of a case's `fit` table to its data, as `fissura fit` does.

    The arguments are those of `run`. With `out`, that folder gets the command's files.
    """
    text = Prepared.of(case).changed(overrides).native()
    summary = json.loads(text.fit(None if out is None else Path(out), thread_count(threads)))
    warn(summary["warnings"])
    return Fit(summary)
