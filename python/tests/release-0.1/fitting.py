"""Interpret a tracer test in one fracture: which dispersivity and matrix diffusion explain it?"""

import matplotlib.pyplot as plt
import numpy as np

import fissura

# Stand-in measurements: Tang's closed form, plus noise.
dispersivity, diffusion = 0.2, 9e-6
time = np.linspace(0.3, 6, 20)
curve = fissura.analytic.tang(
    time=time,
    x=0.9,
    velocity=0.75,
    aperture="500 um",
    dispersivity=dispersivity,
    walls={"porosity": 0.08, "diffusion": diffusion},
    units={"time": "d"},
)
noise = np.random.default_rng(1).normal(0, 0.005, len(time))
np.savetxt("measured.csv", np.column_stack([time, curve + noise]), delimiter=",")

# The case's own values are the first guess. Half of the fracture is in the model.
case = {
    "units": {"time": "d"},
    "mesh": {"rectangle": {"x": [0, 4], "y": [0, "4 cm"], "cells": [80, 12]}},
    "flow": {"regime": "prescribed"},
    "rock": {"domain": {"porosity": 0.08, "diffusion": [0, 4e-5]}},
    "fracture": {"bottom": {"aperture": "250 um", "darcy_flux": [0.75, 0], "dispersivity": 0.06}},
    "boundary": {"inlet": {"box": [0, 0, 0, 0], "concentration": 1}},
    "solute": {"tracer": {}},
    "time": {"end": 6},
    "probe": {"well": {"at": [0.9, 0]}},
    "fit": {
        "parameters": {
            "fracture.bottom.dispersivity": [0.03, 1],
            "rock.domain.diffusion[1]": [1e-7, 1e-3],
        },
        "data": {"well.tracer": {"file": "measured.csv", "sigma": 0.005}},
    },
}
fit = fissura.fit(case)
print(fit)

for key, truth in zip(fit.values, [dispersivity, diffusion], strict=True):
    assert abs(fit.values[key] - truth) < 3 * fit.stderr[key] < 0.3 * truth

fit.plot()
plt.savefig("fitting.png")
