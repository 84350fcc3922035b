"""Networks of lines: a quick part of benches/network_sweep.py, and the tables of errors."""

import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pytest

import fissura

SEEDS = range(12)


@pytest.fixture
def sweep(monkeypatch: pytest.MonkeyPatch) -> ModuleType:
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    return importlib.import_module("network_sweep")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_agrees_with_its_reference(
    sweep: ModuleType, seed: int, tmp_path: Path
) -> None:
    verdict = sweep.judge(sweep.draw(seed), Path(sys.executable).with_name("fissura"), tmp_path)
    assert verdict.passes(), verdict
    assert not {"accuracy-missed", "budget-imbalance"} & set(verdict.warnings)


def test_each_curve_has_its_estimated_error(sweep: ModuleType, tmp_path: Path) -> None:
    result = fissura.run(sweep.draw(1).write(tmp_path))
    assert result.summary["accuracy"]["met"] is True
    assert list(result.probe_errors) == list(result.probes)
    assert np.array_equal(result.boundary_errors["time"], result.boundaries["time"])
    assert 0 < result.probe_errors["p0.tracer"].max() < 1e-3 * result.probes["p0.tracer"].max()


def test_a_run_by_steps_has_an_estimate_unless_it_declines(column: dict[str, Any]) -> None:
    assert fissura.run(column).summary["accuracy"]["met"] is True
    result = fissura.run(column, {"numerics.accuracy": False})
    assert result.summary["accuracy"]["met"] is None
    assert not result.probe_errors
