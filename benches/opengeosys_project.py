"""OpenGeoSys project files, with the fastest settings that we found for this problem.

Transport is declared linear, so it is assembled once and takes no Picard iterations. BiCGSTAB
keeps its ILUT preconditioner for all steps, and the head is fixed at every node so that it is not
solved for again. Density and viscosity are 1, which makes OpenGeoSys's pressure a head and its
permeability a hydraulic conductivity.
"""

from collections.abc import Mapping

from problem import CONCENTRATIONS, END, FRACTURES, HEADS, ROCK, STEPS, Material

MATERIALS = (ROCK, FRACTURES)


def flow_project() -> str:
    """Steady flow, as one step without storage."""
    process = _leaves(type="LIQUID_FLOW") + _tag(
        "process_variables", _leaves(process_variable="head")
    )
    return _project(
        process,
        _time_loop("flow", "head", end=1.0, steps=1, abstol=1e30, reltol=1e30),
        meshes=list(HEADS),
        parameters=_constants("head", HEADS),
        variables=_variable("head", "zero", {group: f"head_{group}" for group in HEADS}),
        tolerance=1e-13,
    )


def transport_project() -> str:
    """Backward-Euler Galerkin steps in the head that the bulk mesh carries."""
    process = _leaves(
        type="ComponentTransport",
        linear="true",
        linear_solver_compute_only_upon_timestep_change="true",
    ) + _tag("process_variables", _leaves(concentration="tracer", pressure="head"))
    steady = _leaves(name="steady_head", type="MeshNode", field_name="steady_head")
    inlets = {group: f"tracer_{group}" for group in CONCENTRATIONS}
    return _project(
        process,
        _time_loop("transport", "tracer", end=END, steps=STEPS, reltol=1e-8),
        meshes=list(CONCENTRATIONS),
        parameters=_tag("parameter", steady) + _constants("tracer", CONCENTRATIONS),
        variables=_variable("head", "steady_head", {"bulk": "steady_head"})
        + _variable("tracer", "zero", inlets),
        tolerance=1e-12,
    )


def _project(
    process: str, loop: str, meshes: list[str], parameters: str, variables: str, tolerance: float
) -> str:
    process += _leaves(name="process", integration_order=2, specific_body_force="0 0")
    process += _tag("aperture_size", _leaves(parameter="aperture"))
    parameters += _tag("parameter", _leaves(name="zero", type="Constant", value=0))
    parameters += _tag(
        "parameter",
        _leaves(name="aperture", type="Group", group_id_property="MaterialIDs"),
        *(
            _tag("index_values", _leaves(index=number, value=material.aperture))
            for number, material in enumerate(MATERIALS)
        ),
    )
    picard = _leaves(name="picard", type="Picard", max_iter=20, linear_solver="linear")
    eigen = _leaves(
        solver_type="BiCGSTAB",
        precon_type="ILUT",
        max_iteration_step=20000,
        error_tolerance=tolerance,
        scaling="false",
    )
    return '<?xml version="1.0"?>\n' + _tag(
        "OpenGeoSysProject",
        _tag("meshes", *(_leaves(mesh=f"{name}.vtu") for name in ["bulk", *meshes])),
        _tag("processes", _tag("process", process)),
        _tag("media", *map(_medium, MATERIALS)),
        loop,
        _tag("parameters", parameters),
        _tag("process_variables", variables),
        _tag("nonlinear_solvers", _tag("nonlinear_solver", picard)),
        _tag("linear_solvers", _tag("linear_solver", _leaves(name="linear", eigen=eigen))),
    )


def _medium(material: Material) -> str:
    solute = _properties(pore_diffusion=material.diffusion, retardation_factor=1, decay_rate=0)
    water = _tag(
        "phase",
        _leaves(type="AqueousLiquid"),
        _tag("components", _tag("component", _leaves(name="tracer"), solute)),
        _properties(density=1, viscosity=1),
    )
    solid = _properties(
        permeability=material.conductivity,
        porosity=material.porosity,
        storage=0,
        reference_temperature=293,
        longitudinal_dispersivity=material.longitudinal_dispersivity,
        transversal_dispersivity=material.transverse_dispersivity,
    )
    return _tag("medium", _tag("phases", water), solid, id=MATERIALS.index(material))


def _time_loop(prefix: str, variable: str, end: float, steps: int, **tolerances: float) -> str:
    process = _tag(
        "process",
        _leaves(nonlinear_solver="picard"),
        _tag("convergence_criterion", _leaves(type="DeltaX", norm_type="NORM2", **tolerances)),
        _tag("time_discretization", _leaves(type="BackwardEuler")),
        _tag(
            "time_stepping",
            _leaves(type="FixedTimeStepping", t_initial=0, t_end=end),
            _tag("timesteps", _tag("pair", _leaves(repeat=steps, delta_t=end / steps))),
        ),
        ref="process",
    )
    output = _tag(
        "output",
        _leaves(type="VTK", prefix=prefix, suffix="_{:timestep}"),
        _leaves(compress_output="false", data_mode="Binary"),
        _tag("timesteps", _tag("pair", _leaves(repeat=1, each_steps=steps))),
        _tag("variables", _leaves(variable=variable)),
    )
    return _tag("time_loop", _tag("processes", process), output)


def _variable(name: str, initial: str, fixed: Mapping[str, str]) -> str:
    conditions = (
        _tag("boundary_condition", _leaves(mesh=mesh, type="Dirichlet", parameter=parameter))
        for mesh, parameter in fixed.items()
    )
    return _tag(
        "process_variable",
        _leaves(name=name, components=1, order=1, initial_condition=initial),
        _tag("boundary_conditions", *conditions),
    )


def _constants(variable: str, values: Mapping[str, float]) -> str:
    return "".join(
        _tag("parameter", _leaves(name=f"{variable}_{group}", type="Constant", value=value))
        for group, value in values.items()
    )


def _properties(**values: float) -> str:
    entries = (_leaves(name=name, type="Constant", value=value) for name, value in values.items())
    return _tag("properties", *(_tag("property", entry) for entry in entries))


def _leaves(**values: object) -> str:
    return "".join(_tag(name, str(value)) for name, value in values.items())


def _tag(name: str, *children: str, **attributes: object) -> str:
    opening = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{opening}>{''.join(children)}</{name}>\n"
