"""Fitting from Python."""

import json
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fissura


def test_a_fit_on_arrays_recovers_the_closed_forms_porosity(column: dict) -> None:
    time = np.linspace(4, 22, 10)
    curve = 3 * fissura.analytic.ogata_banks(velocity=0.1 / 0.31, dispersivity=0.5, time=time, x=5)
    np.savetxt("measured.csv", np.column_stack([time, curve]), delimiter=",")
    column["mesh"] = fissura.mesh_of(column)
    column["rock"]["domain"]["conductivity"] = np.linspace(6, 9, 100)
    parameters = {"rock.domain.porosity": [0.1, 0.6]}
    column["fit"] = {"parameters": parameters, "data": {"well.tracer": "measured.csv"}}

    fit = fissura.fit(column, out="out")
    assert_allclose(fit.values["rock.domain.porosity"], 0.31, rtol=0.005)
    assert_allclose(fit.series["well.tracer"]["fitted"], curve, atol=0.01)
    assert json.loads(Path("out/fit.json").read_text()) == fit.summary


def test_warnings_have_their_codes(column: dict) -> None:
    Path("measured.csv").write_text("5,9\n9,9.1\n")
    parameters = {"boundary.left.flux": [0.05, 0.2]}
    column["fit"] = {"parameters": parameters, "data": {"left.water": "measured.csv"}}
    with pytest.warns(fissura.FissuraWarning):
        assert fissura.fit(column).warning_codes[0] == "fit-on-bound"


def test_a_case_with_nothing_to_fit_is_refused(column: dict) -> None:
    with pytest.raises(fissura.InputError, match=r"no \[fit\] table"):
        fissura.fit(column)


def test_ctrl_c_stops_a_fit_and_nothing_is_written(column: dict) -> None:
    Path("measured.csv").write_text("5,0.2\n9,1.1\n")
    column["time"] = {"end": 22, "step": 1e-6}
    parameters = {"rock.domain.porosity": [0.1, 0.6]}
    column["fit"] = {"parameters": parameters, "data": {"well.tracer": "measured.csv"}}
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        fissura.fit(column, out="out")
    assert not Path("out/fit.json").exists()
