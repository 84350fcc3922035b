"""The problem that both programs solve, in metres and seconds."""

from dataclasses import dataclass
from pathlib import Path

import gmsh

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Material:
    """Rock or fracture. The name is that of its physical group."""

    name: str
    conductivity: float
    porosity: float
    diffusion: float
    longitudinal_dispersivity: float
    transverse_dispersivity: float = 0.0
    aperture: float = 1.0


ROCK = Material(
    "rock",
    conductivity=1e-8,
    porosity=0.1,
    diffusion=1e-9,
    longitudinal_dispersivity=1.0,
    transverse_dispersivity=0.1,
)
FRACTURES = Material(
    "fractures",
    conductivity=1e-2,
    porosity=1.0,
    diffusion=1e-9,
    longitudinal_dispersivity=1.0,
    aperture=1e-4,
)
HEADS = {"left": 1.0, "right": 0.0}
CONCENTRATIONS = {"left": 1.0}
END = 3e9
STEPS = 100
MESHES = ("lattice", "network")


def make_mesh(name: str, cells: int, path: Path) -> None:
    """Mesh the lattice with `cells` quads a side, or the network with about as many nodes."""
    parameter, value = ("cells", cells) if name == "lattice" else ("size", 84.5 / cells)
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Verbosity", 2)
        gmsh.parser.setNumber(parameter, [value])
        gmsh.merge(str(ROOT / "meshes" / f"{name}.geo"))
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber("Mesh.Binary", 1)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
