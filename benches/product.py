"""The problem as a fissura case."""

import json
from pathlib import Path
from xml.etree import ElementTree

import meshio

from measure import Answer, BenchmarkError, Cost, run
from problem import CONCENTRATIONS, END, FRACTURES, HEADS, ROCK, STEPS, Material


def solve(
    program: Path,
    mesh: Path,
    folder: Path,
    threads: int,
    steps: int | None = STEPS,
    numerics: dict[str, object] | None = None,
) -> tuple[Cost, Answer]:
    """Run `fissura`: from the Gmsh file, through flow and transport, to the written results."""
    (folder / "case.json").write_text(json.dumps(_case(mesh, steps, numerics or {}), indent=2))
    cost = run_case(program, folder / "case.json", threads)
    taken = json.loads((folder / "results/summary.json").read_text())["work"]["steps"]
    if taken != (steps or 0):
        raise BenchmarkError(f"fissura took {taken} steps and not {steps or 0}")
    fields = last_fields(folder)
    data = fields.point_data
    return cost, Answer(fields.points, data["head"].ravel(), data["tracer"].ravel())


def run_case(program: Path, case: Path, threads: int) -> Cost:
    """Run a case into `results` beside it."""
    options = ["--out", "results", "--threads", str(threads), "--quiet"]
    return run([program, "run", case.name, *options], case.with_name("fissura.log"), {})


def last_fields(folder: Path) -> meshio.Mesh:
    """The fields at the end of the run in this folder."""
    last = ElementTree.parse(folder / "results/fields.pvd").findall(".//DataSet")[-1]
    return meshio.read(folder / "results" / last.attrib["file"])


def _case(mesh: Path, steps: int | None, numerics: dict[str, object]) -> dict[str, object]:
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
        "time": {"end": END} | ({"step": END / steps} if steps else {}),
        "numerics": {"advection": "galerkin", "integrator": "backward", "damped_start": False}
        | numerics,
        "output": {"report": False},
    }


def _material(material: Material) -> dict[str, object]:
    return {
        "conductivity": material.conductivity,
        "porosity": material.porosity,
        "diffusion": material.diffusion,
    }
