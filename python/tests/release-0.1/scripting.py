"""One fracture in porous rock: run it, compare it with Tang's closed form, then steer it."""

import matplotlib.pyplot as plt
import numpy as np

import fissura

# A dict has the keys of a case file. Half of the fracture is in the model.
case = {
    "units": {"time": "d"},
    "mesh": {"rectangle": {"x": [0, 4], "y": [0, "4 cm"], "cells": [100, 10]}},
    "flow": {"regime": "prescribed"},
    "rock": {"domain": {"porosity": 0.35, "diffusion": [0, "1e-6 cm2/s"]}},
    "fracture": {"bottom": {"aperture": "60 um", "darcy_flux": [0.75, 0], "dispersivity": 0.76}},
    "boundary": {"inlet": {"box": [0, 0, 0, 0], "concentration": 1}},
    "solute": {"tracer": {}},
    "time": {"end": 4},
    "probe": {"well": {"at": [0.2, 0]}},
}
result = fissura.run(case)
time = result.probes["time"]

exact = fissura.analytic.tang(
    time=time,
    x=0.2,
    velocity=0.75,
    aperture="120 um",
    dispersivity=0.76,
    walls={"porosity": 0.35, "diffusion": "1e-6 cm2/s"},
    units={"time": "d"},
)
assert np.abs(result.probes["well.tracer"] - exact).max() < 0.01

result.plot("well.tracer").plot(time, exact, "k:")
plt.savefig("scripting.png")

# Own the time loop: shut the source off when the well sees 30% of it.
simulation = fissura.Simulation(case)
while simulation.step() and simulation.sample("tracer", [0.2, 0]) < 0.3:
    pass
print(f"shut off at {simulation.time:.2f} d")
simulation.set_boundary("inlet", concentration=0)
simulation.advance_to(4)
print(f"{simulation.sample('tracer', [0.2, 0]):.3f} is left at the well")
