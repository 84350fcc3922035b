"""Meshes and properties from NumPy, and closed forms over arrays."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fissura

EDGES = np.array([0, 1, 3, 3.5, 6, 10])
CONDUCTIVITIES = np.array([2, 0.3, 7, 11, 0.9])


def strip() -> fissura.Mesh:
    """Five quads of height 2, whose bottom edge is both `joint` and `bottom`."""
    points = [[x, y] for x in EDGES for y in (0, 2)]
    first = 2 * np.arange(5)[:, np.newaxis]
    groups = {"bottom": (first + np.array([2, 0]))[::-1], "left": [[0, 1]], "right": [[10, 11]]}
    groups |= {"rock": first + np.array([0, 2, 3, 1]), "joint": first + np.array([0, 2])}
    return fissura.Mesh(points, groups)


def flow(case: dict, overrides: dict | None = None) -> float:
    case = case | {"boundary": {"left": {"head": 5}, "right": {"head": 1}}}
    return fissura.run(case, overrides).boundaries["left.water"][-1]


def test_layers_in_series_conduct_as_their_harmonic_mean() -> None:
    expected = 2 * 4 / np.sum(np.diff(EDGES) / CONDUCTIVITIES)
    case = {"mesh": strip(), "rock": {"rock": {"conductivity": CONDUCTIVITIES}}}
    assert_allclose(flow(case), expected)
    assert_allclose(flow(case, {"rock.rock.conductivity": 3 * CONDUCTIVITIES}), 3 * expected)
    assert_allclose(flow(case, {"rock.rock.conductivity": 6}), 2 * 4 * 6 / 10)
    assert_allclose(flow(case | {"mesh": {"arrays": strip(), "wall_layers": "off"}}), expected)


def test_a_line_in_two_groups_conducts_once_and_keeps_its_values() -> None:
    joint = {"aperture": 0.01, "conductivity": CONDUCTIVITIES}
    case = {"mesh": strip(), "rock": {"rock": {"conductivity": 0}}, "fracture": {"joint": joint}}
    assert_allclose(flow(case), 0.01 * 4 / np.sum(np.diff(EDGES) / CONDUCTIVITIES))


def test_arrays_apply_to_a_mesh_that_the_case_describes() -> None:
    case = {"mesh": {"rectangle": {"x": [0, 8], "y": [0, 3], "cells": [4, 6]}}}
    mesh = fissura.mesh_of(case)
    for centres in [mesh.centres("domain"), mesh.centres()]:
        case["rock"] = {"domain": {"conductivity": 1 + centres[:, 0]}}
        assert_allclose(flow(case), 3 * 4 / sum(2 / (1 + x) for x in (1, 3, 5, 7)))


@pytest.mark.parametrize(
    ("cells", "message"),
    [([[0, 1, 9]], "node 9"), ([[0, 1, -1]], "negative"), ([[0.0, 1, 2]], "whole"), ([], "shape")],
)
def test_a_bad_mesh_is_refused(cells: list, message: str) -> None:
    with pytest.raises(fissura.InputError, match=message):
        fissura.run({"mesh": fissura.Mesh([[0, 0], [1, 0], [0, 1]], {"rock": cells})})


def test_closed_forms_broadcast() -> None:
    def by_hand(time: float, x: float, velocity: float) -> float:
        spread = 2 * math.sqrt(0.3 * velocity * time)
        ahead, behind = (x - velocity * time) / spread, (x + velocity * time) / spread
        return (math.erfc(ahead) + math.exp(x / 0.3) * math.erfc(behind)) / 2

    time, x, velocity = np.array([[1], [4], [2.5]]), [0.2, 1.1], np.array([0.5, 0.7])
    found = fissura.analytic.ogata_banks(
        time=time, x=x, velocity=velocity, dispersivity="30 cm", units={"time": "d"}
    )
    assert_allclose(found, np.vectorize(by_hand)(time, x, velocity), rtol=1e-10)
    assert np.shape(fissura.analytic.ogata_banks(time=1, x=2, velocity=3, dispersivity=4)) == ()
    with pytest.raises(fissura.InputError, match="did you mean `velocity`"):
        fissura.analytic.ogata_banks(time=1, x=2, velocty=3)
    with pytest.raises(fissura.InputError, match="as an array"):
        fissura.analytic.ogata_banks(time="1,5", x=2, velocity=3, dispersivity=4)
