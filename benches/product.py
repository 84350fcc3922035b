"""The problem as a fissura case."""

import json
from pathlib import Path
from xml.etree import ElementTree

import meshio

from measure import Answer, BenchmarkError, Cost, run
from problem import CONCENTRATIONS, END, FRACTURES, HEADS, ROCK, STEPS, Material


def solve(program: Path, mesh: Path, folder: Path, threads: int) -> tuple[Cost, Answer]:
    """Run `fissura`: from the Gmsh file, through flow and transport, to the written results."""
    (folder / "case.json").write_text(json.dumps(_case(mesh), indent=2))
    options = ["--out", "results", "--threads", str(threads), "--quiet"]
    cost = run([program, "run", "case.json", *options], folder / "fissura.log", {})

    results = folder / "results"
    steps = json.loads((results / "summary.json").read_text())["work"]["steps"]
    if steps != STEPS:
        raise BenchmarkError(f"fissura took {steps} steps and not {STEPS}")
    last = ElementTree.parse(results / "fields.pvd").findall(".//DataSet")[-1]
    fields = meshio.read(results / last.attrib["file"])
    data = fields.point_data
    return cost, Answer(fields.points, data["head"].ravel(), data["tracer"].ravel())


def _case(mesh: Path) -> dict[str, object]:
    rock = _material(ROCK) | {
        "dispersivity": [ROCK.longitudinal_dispersivity, ROCK.transverse_dispersivity]
    }
    fractures = _material(FRACTURES) | {
        "aperture": FRACTURES.aperture,
        "dispersivity": FRACTURES.longitudinal_dispersivity,
    }
    boundaries = {group: {"head": head} for group, head in HEADS.items()}
    for group, concentration in CONCENTRATIONS.items():
        boundaries[group]["concentration"] = concentration
    return {
        "version": 1,
        "mesh": {"file": str(mesh), "wall_layers": "off"},
        "rock": {ROCK.name: rock},
        "fracture": {FRACTURES.name: fractures},
        "boundary": boundaries,
        "solute": {"tracer": {}},
        "time": {"end": END, "step": END / STEPS},
        "numerics": {"advection": "galerkin", "integrator": "backward", "damped_start": False},
        "output": {"report": False},
    }


def _material(material: Material) -> dict[str, object]:
    return {
        "conductivity": material.conductivity,
        "porosity": material.porosity,
        "diffusion": material.diffusion,
    }
