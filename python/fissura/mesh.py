"""Meshes as NumPy arrays."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from . import arrays
from .arrays import CORNERS, Floats, Indices
from .errors import mistake

if TYPE_CHECKING:
    from ._native import _MeshArrays


class Mesh:
    """Points, and named groups of elements, for a case's `mesh`.

    `points` has a row `[x, y]` for each node. Each group has a row for each of its elements, of 1
    (a point), 2 (a line), 3 or 4 nodes counted from 0. Among quads, a triangle ends in -1. An
    element that is in several groups is one element.
    """

    points: Floats
    elements: Indices
    """A row of four nodes for each element, filled up with -1."""
    groups: dict[str, Indices]
    """The rows of `elements` in each group, in the order given."""
    fields: dict[str, Floats]
    """A value for each element, which a case reads as `{"field": name}`."""

    def __init__(self, points: ArrayLike, groups: Mapping[str, ArrayLike]) -> None:
        self.points = arrays.as_floats(points)
        if self.points.ndim != 2 or self.points.shape[1] != 2:
            raise mistake(f"the points have the shape {self.points.shape}", "give rows of [x, y]")
        if not groups:
            raise mistake("the mesh has no groups", 'give its cells as {"name": rows of nodes}')
        blocks = [_rows(name, group) for name, group in groups.items()]
        rows = np.concatenate(blocks)
        _, first, copy_of = np.unique(
            np.sort(rows, axis=1), axis=0, return_index=True, return_inverse=True
        )
        kept = np.sort(first)
        numbers = np.searchsorted(kept, first[copy_of.ravel()])
        ends = np.cumsum([len(block) for block in blocks])
        self.elements = rows[kept]
        self.groups = dict(zip(groups, np.split(numbers, ends[:-1]), strict=True))
        self.fields = {}

    @property
    def dimensions(self) -> Indices:
        """For each element: 0 for a point, 1 for a line and 2 for a cell."""
        return np.asarray(np.minimum((self.elements >= 0).sum(axis=1) - 1, 2), np.int64)

    def centres(self, group: str | None = None) -> Floats:
        """The mean of the nodes of each element of a group, or of the whole mesh."""
        rows = self.elements if group is None else self.elements[self.groups[group]]
        used = (rows >= 0)[..., np.newaxis]
        return np.asarray(np.mean(self.points[rows], axis=1, where=used))

    def __repr__(self) -> str:
        sizes = f"{len(self.points)} nodes, {len(self.elements)} elements"
        return f"<fissura.Mesh: {sizes}, groups {list(self.groups)}>"

    def _pack(self) -> "_MeshArrays":
        dimensions = self.dimensions
        groups = [
            (name, arrays.pack_indices(members[dimensions[members] == dimension]))
            for name, members in self.groups.items()
            for dimension in np.unique(dimensions[members])
        ]
        fields = [(name, arrays.pack_floats(values)) for name, values in self.fields.items()]
        return arrays.pack_floats(self.points), arrays.pack_indices(self.elements), groups, fields

    @classmethod
    def _unpack(cls, packed: "_MeshArrays") -> Self:
        points, elements, groups, fields = packed
        mesh = cls.__new__(cls)
        mesh.points = arrays.floats(points).reshape(-1, 2)
        mesh.elements = arrays.indices(elements).reshape(-1, CORNERS)
        mesh.fields = {name: arrays.floats(values) for name, values in fields}
        # Gmsh lets a curve and a surface share a name.
        mesh.groups = {
            name: arrays.indices(b"".join(members for other, members in groups if other == name))
            for name, _ in groups
        }
        return mesh


def _rows(name: str, group: ArrayLike) -> Indices:
    rows = np.asarray(group)
    if rows.ndim != 2 or rows.size == 0 or rows.shape[1] > CORNERS:
        raise mistake(
            f"group `{name}` has the shape {rows.shape}",
            "give a row of 1 to 4 nodes for each element",
        )
    if rows.dtype.kind not in "iu":
        raise mistake(f"group `{name}` holds {rows.dtype} values", "give whole node numbers")
    if (rows[:, :3] < 0).any() or (rows < -1).any():
        raise mistake(f"group `{name}` names a negative node", "count nodes from 0")
    padding = (0, 0), (0, CORNERS - rows.shape[1])
    return np.pad(rows.astype(np.int64), padding, constant_values=-1)
