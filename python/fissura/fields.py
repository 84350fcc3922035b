"""The state of the whole model at one time."""

import base64
import io
import math
import zlib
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
    """`darcy_flux`; in a result also `material` and `aperture`, and with fractures `cluster` and
    `backbone`."""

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
    # Release 0.1 did not compress its files.
    unpack = _inflated if "compressor" in root.attrib else _plain
    found = {}
    for array in root.iterfind(f".//{section}/DataArray"):
        values = np.frombuffer(unpack(array.text or ""), _VTK_TYPES[array.attrib["type"]])
        is_vector = "NumberOfComponents" in array.attrib
        found[array.attrib["Name"]] = (values.reshape(-1, 3)[:, :2] if is_vector else values).copy()
    return found


def _plain(text: str) -> bytes:
    return base64.b64decode(text)[_HEADER_BYTES:]


def _inflated(text: str) -> bytes:
    """A header counts the zlib blocks, and has their sizes from its fourth number on."""

    def characters(numbers: int) -> int:
        return 4 * math.ceil(numbers * _HEADER_BYTES / 3)

    count = int.from_bytes(base64.b64decode(text[: characters(1)])[:_HEADER_BYTES], "little")
    start = characters(3 + count)
    sizes = np.frombuffer(base64.b64decode(text[:start]), "<u8")[3:]
    blocks = io.BytesIO(base64.b64decode(text[start:]))
    return b"".join(zlib.decompress(blocks.read(int(size))) for size in sizes)
