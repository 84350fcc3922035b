"""The closed forms of `fissura analytic`, with NumPy's broadcasting.

>>> analytic.ogata_banks(velocity=0.5, dispersivity=0.1, time=times[:, None], x=positions)

A dotted key is given as a dict: `walls={"porosity": 0.35}`, `units={"time": "d"}`. A text may carry
a unit. A solution with one result returns an array, and the others a dict of arrays.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _native, arrays
from .arrays import Floats
from .errors import mistake


def solutions() -> dict[str, str]:
    """Each solution's name, and a text with its keys, units and defaults."""
    return dict(_native.solutions())


def ogata_banks(**values: Any) -> Floats:
    """The concentration in a semi-infinite column."""
    return evaluate("ogata-banks", **values)["concentration"]


def tang(**values: Any) -> Floats:
    """The concentration at one fracture in unlimited rock (Tang, Frind and Sudicky 1981)."""
    return evaluate("tang", **values)["concentration"]


def sudicky_frind(**values: Any) -> Floats:
    """The concentration at parallel fractures (Sudicky and Frind 1982)."""
    return evaluate("sudicky-frind", **values)["concentration"]


def mobile_immobile(**values: Any) -> dict[str, Floats]:
    """The `concentration` in a column with rock blocks, and that in the `blocks`."""
    return evaluate("mobile-immobile", **values)


def block_uptake(**values: Any) -> Floats:
    """The mean concentration in one block, after a step or under a ramp."""
    return evaluate("block-uptake", **values)["mean"]


def houseworth(**values: Any) -> dict[str, Floats]:
    """Arrivals from an instant release in unsaturated rock."""
    return evaluate("houseworth", **values)


def houseworth_concentration(**values: Any) -> dict[str, Floats]:
    """Concentrations after that release."""
    return evaluate("houseworth-concentration", **values)


def theis(**values: Any) -> Floats:
    """The drawdown around a well in a confined aquifer."""
    return evaluate("theis", **values)["drawdown"]


def evaluate(solution: str, /, **values: Any) -> dict[str, Floats]:
    """The columns of any solution, less the keys given, in the shape of the broadcast arrays.

    A key that takes a whole list, such as the sizes of a mixture, is given as a text: `"1,2,5"`.
    """
    given = dict(_flattened("", values))
    texts = {key: value for key, value in given.items() if isinstance(value, str)}
    numbers = {key: arrays.as_floats(value) for key, value in given.items() if key not in texts}
    shape = np.broadcast_shapes(*(array.shape for array in numbers.values()))
    if math.prod(shape) == 0:
        raise mistake("an array is empty", "give at least one number")

    # The compiled side crosses all its lists, so it takes one array for each set of the others.
    inner = max(numbers, key=lambda key: numbers[key].size, default=None)
    outer = [key for key in numbers if key != inner]
    inner_values = np.broadcast_to(numbers[inner] if inner else 0, shape).ravel()
    columns: dict[str, Floats] = {}
    for setting, places in _settings([numbers[key] for key in outer], shape):
        lists = {key: [number] for key, number in zip(outer, setting, strict=True)}
        if inner:
            lists[inner] = inner_values[places].tolist()
        for name, packed in _native.evaluate(solution, [*texts.items(), *lists.items()]):
            column = arrays.floats(packed)
            if len(column) != len(places):
                raise mistake(
                    "the values do not give one result for each element of the arrays",
                    "give several times or places as an array, and the list of a mixture as a text",
                )
            if name not in given:
                columns.setdefault(name, np.empty(math.prod(shape)))[places] = column
    return {name: column.reshape(shape)[()] for name, column in columns.items()}


def _flattened(prefix: str, values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(f"{prefix}{key}.", value)
        else:
            yield prefix + key, value


def _settings(
    parameters: list[Floats], shape: tuple[int, ...]
) -> list[tuple[tuple[float, ...], list[int]]]:
    """Each distinct set of the parameters' values, with the flat places at which it holds."""
    columns = [np.broadcast_to(parameter, shape).ravel().tolist() for parameter in parameters]
    places: dict[tuple[float, ...], list[int]] = {}
    for place, *setting in zip(range(math.prod(shape)), *columns, strict=True):
        places.setdefault(tuple(setting), []).append(place)
    return list(places.items())
