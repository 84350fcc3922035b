"""Groundwater flow and solute transport in fractured rock, in two dimensions.

>>> result = fissura.run("case.toml", {"rock.till.porosity": 0.3})
>>> result.probes["time"], result.probes["well.tracer"]
"""

from . import _native, analytic
from .case import load, mesh_of
from .ensembles import Ensemble, ensemble
from .errors import Error, FissuraWarning, InputError, SolveError, WriteError
from .fields import Fields
from .fitting import Fit, fit
from .mesh import Mesh
from .results import Result, Table
from .running import run
from .simulation import Simulation

__version__ = _native.VERSION

__all__ = [
    "Ensemble",
    "Error",
    "Fields",
    "FissuraWarning",
    "Fit",
    "InputError",
    "Mesh",
    "Result",
    "Simulation",
    "SolveError",
    "Table",
    "WriteError",
    "analytic",
    "ensemble",
    "fit",
    "load",
    "mesh_of",
    "run",
]
