//! Transport in two dimensions against closed forms.

use std::f64::consts::{PI, TAU};

use fissura_engine::{
    Advection, Boundary, Fracture, Model, Regime, Rock, Solute, Source, TermKind, Time, Value,
};
use fissura_mesh::Point;

use crate::common::*;

const POROSITY: f64 = 0.22;
const RETARDATION: f64 = 1.35;
const MASS: f64 = 3.3;
const RELEASE: Point = [9.0, 7.0];
const END: f64 = 11.0;

/// Releases a mass at a point, and compares it with the Gaussian of this velocity and dispersion.
fn gaussian_error(model: Model, velocity: [f64; 2], [xx, yy, xy]: [f64; 3]) -> Outcome<f64> {
    let model = model
        .solute(Solute::new("tracer"))
        .source(Source::new("spill").at(RELEASE).mass(MASS));
    let (time, determinant) = (END / RETARDATION, xx * yy - xy * xy);
    let peak = MASS / (POROSITY * RETARDATION * 4.0 * PI * time * determinant.sqrt());
    let gaussian = |at: Point| {
        let [dx, dy] = [0, 1].map(|axis| at[axis] - RELEASE[axis] - velocity[axis] * time);
        peak * (-(yy * dx * dx - 2.0 * xy * dx * dy + xx * dy * dy) / (4.0 * time * determinant))
            .exp()
    };
    Ok(field_error(&finish(&model)?, "tracer", gaussian) / peak)
}

fn assert_gaussian(model: Model, velocity: [f64; 2], dispersion: [f64; 3]) -> Outcome<()> {
    let model = model
        .time(Time::until(END).step(0.2))
        .numerics(scheme(Advection::Galerkin));
    assert_small(gaussian_error(model, velocity, dispersion)?, 0.005);
    Ok(())
}

/// The triangles lie across the tensor, which is the worst case for flux correction.
#[test]
fn the_default_scheme_keeps_the_peak_of_a_release() -> Outcome<()> {
    let diffusion = [0.26, 0.15, -0.07];
    let model = aquifer(Cells::Triangles, Rock::new("domain").diffusion(diffusion))?;
    let model = model.regime(Regime::Prescribed).time(Time::until(END));
    assert_small(gaussian_error(model, [0.0; 2], diffusion)?, 0.01);
    Ok(())
}

fn aquifer(kind: Cells, rock: Rock) -> Outcome<Model> {
    let mesh = rectangle([22.0, 16.0], [176, 128], kind).mesh()?;
    Ok(Model::new(mesh).rock(rock.porosity(POROSITY).retardation(RETARDATION)))
}

#[test]
fn a_release_diffuses_along_the_tensors_axes() -> Outcome<()> {
    let diffusion = [0.26, 0.15, -0.07];
    for kind in BOTH_CELLS {
        let still =
            aquifer(kind, Rock::new("domain").diffusion(diffusion))?.regime(Regime::Prescribed);
        assert_gaussian(still, [0.0; 2], diffusion)?;
    }
    Ok(())
}

#[test]
fn oblique_flow_disperses_by_bears_tensor() -> Outcome<()> {
    let (speed, direction, [longitudinal, transverse], diffusion) =
        (0.3, [0.8, 0.6], [0.75, 0.28], 0.02);
    let entry = |i: usize, j: usize| {
        let isotropic = if i == j {
            transverse * speed + diffusion
        } else {
            0.0
        };
        isotropic + (longitudinal - transverse) * speed * direction[i] * direction[j]
    };
    let velocity = direction.map(|share| share * speed);
    let [qx, qy] = velocity.map(|v| POROSITY * v);
    for kind in BOTH_CELLS {
        let rock = Rock::new("domain")
            .dispersivity(longitudinal, transverse)
            .diffusion(diffusion);
        let heads = all_sides().head(Value::of_position(move |x, y| -(qx * x + qy * y) / 4.0));
        let solved = aquifer(kind, rock.clone().conductivity(4.0))?.boundary(heads);
        let prescribed = aquifer(kind, rock.darcy_flux(qx, qy))?
            .regime(Regime::Prescribed)
            .boundary(all_sides());
        for model in [solved, prescribed] {
            assert_gaussian(model, velocity, [entry(0, 0), entry(1, 1), entry(0, 1)])?;
        }
    }
    Ok(())
}

/// Without dispersion, water at radius r is π r² θ R / Q old, and has decayed for that long.
#[test]
fn an_injection_well_makes_a_radial_plume() -> Outcome<()> {
    let (rate, decay, well) = (1.9, 0.02, [10.0, 8.0]);
    let radius = move |x: f64, y: f64| (x - well[0]).hypot(y - well[1]);
    for kind in BOTH_CELLS {
        let model = aquifer(kind, Rock::new("domain").conductivity(4.0).diffusion(1e-3))?
            .solute(Solute::new("tracer").decay(decay))
            .boundary(all_sides().head(Value::of_position(move |x, y| {
                -rate / (TAU * 4.0) * radius(x, y).ln()
            })))
            .source(
                Source::new("well")
                    .at(well)
                    .rate(rate)
                    .inflow_concentration(5.0),
            )
            .numerics(scheme(Advection::Upstream));
        let simulation = finish(&model)?;
        for [x, y] in [[14.0, 8.0], [7.0, 12.0], [5.0, 3.0], [11.0, 2.0]] {
            let age = PI * radius(x, y).powi(2) * POROSITY * RETARDATION / rate;
            assert_relative(
                sample(&simulation, "tracer", [x, y])?,
                5.0 * (-decay * age).exp(),
                0.01,
            );
        }
    }
    Ok(())
}

#[test]
fn a_pumping_well_takes_the_concentration_that_reaches_it() -> Outcome<()> {
    let model = Model::new(
        rectangle([9.0, 5.0], [18, 10], Cells::Triangles)
            .jittered(3, &[])
            .mesh()?,
    )
    .rock(
        Rock::new("domain")
            .conductivity(4.0)
            .porosity(POROSITY)
            .dispersivity(0.6, 0.2),
    )
    .solute(Solute::new("tracer"))
    .boundary(Boundary::new("left").head(2.0).inflow_concentration(0.7))
    .source(
        Source::new("pump")
            .at([6.2, 3.1])
            .rate(-0.4)
            .inflow_concentration(9.0),
    );
    let simulation = finish(&model)?;
    assert_small(field_error(&simulation, "tracer", |_| 0.7), 1e-9);
    assert_relative(
        term(&tracer_budget(&simulation), TermKind::Source, "pump").rate,
        -0.4 * 0.7,
        1e-9,
    );
    Ok(())
}

#[test]
fn a_closed_box_shares_a_release_by_capacity() -> Outcome<()> {
    let model = Model::new(
        rectangle([3.0, 2.0], [9, 6], Cells::Quads)
            .along_row("joint", 2)
            .mesh()?,
    )
    .regime(Regime::Prescribed)
    .rock(
        Rock::new("domain")
            .porosity(POROSITY)
            .retardation(RETARDATION)
            .diffusion(0.5),
    )
    .fracture(
        Fracture::new("joint")
            .aperture(0.04)
            .porosity(0.9)
            .retardation(6.0),
    )
    .solute(Solute::new("tracer").initial(0.1))
    .source(Source::new("joint").mass(MASS))
    .time(Time::until(400.0));
    let capacity = 6.0 * POROSITY * RETARDATION + 3.0 * 0.04 * 0.9 * 6.0;
    assert_small(
        field_error(&finish(&model)?, "tracer", |_| 0.1 + MASS / capacity),
        1e-4,
    );
    Ok(())
}

#[test]
fn a_prescribed_field_that_gains_water_keeps_a_uniform_concentration() -> Outcome<()> {
    let rock = Rock::new("domain")
        .porosity(POROSITY)
        .dispersivity(0.6, 0.2);
    for advection in BOTH_WEIGHTS {
        let model = Model::new(
            rectangle([9.0, 5.0], [18, 10], Cells::Quads)
                .jittered(4, &[])
                .mesh()?,
        )
        .regime(Regime::Prescribed)
        .rock(
            rock.clone()
                .darcy_flux(Value::of_position(|x, _| 0.3 + 0.02 * x), 0.0),
        )
        .solute(Solute::new("tracer").initial(0.7))
        .boundary(Boundary::new("left").inflow_concentration(0.7))
        .boundary(Boundary::new("right"))
        .time(Time::until(END))
        .numerics(scheme(advection));
        let simulation = finish(&model)?;
        assert_small(field_error(&simulation, "tracer", |_| 0.7), 1e-9);
        let water = simulation.water_budget();
        let gains = water
            .terms
            .iter()
            .filter(|term| term.kind == TermKind::Gain);
        assert_relative(gains.map(|term| term.rate).sum(), 0.02 * 9.0 * 5.0, 1e-9);
        assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    }
    Ok(())
}
