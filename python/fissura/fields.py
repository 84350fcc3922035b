"""The state of the whole model at one time."""

import base64
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from . import plots
from .arrays import CORNERS, Floats, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VTK_TYPES = {"Float64": "<f8", "Int64": "<i8", "Int32": "<i4", "UInt8": "u1"}
_HEADER_BYTES = 8


@dataclass(frozen=True, eq=False, repr=False)
class Fields(Mapping[str, Floats]):
    """Maps each field's name to its value at each of `points`; NaN where it has none.

    The grid is the one that was solved on, with any wall layers.
    """

    time: float
    points: Floats
    elements: Indices
    """A row of four nodes for each rock cell and fracture line, filled up with -1."""
    at_points: dict[str, Floats]
    at_elements: dict[str, NDArray[Any]]
    """`darcy_flux`; in a result also `material`, and with fractures `cluster` and `backbone`."""

    def __getitem__(self, name: str) -> Floats:
        if name not in self.at_points:
            raise KeyError(f"there is no field {name!r}; there are {list(self)}")
        return self.at_points[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.at_points)

    def __len__(self) -> int:
        return len(self.at_points)

    def __repr__(self) -> str:
        return f"<fissura.Fields at time {self.time}: {list(self)} on {len(self.points)} nodes>"

    def plot(self, name: str, *, axes: "Axes | None" = None) -> "Axes":
        """Maps one field, with the fractures as coloured lines."""
        axes = plots.field_map(self.points, self.elements, self[name], name, axes)
        axes.set_title(f"time {self.time:g}")
        return axes

    @classmethod
    def _from_vtu(cls, time: float, text: bytes) -> Self:
        root = ElementTree.fromstring(text)
        grid = _arrays(root, "Points") | _arrays(root, "Cells")
        corners = np.diff(grid["offsets"], prepend=0)
        elements = np.full((len(corners), CORNERS), -1, np.int64)
        elements[np.arange(CORNERS) < corners[:, np.newaxis]] = grid["connectivity"]
        return cls(
            time, grid["Points"], elements, _arrays(root, "PointData"), _arrays(root, "CellData")
        )


def _arrays(root: ElementTree.Element, section: str) -> dict[str, NDArray[Any]]:
    found = {}
    for array in root.iterfind(f".//{section}/DataArray"):
        packed = base64.b64decode(array.text or "")
        values = np.frombuffer(packed, _VTK_TYPES[array.attrib["type"]], offset=_HEADER_BYTES)
        is_vector = "NumberOfComponents" in array.attrib
        found[array.attrib["Name"]] = (values.reshape(-1, 3)[:, :2] if is_vector else values).copy()
    return found
