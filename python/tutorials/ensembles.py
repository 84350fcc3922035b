"""How much solute crosses a block whose joints and porosity are known only as statistics?"""

import matplotlib.pyplot as plt
import numpy as np

import fissura

joints = {"orientation": 15, "spread": 25, "intensity": 0.4, "length": 12, "aperture": "60 um"}
case = {
    "units": {"time": "yr"},
    "mesh": {"domain": [0, 0, 16, 10], "size": 2.5, "random": {"seed": 0, "set": {"a": joints}}},
    "rock": {"domain": {"conductivity": "1e-10 m/s", "diffusion": "2e-11 m2/s"}},
    "fracture": {"fractures": {"aperture": {"field": "aperture"}, "dispersivity": 1.5}},
    "boundary": {"left": {"head": 0.2, "inflow_concentration": 1}, "right": {"head": 0}},
    "solute": {"tracer": {}},
    "time": {"end": 30},
    "numerics": {"accuracy": 0.1},  # the members differ by far more
}

# Each member has its own network and porosity.
porosities = np.random.default_rng(1).lognormal(np.log(0.005), 0.4, size=12)
members = [
    {"mesh.random.seed": seed, "rock.domain.porosity": porosity}
    for seed, porosity in enumerate(porosities)
]

# This uses every core. Run it again, and the members are read back from the folder.
results = fissura.ensemble(case, members, out="ensemble.out")


def outflow_concentration(result: fissura.Result) -> np.typing.ArrayLike:
    return result.boundaries["right.tracer"] / result.boundaries["right.water"]


low, median, high = results.quantiles(outflow_concentration, [0.05, 0.5, 0.95], times=30)
print(f"after 30 years: {median:.3f} of the source; 90% of members lie in {low:.3f} to {high:.3f}")
assert -1e-3 < low < median < high < 1

results.plot(outflow_concentration)
plt.savefig("ensembles.png")
