"""Infiltration from a strip into a square of loam, in centimetres and days, for both programs."""

import json
from pathlib import Path

import meshio
import numpy as np

import product
from markup import leaves, properties, tag
from measure import Array, Cost
from opengeosys import run_project

SIDE, STRIP, FLUX, END, INITIAL = 100.0, 25.0, 20.0, 0.5, -100.0
CONDUCTIVITY, POROSITY, RESIDUAL, ALPHA, N = 50.0, 0.43, 0.08, 0.04, 1.6


def by_fissura(program: Path, folder: Path, cells: int, tolerance: float) -> tuple[Cost, Array]:
    """The cost, and the water content at the end, by rows of nodes from the bottom."""
    retention = {"alpha": ALPHA, "n": N, "residual": RESIDUAL}
    soil = {"conductivity": CONDUCTIVITY, "porosity": POROSITY, "retention": retention}
    case = {
        "units": {"length": "cm", "time": "d"},
        "mesh": {"rectangle": {"x": [0, SIDE], "y": [0, SIDE], "cells": [cells, cells]}},
        "flow": {"regime": "transient", "initial_pressure_head": INITIAL},
        "rock": {"domain": soil},
        "boundary": {"strip": {"box": [0, SIDE, STRIP, SIDE], "flux": FLUX}},
        "time": {"end": END},
        "numerics": {"tolerance": tolerance},
        "output": {"report": False},
    }
    (folder / "strip.json").write_text(json.dumps(case, indent=2))
    cost = product.run_case(program, folder / "strip.json", threads=1)
    fields = product.last_fields(folder)
    return cost, _by_rows(fields.points, fields.point_data["water_content"].ravel())


def by_opengeosys(folder: Path, cells: int, steps: int) -> tuple[Cost, Array]:
    """The same from RichardsFlow. Writing its mesh is not counted."""
    lines = np.linspace(0, SIDE, cells + 1)
    points = np.array([[x, y, 0] for y in lines for x in lines])
    nodes = np.arange(len(points)).reshape(cells + 1, -1)
    corners = [nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]]
    quads = np.stack(corners, axis=-1).reshape(-1, 4)
    meshio.write(folder / "bulk.vtu", meshio.Mesh(points, [("quad", quads)]), compression=None)

    count = round(cells * STRIP / SIDE)
    wetted, edges = nodes[-1, : count + 1], np.arange(count)
    strip = meshio.Mesh(
        points[wetted],
        [("line", np.column_stack([edges, edges + 1]))],
        {"bulk_node_ids": wetted.astype(np.uint64)},
        {"bulk_element_ids": [(len(quads) - cells + edges).astype(np.uint64)]},
    )
    meshio.write(folder / "strip.vtu", strip, compression=None)

    cost = run_project(_project(steps), folder / "strip.prj", threads=1)
    fields = meshio.read(folder / f"strip_{END:f}.vtu")
    suction = ALPHA * np.maximum(-fields.point_data["pressure"].ravel(), 0)
    content = RESIDUAL + (POROSITY - RESIDUAL) * (1 + suction**N) ** (1 / N - 1)
    return cost, _by_rows(fields.points, content)


def _by_rows(points: Array, values: Array) -> Array:
    order = np.lexsort(points[:, :2].round(6).T)
    return values[order].reshape(round(len(values) ** 0.5), -1)


def _project(steps: int) -> str:
    """Density, viscosity and gravity are 1, so its pressure is a pressure head."""
    process = leaves(
        name="soil",
        type="RICHARDS_FLOW",
        integration_order=2,
        specific_body_force="0 -1",
        mass_lumping="true",
        process_variables=leaves(process_variable="pressure"),
    )
    inflow = tag("boundary_condition", leaves(mesh="strip", type="Neumann", parameter="flux"))
    variable = leaves(
        name="pressure",
        components=1,
        order=1,
        initial_condition="initial",
        boundary_conditions=inflow,
    )
    constants = (
        tag("parameter", leaves(name=name, type="Constant", value=value))
        for name, value in {"initial": INITIAL, "flux": FLUX}.items()
    )
    picard = leaves(name="picard", type="Picard", max_iter=15, linear_solver="linear")
    eigen = leaves(
        solver_type="CG", precon_type="DIAGONAL", max_iteration_step=20000, error_tolerance=1e-8
    )
    return '<?xml version="1.0"?>\n' + tag(
        "OpenGeoSysProject",
        tag("meshes", leaves(mesh="bulk.vtu"), leaves(mesh="strip.vtu")),
        tag("processes", tag("process", process)),
        tag("media", _medium()),
        _time_loop(steps),
        tag("parameters", *constants),
        tag("process_variables", tag("process_variable", variable)),
        tag("nonlinear_solvers", tag("nonlinear_solver", picard)),
        tag("linear_solvers", tag("linear_solver", leaves(name="linear", eigen=eigen))),
    )


def _medium() -> str:
    shape = leaves(
        residual_liquid_saturation=RESIDUAL / POROSITY,
        residual_gas_saturation=0,
        exponent=1 - 1 / N,
    )
    saturation = leaves(name="saturation", type="SaturationVanGenuchten", p_b=1 / ALPHA)
    relative = leaves(
        name="relative_permeability",
        type="RelativePermeabilityVanGenuchten",
        minimum_relative_permeability_liquid=1e-12,
    )
    soil = properties(
        saturation + shape,
        relative + shape,
        permeability=CONDUCTIVITY,
        porosity=POROSITY,
        storage=0,
        reference_temperature=293,
    )
    water = tag("phase", leaves(type="AqueousLiquid"), properties(density=1, viscosity=1))
    return tag("medium", tag("phases", water), soil, id=0)


def _time_loop(steps: int) -> str:
    """Picard's iteration needs short steps at first. They grow to `END / steps` as it allows."""
    stepping = leaves(
        type="IterationNumberBasedTimeStepping",
        t_initial=0,
        t_end=END,
        initial_dt=1e-4,
        minimum_dt=1e-8,
        maximum_dt=END / steps,
        number_iterations="1 4 7 12",
        multiplier="1.5 1.2 1 0.7",
    )
    process = leaves(
        nonlinear_solver="picard",
        convergence_criterion=leaves(type="DeltaX", norm_type="NORM2", reltol=1e-3),
        time_discretization=leaves(type="BackwardEuler"),
        time_stepping=stepping,
    )
    output = leaves(
        type="VTK",
        prefix="strip",
        suffix="_{:time}",
        compress_output="false",
        timesteps=tag("pair", leaves(repeat=1, each_steps=10**6)),
        variables=leaves(variable="pressure"),
    )
    return tag(
        "time_loop", tag("processes", tag("process", process, ref="soil")), leaves(output=output)
    )
