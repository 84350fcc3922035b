"""OpenGeoSys project files, with the fastest settings that we found for this problem.

Transport is declared linear, so it is assembled once and takes no Picard iterations. BiCGSTAB
keeps its ILUT preconditioner for all steps, and the head is fixed at every node so that it is not
solved for again. Density and viscosity are 1, which makes OpenGeoSys's pressure a head and its
permeability a hydraulic conductivity.
"""

from collections.abc import Mapping

from markup import leaves, properties, tag
from problem import CONCENTRATIONS, END, FRACTURES, HEADS, ROCK, Material

MATERIALS = (ROCK, FRACTURES)


def flow_project() -> str:
    """Steady flow, as one step without storage."""
    process = leaves(type="LIQUID_FLOW") + tag("process_variables", leaves(process_variable="head"))
    return _project(
        process,
        _time_loop("flow", "head", end=1.0, steps=1, abstol=1e30, reltol=1e30),
        meshes=list(HEADS),
        parameters=_constants("head", HEADS),
        variables=_variable("head", "zero", {group: f"head_{group}" for group in HEADS}),
        tolerance=1e-13,
    )


def transport_project(steps: int, corrected: bool) -> str:
    """Backward-Euler Galerkin steps, corrected or not, in the head that the bulk mesh carries."""
    # Flux correction depends on the solution, so it cannot reuse the first step's matrix.
    reuse = "false" if corrected else "true"
    process = leaves(
        type="ComponentTransport",
        linear=reuse,
        linear_solver_compute_only_upon_timestep_change=reuse,
    ) + tag("process_variables", leaves(concentration="tracer", pressure="head"))
    if corrected:
        process += tag("numerical_stabilization", leaves(type="FluxCorrectedTransport"))
    steady = leaves(name="steady_head", type="MeshNode", field_name="steady_head")
    inlets = {group: f"tracer_{group}" for group in CONCENTRATIONS}
    return _project(
        process,
        _time_loop("transport", "tracer", end=END, steps=steps, reltol=1e-8),
        meshes=list(CONCENTRATIONS),
        parameters=tag("parameter", steady) + _constants("tracer", CONCENTRATIONS),
        variables=_variable("head", "steady_head", {"bulk": "steady_head"})
        + _variable("tracer", "zero", inlets),
        tolerance=1e-12,
    )


def _project(
    process: str, loop: str, meshes: list[str], parameters: str, variables: str, tolerance: float
) -> str:
    process += leaves(name="process", integration_order=2, specific_body_force="0 0")
    process += tag("aperture_size", leaves(parameter="aperture"))
    parameters += tag("parameter", leaves(name="zero", type="Constant", value=0))
    parameters += tag(
        "parameter",
        leaves(name="aperture", type="Group", group_id_property="MaterialIDs"),
        *(
            tag("index_values", leaves(index=number, value=material.aperture))
            for number, material in enumerate(MATERIALS)
        ),
    )
    picard = leaves(name="picard", type="Picard", max_iter=20, linear_solver="linear")
    eigen = leaves(
        solver_type="BiCGSTAB",
        precon_type="ILUT",
        max_iteration_step=20000,
        error_tolerance=tolerance,
        scaling="false",
    )
    return '<?xml version="1.0"?>\n' + tag(
        "OpenGeoSysProject",
        tag("meshes", *(leaves(mesh=f"{name}.vtu") for name in ["bulk", *meshes])),
        tag("processes", tag("process", process)),
        tag("media", *map(_medium, MATERIALS)),
        loop,
        tag("parameters", parameters),
        tag("process_variables", variables),
        tag("nonlinear_solvers", tag("nonlinear_solver", picard)),
        tag("linear_solvers", tag("linear_solver", leaves(name="linear", eigen=eigen))),
    )


def _medium(material: Material) -> str:
    solute = properties(pore_diffusion=material.diffusion, retardation_factor=1, decay_rate=0)
    water = tag(
        "phase",
        leaves(type="AqueousLiquid"),
        tag("components", tag("component", leaves(name="tracer"), solute)),
        properties(density=1, viscosity=1),
    )
    solid = properties(
        permeability=material.conductivity,
        porosity=material.porosity,
        storage=0,
        reference_temperature=293,
        longitudinal_dispersivity=material.longitudinal_dispersivity,
        transversal_dispersivity=material.transverse_dispersivity,
    )
    return tag("medium", tag("phases", water), solid, id=MATERIALS.index(material))


def _time_loop(prefix: str, variable: str, end: float, steps: int, **tolerances: float) -> str:
    process = tag(
        "process",
        leaves(nonlinear_solver="picard"),
        tag("convergence_criterion", leaves(type="DeltaX", norm_type="NORM2", **tolerances)),
        tag("time_discretization", leaves(type="BackwardEuler")),
        tag(
            "time_stepping",
            leaves(type="FixedTimeStepping", t_initial=0, t_end=end),
            tag("timesteps", tag("pair", leaves(repeat=steps, delta_t=end / steps))),
        ),
        ref="process",
    )
    output = tag(
        "output",
        leaves(type="VTK", prefix=prefix, suffix="_{:timestep}"),
        leaves(compress_output="false", data_mode="Binary"),
        tag("timesteps", tag("pair", leaves(repeat=1, each_steps=steps))),
        tag("variables", leaves(variable=variable)),
    )
    return tag("time_loop", tag("processes", process), output)


def _variable(name: str, initial: str, fixed: Mapping[str, str]) -> str:
    conditions = (
        tag("boundary_condition", leaves(mesh=mesh, type="Dirichlet", parameter=parameter))
        for mesh, parameter in fixed.items()
    )
    return tag(
        "process_variable",
        leaves(name=name, components=1, order=1, initial_condition=initial),
        tag("boundary_conditions", *conditions),
    )


def _constants(variable: str, values: Mapping[str, float]) -> str:
    return "".join(
        tag("parameter", leaves(name=f"{variable}_{group}", type="Constant", value=value))
        for group, value in values.items()
    )
