"""Ensembles: order, statistics, failures, kept members, and executors."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pytest
import shapefile
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import fissura

LEVELS = [2, 9, 4, 7, 5]
MEMBERS = [{"boundary.left.concentration": level} for level in LEVELS]


def serially(case: Any, members: list[dict], **options: Any) -> fissura.Ensemble:
    with ThreadPoolExecutor(1) as executor:
        return fissura.ensemble(case, members, executor, **options)


class Elsewhere:
    """An executor that cannot see this folder."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def submit(self, function: Callable, *arguments: Any) -> Future:
        self.folder.rename("hidden")
        future: Future = Future()
        future.set_result(function(*arguments))
        Path("hidden").rename(self.folder)
        return future


def test_order_and_quantiles(column: dict) -> None:
    results = fissura.ensemble(column, MEMBERS)
    times = np.array([8, 13, 22])
    unit = fissura.analytic.ogata_banks(velocity=0.4, dispersivity=0.5, time=times, x=5)
    assert_allclose(results.curves("well.tracer", times), np.outer(LEVELS, unit), atol=0.03)
    quantiles = results.quantiles("well.tracer", [0.25, 0.5, 1], times)
    assert_allclose(quantiles, np.outer([4, 5, 9], unit), atol=0.03)
    assert_allclose(results.plot("well.tracer").lines[0].get_ydata()[-1], 5 * unit[-1], atol=0.03)
    with pytest.raises(fissura.InputError, match="outside"):
        results.curves("well.tracer", [23])


def test_failures_are_reported_and_the_others_go_on(column: dict) -> None:
    members = [{"rock.domain.porosity": 35}, {}, {"mesh": {"file": "absent.msh"}}]
    with pytest.warns(fissura.FissuraWarning, match="2 of 3 members failed"):
        results = serially(column, members, out="out")
    assert [result.summary["status"] for result in results] == ["failed", "complete", "failed"]
    assert "absent.msh" in str(results.failures[2])
    with pytest.raises(fissura.InputError, match="porosity"):
        results[0].probes  # noqa: B018
    with pytest.raises(fissura.SolveError, match="skip_failed"):
        results.quantiles("well.tracer")
    assert len(results.curves("well.tracer", skip_failed=True)) == 1


def test_members_are_reused_only_while_nothing_has_changed(column: dict) -> None:
    def reused(members: list[dict]) -> list[int]:
        return serially(column, members, out="out").reused

    Path("flux.csv").write_text("0,0.1\n")
    column["boundary"]["left"]["flux"] = {"steps": "flux.csv"}
    first = serially(column, MEMBERS[:2], out="out")
    second = serially(column, MEMBERS[:3], out="out")
    assert (first.reused, second.reused) == ([], [0, 1])
    assert_array_equal(second[1].probes["well.tracer"], first[1].probes["well.tracer"])
    assert fissura.Result.read("out/0001").summary == first[1].summary

    Path("out/0000/notes.txt").write_text("mine")
    Path("out/0000/probes.csv").write_text("time\n")
    assert reused([MEMBERS[0], MEMBERS[4], MEMBERS[2]]) == [2]
    Path("flux.csv").write_text("0,0.2\n")
    assert reused(MEMBERS[:1]) == []
    for porosity in [0.31, 0.32]:
        column["rock"]["domain"]["porosity"] = np.full(100, porosity)
        assert reused(MEMBERS[:1]) == []
    assert reused(MEMBERS[:1]) == [0]
    assert Path("out/0000/notes.txt").read_text() == "mine"


def test_workers_need_no_shared_disk(command: Callable) -> None:
    command("example", "network")
    member = {"time": {"end": 0.01, "step": 0.005}}
    expected = fissura.run("network/case.toml", member).budget
    (result,) = fissura.ensemble("network/case.toml", [member], Elsewhere("network"))
    assert_array_equal(list(result.budget.values()), list(expected.values()))


def test_a_script_needs_no_main_guard(column: dict) -> None:
    Path("script.py").write_text(f"import fissura\nprint(fissura.ensemble({column}, {MEMBERS}))")
    answer = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert answer.stdout == "<fissura.Ensemble: 5 members, 0 failed>\n"


def test_a_local_worker_may_die(column: dict) -> None:
    def kill_a_worker() -> None:
        while not Path("out/0000").exists():
            time.sleep(0.001)
        children = psutil.Process().children()
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()

    with ThreadPoolExecutor(1) as killer:
        killed = killer.submit(kill_a_worker)
        results = fissura.ensemble(column, MEMBERS * 8, out="out")
        killed.result()
    assert_allclose(
        results.curves(lambda result: result.probes["well.tracer"])[:, -1] / (LEVELS * 8),
        results[0].probes["well.tracer"][-1] / 2,
        rtol=1e-3,
    )


@pytest.mark.filterwarnings("ignore::fissura.FissuraWarning")  # The meshes are coarse, for speed.
def test_networks_on_dask_equal_serial_runs_though_a_worker_is_killed() -> None:
    Path("inlet.csv").write_text("0,1\n")
    joints = {"orientation": 10, "spread": 25, "intensity": 0.5, "length": 9, "aperture": 6e-5}
    case = {
        "units": {"time": "yr"},
        "mesh": {"domain": [0, 0, 8, 5], "size": 2.5, "wall_layers": "off"},
        "rock": {"domain": {"conductivity": 0.03, "porosity": 0.02, "diffusion": 0.04}},
        "fracture": {"fractures": {"aperture": {"field": "aperture"}, "dispersivity": 1.5}},
        "boundary": {
            "left": {"head": 0.2, "inflow_concentration": {"steps": "inlet.csv"}},
            "right": {"head": 0},
        },
        "solute": {"tracer": {}},
        "time": {"end": 30, "step": 3},
        "numerics": {"advection": "upstream"},
    }
    case["mesh"]["random"] = {"seed": 0, "set": {"joints": joints}}
    members = [{"mesh.random.seed": seed} for seed in range(200)]
    expected = np.array([fissura.run(case, one).boundaries["right.tracer"] for one in members])
    assert len(np.unique(expected[:, -1])) == 200

    def kill_midway(pid: int) -> int:
        while len(list(Path("out").glob("0*"))) < 60 and not finished:
            time.sleep(0.001)
        os.kill(pid, signal.SIGKILL)
        return len(list(Path("out").glob("0*")))

    finished = False
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        whole = fissura.ensemble(case, members, client)
        with ThreadPoolExecutor(1) as killer:
            done_at_kill = killer.submit(kill_midway, min(client.run(os.getpid).values()))
            try:
                disturbed = fissura.ensemble(case, members, client, out="out")
            finally:
                finished = True
        few = fissura.ensemble(case, members[:3], client.get_executor())
    assert 60 <= done_at_kill.result() < 200
    for results in [whole, disturbed, few]:
        curves = [result.boundaries["right.tracer"] for result in results]
        assert_array_equal(curves, expected[: len(results.members)])


@pytest.mark.filterwarnings("ignore::fissura.FissuraWarning")
def test_the_files_that_a_script_or_a_shapefile_needs_travel_with_it() -> None:
    Path("site").mkdir()
    Path("site/sizes.geo").write_text("length = 4;\n")
    Path("site/box.geo").write_text(
        'Include "sizes.geo";\nSetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, length, 1};\n'
        'Physical Surface("domain") = {1};\n'
        'Physical Curve("left") = {4}; Physical Curve("right") = {2};\n'
    )
    with shapefile.Writer("site/map") as layer:
        layer.field("opening", "N", decimal=3)
        layer.line([[(0, 0.4), (4, 0.4)]])
        layer.record(0.013)
    ends = {"left": {"head": 3}, "right": {"head": 1}}
    scripted = {"mesh": {"file": "site/box.geo"}, "rock": {"domain": {"conductivity": 7}}}
    mapped = {
        "mesh": {"traces": "site/map.shp", "size": 0.5, "domain": [0, 0, 4, 1]},
        "rock": {"domain": {"conductivity": 0}},
        "fracture": {"fractures": {"aperture": {"field": "opening"}, "conductivity": 5}},
    }
    for case, flow in [(scripted, 7 * 2 / 4), (mapped, 5 * 0.013 * 2 / 4)]:
        (result,) = fissura.ensemble(case | {"boundary": ends}, [{}], Elsewhere("site"))
        assert_allclose(result.boundaries["left.water"], flow, rtol=1e-9)


def test_members_that_miss_their_accuracy_are_named() -> None:
    # The head at a point sink has no limit.
    case = {
        "mesh": {"rectangle": {"x": [0, 10], "y": [0, 10], "cells": [4, 4]}},
        "rock": {"domain": {"conductivity": 1}},
        "boundary": {"left": {"head": 1}, "right": {"head": 0}},
        "source": {"well": {"at": [5, 5], "rate": 0}},
        "probe": {"well": {"at": [5, 5]}},
    }
    with pytest.warns(Warning, match="1 of 2 members miss their accuracy: 1;"):
        members = fissura.ensemble(case, [{}, {"source.well.rate": -1}])
    assert members.inaccurate == [1]
