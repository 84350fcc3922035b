"""Arrays to and from the bytes that the compiled module takes and gives."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

# An element is a row of this many nodes, filled up with -1.
CORNERS = 4


def floats(packed: bytes) -> Floats:
    return np.frombuffer(packed, "<f8").astype(np.float64)


def indices(packed: bytes) -> Indices:
    return np.frombuffer(packed, "<i8").astype(np.int64)


def as_floats(values: ArrayLike) -> Floats:
    """A copy, in which a masked value is NaN."""
    return np.array(np.ma.filled(np.ma.asarray(values, np.float64), np.nan))


def pack_floats(values: ArrayLike) -> bytes:
    return as_floats(values).astype("<f8").tobytes()


def pack_indices(values: Indices) -> bytes:
    return values.astype("<i8").tobytes()
