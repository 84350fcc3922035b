"""Drawing with matplotlib, which is imported only when a plot is asked for."""

from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(axes: "Axes | None") -> "Axes":
    if axes is not None:
        return axes
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib\n  help: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def plain(name: str) -> str:
    """A label that matplotlib neither sets as mathematics nor hides from the legend."""
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def field_map(
    points: Floats, elements: Indices, values: Floats, name: str, axes: "Axes | None"
) -> "Axes":
    axes = axes_or_new(axes)
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize

    known = np.isfinite(values)
    scale = Normalize(values[known].min(), values[known].max()) if known.any() else Normalize(0, 1)
    cells = elements[elements[:, 2] >= 0]
    triangles = np.concatenate([cells[:, :3], cells[cells[:, 3] >= 0][:, [0, 2, 3]]])
    triangles = triangles[known[triangles].all(axis=1)]
    if len(triangles):
        x, y = points.T
        axes.tripcolor(x, y, values, triangles=triangles, norm=scale, shading="gouraud")
    lines = elements[elements[:, 2] < 0, :2]
    fractures = LineCollection(list(points[lines]), array=values[lines].mean(axis=1), norm=scale)
    axes.add_collection(fractures)
    axes.autoscale_view()
    # A long, thin model would be a hairline at its true shape.
    width, height = np.ptp(points, axis=0)
    is_compact = max(width, height) < 10 * min(width, height)
    axes.set(xlabel="x", ylabel="y", aspect="equal" if is_compact else "auto")
    axes.figure.colorbar(fractures, ax=axes, label=plain(name))
    return axes
