"""The problem as two OpenGeoSys runs: steady flow, then transport in that flow."""

import sysconfig
from pathlib import Path

import meshio
import numpy as np
from numpy.typing import NDArray

from measure import Answer, Array, Cost, run
from opengeosys_project import MATERIALS, flow_project, transport_project
from problem import CONCENTRATIONS, HEADS, STEPS

Cells = list[tuple[str, NDArray[np.int64]]]


def solve(
    mesh: Path, folder: Path, threads: int, steps: int = STEPS, corrected: bool = False
) -> tuple[Cost, Answer]:
    """Run `ogs` twice. Converting the mesh to its format is not counted in the cost."""
    source = meshio.read(mesh, file_format="gmsh")
    for group in HEADS | CONCENTRATIONS:
        _write_boundary(source, group, folder / f"{group}.vtu")

    _write_bulk(source, {}, folder / "bulk.vtu")
    flow = run_project(flow_project(), folder / "flow.prj", threads)
    head = meshio.read(folder / "flow_1.vtu").point_data["head"].ravel()

    _write_bulk(source, {"steady_head": head}, folder / "bulk.vtu")
    transport = run_project(transport_project(steps, corrected), folder / "transport.prj", threads)
    tracer = meshio.read(folder / f"transport_{steps}.vtu").point_data["tracer"].ravel()
    return flow.then(transport), Answer(source.points, head, tracer)


def run_project(project: str, path: Path, threads: int) -> Cost:
    """Write a project file and run `ogs` on it."""
    path.write_text(project)
    program = Path(sysconfig.get_path("scripts")) / "ogs"
    environment = {"OGS_ASM_THREADS": str(threads), "OMP_NUM_THREADS": str(threads)}
    return run([program, path.name], path.with_suffix(".log"), environment)


def _cells(source: meshio.Mesh, group: str) -> Cells:
    kinds = source.cell_sets_dict[group].items()
    return [(kind, source.get_cells_type(kind)[members]) for kind, members in kinds]


def _write_bulk(source: meshio.Mesh, fields: dict[str, Array], path: Path) -> None:
    cells: Cells = []
    materials = []
    for number, material in enumerate(MATERIALS):
        for kind, nodes in _cells(source, material.name):
            cells.append((kind, nodes))
            materials.append(np.full(len(nodes), number, np.int32))
    point_data = {**fields, "bulk_node_ids": np.arange(len(source.points), dtype=np.uint64)}
    bulk = meshio.Mesh(source.points, cells, point_data, {"MaterialIDs": materials})
    meshio.write(path, bulk, compression=None)


def _write_boundary(source: meshio.Mesh, group: str, path: Path) -> None:
    nodes = np.unique(np.concatenate([lines for _, lines in _cells(source, group)]))
    vertices = [("vertex", np.arange(len(nodes))[:, None])]
    point_data = {"bulk_node_ids": nodes.astype(np.uint64)}
    meshio.write(path, meshio.Mesh(source.points[nodes], vertices, point_data), compression=None)
