//! Transport in one dimension against closed forms.

use fissura_analytic::{Inlet, OgataBanks, Tang};
use fissura_engine::{
    Advection, Boundary, Fracture, Model, PerSolute, Rock, Simulation, Solute, Time, Value,
};

use crate::common::*;

const DISPERSIVITY: f64 = 0.12;
const DIFFUSION: f64 = 0.018;
const END: f64 = 7.0;

fn rock() -> Rock {
    Column::rock()
        .dispersivity(DISPERSIVITY, 0.03)
        .diffusion(DIFFUSION)
}

fn exact() -> OgataBanks {
    OgataBanks::new(
        Column::VELOCITY,
        DISPERSIVITY * Column::VELOCITY + DIFFUSION,
    )
}

fn timed(rock: Rock, inlet: Boundary) -> Outcome<Model> {
    Ok(Column::model(600, rock, inlet)?.time(Time::until(END)))
}

fn error(simulation: &Simulation, name: &str, exact: OgataBanks) -> f64 {
    field_error(simulation, name, |[x, _]| {
        exact.concentration(x, END).unwrap()
    })
}

#[test]
fn each_solute_has_its_own_sorption_decay_and_inlet() -> Outcome<()> {
    let rock = rock()
        .bulk_density(1.6)
        .kd(PerSolute::named([("cesium", 0.35), ("strontium", 0.08)]));
    let inlet = Column::inlet()
        .concentration(PerSolute::named([("cesium", 1.0)]))
        .inflow_concentration(PerSolute::named([("strontium", 1.0), ("tritium", 1.0)]));
    let model = timed(rock, inlet)?
        .solute(Solute::new("cesium").half_life(5.0))
        .solute(Solute::new("strontium"))
        .solute(Solute::new("tritium").decay(0.19));
    let simulation = finish(&model)?;
    let sorbing = |kd: f64| exact().retardation(1.0 + 1.6 * kd / Column::POROSITY);
    assert_small(
        error(&simulation, "cesium", sorbing(0.35).decay(2_f64.ln() / 5.0)),
        1e-3,
    );
    assert_small(
        error(&simulation, "strontium", sorbing(0.08).inlet(Inlet::Inflow)),
        1e-3,
    );
    assert_small(
        error(
            &simulation,
            "tritium",
            exact().decay(0.19).inlet(Inlet::Inflow),
        ),
        1e-3,
    );
    Ok(())
}

#[test]
fn a_mass_flux_acts_as_water_that_carries_it() -> Outcome<()> {
    let model =
        timed(rock(), Column::inlet().mass_flux(Column::FLUX))?.solute(Solute::new("tracer"));
    assert_small(
        error(&finish(&model)?, "tracer", exact().inlet(Inlet::Inflow)),
        1e-3,
    );
    Ok(())
}

#[test]
fn a_series_of_steps_superposes() -> Outcome<()> {
    let steps = Value::steps([[0.5, 1.0], [2.3, 0.2], [4.9, 0.7]]);
    let model = timed(rock(), Column::inlet().concentration(steps))?.solute(Solute::new("tracer"));
    let since = |x, start: f64| exact().concentration(x, END - start).unwrap();
    let superposed = |[x, _]: [f64; 2]| since(x, 0.5) - 0.8 * since(x, 2.3) + 0.5 * since(x, 4.9);
    assert_small(field_error(&finish(&model)?, "tracer", superposed), 1e-3);
    Ok(())
}

#[test]
fn a_source_that_decays_with_its_solute_scales_the_whole_front() -> Outcome<()> {
    let decay = 0.14;
    let source = Value::of_position_and_time(move |_, _, time| (-decay * time).exp());
    let model = timed(rock(), Column::inlet().concentration(source))?
        .solute(Solute::new("tracer").decay(decay));
    let scaled = |[x, _]: [f64; 2]| (-decay * END).exp() * exact().concentration(x, END).unwrap();
    assert_small(field_error(&finish(&model)?, "tracer", scaled), 1e-3);
    Ok(())
}

#[test]
fn the_steady_state_is_the_limit_of_the_front() -> Outcome<()> {
    let model = Column::model(
        600,
        rock().retardation(2.2),
        Column::inlet().inflow_concentration(1.0),
    )?;
    let simulation = finish(&model.solute(Solute::new("tracer").decay(0.31)))?;
    let limit = exact().retardation(2.2).decay(0.31).inlet(Inlet::Inflow);
    assert_small(
        field_error(&simulation, "tracer", |[x, _]| {
            limit.concentration(x, 1e6).unwrap()
        }),
        1e-4,
    );
    assert_eq!(simulation.time(), 0.0);
    assert_small(misclosure(&tracer_budget(&simulation)), 1e-9);
    Ok(())
}

/// The property that defines the optimal α of Christie et al. (1976).
#[test]
fn upstream_weights_are_exact_at_the_nodes_in_the_steady_state() -> Outcome<()> {
    let (length, velocity, porosity) = (5.0, 0.9, 0.4);
    for diffusion in [0.02, 0.3, 40.0] {
        let xs = evenly(0.0, length, 10);
        let rock = Rock::new("domain")
            .conductivity(2.0)
            .porosity(porosity)
            .diffusion(diffusion);
        let fracture = Fracture::new("domain")
            .aperture(0.01)
            .conductivity(2.0)
            .porosity(porosity)
            .diffusion(diffusion);
        let lines = Model::new(Grid::line(&xs).mesh()?).fracture(fracture);
        let quads = Model::new(Grid::new(&xs, &[0.0, 0.3, 1.1], Cells::Quads).mesh()?).rock(rock);
        for model in [lines, quads] {
            let model = model
                .solute(Solute::new("tracer"))
                .boundary(
                    Boundary::new("left")
                        .flux(porosity * velocity)
                        .concentration(1.0),
                )
                .boundary(Boundary::new("right").head(3.0).concentration(0.0))
                .numerics(scheme(Advection::Upstream));
            let layer = |x: f64| (velocity * (x - length) / diffusion).exp_m1();
            assert_small(
                field_error(&finish(&model)?, "tracer", |[x, _]| layer(x) / layer(0.0)),
                1e-10,
            );
        }
    }
    Ok(())
}

#[test]
fn a_fracture_sorbs_on_the_walls_that_are_in_the_model() -> Outcome<()> {
    let (aperture, porosity, ka, flux) = (2e-3, 0.8, 7e-4, 0.55);
    let xs = evenly(0.0, Column::LENGTH, 600);
    let in_rock = |row| -> Outcome<Model> {
        let grid = Grid::new(&xs, &[-0.5, 0.0, 0.5], Cells::Quads).along_row("joint", row);
        Ok(Model::new(grid.mesh()?).rock(Rock::new("domain").conductivity(0.0).porosity(0.0)))
    };
    let alone = Model::new(Grid::line(&xs).along_row("joint", 0).mesh()?);
    for (model, y, walls) in [
        (in_rock(0)?, -0.5, 1.0),
        (in_rock(1)?, 0.0, 2.0),
        (alone, 0.0, 2.0),
    ] {
        let fracture = Fracture::new("joint")
            .aperture(aperture)
            .conductivity(6.0)
            .porosity(porosity);
        let model = model
            .fracture(fracture.ka(ka).dispersivity(DISPERSIVITY))
            .solute(Solute::new("tracer"))
            .boundary(
                Boundary::new("left")
                    .head(flux * Column::LENGTH / 6.0)
                    .inflow_concentration(1.0),
            )
            .boundary(Boundary::new("right").head(0.0))
            .time(Time::until(END))
            .numerics(scheme(Advection::Galerkin));
        let simulation = finish(&model)?;
        let exact =
            OgataBanks::new(flux / porosity, DISPERSIVITY * flux / porosity).inlet(Inlet::Inflow);
        let exact = exact.retardation(1.0 + walls * ka / (porosity * aperture));
        for x in evenly(0.0, 6.0, 12) {
            assert_small(
                sample(&simulation, "tracer", [x, y])? - exact.concentration(x, END)?,
                1e-3,
            );
        }
    }
    Ok(())
}

/// Unlike the suite's half model, this has both walls, triangles, isotropic diffusion and defaults.
#[test]
fn a_fracture_between_two_walls_follows_tang() -> Outcome<()> {
    let (velocity, aperture, porosity, diffusion, end) = (2.1, 3e-4, 0.04, 5e-6, 30.0);
    let depths = graded(1e-4, 1.3, 0.06);
    let ys: Vec<f64> = depths[1..]
        .iter()
        .rev()
        .map(|y| -y)
        .chain(depths.clone())
        .collect();
    let grid = Grid::new(&graded(0.02, 1.04, 60.0), &ys, Cells::Triangles);
    let middle = depths.len() - 1;
    let model = Model::new(
        grid.along_row("joint", middle)
            .point("mouth", [0, middle])
            .mesh()?,
    )
    .rock(
        Rock::new("domain")
            .conductivity(0.0)
            .porosity(porosity)
            .diffusion(diffusion)
            .retardation(2.6),
    )
    .fracture(
        Fracture::new("joint")
            .aperture(aperture)
            .conductivity(70.0)
            .dispersivity(0.5),
    )
    .solute(Solute::new("tracer").decay(0.013))
    .boundary(
        Boundary::new("mouth")
            .head(velocity * 60.0 / 70.0)
            .concentration(1.0),
    )
    .boundary(Boundary::new("right").head(0.0))
    .time(Time::until(end));
    let simulation = finish(&model)?;
    let tang = Tang::new(velocity, aperture)
        .dispersion(0.5 * velocity)
        .decay(0.013);
    let tang = tang
        .matrix_porosity(porosity)
        .matrix_diffusion(diffusion)
        .matrix_retardation(2.6);
    for x in [1.0, 3.0, 7.0, 15.0] {
        for y in [-0.004, 0.0, 0.009_f64] {
            assert_small(
                sample(&simulation, "tracer", [x, y])? - tang.concentration(x, y.abs(), end)?,
                3e-3,
            );
        }
    }
    Ok(())
}

#[test]
fn a_junction_mixes_in_proportion_to_the_flows() -> Outcome<()> {
    let grid = rectangle([8.0, 6.0], [8, 6], Cells::Quads)
        .along_row("main", 3)
        .path("branch", (0..=3).map(|j| [4, j]));
    let model = Model::new(
        grid.point("spring", [0, 3])
            .point("seep", [4, 0])
            .point("outlet", [8, 3])
            .mesh()?,
    )
    .rock(Rock::new("domain").conductivity(0.0).porosity(0.0))
    .fracture(
        Fracture::new("main")
            .aperture(0.002)
            .conductivity(5.0)
            .dispersivity(1e-3),
    )
    .fracture(
        Fracture::new("branch")
            .aperture(0.0007)
            .conductivity(9.0)
            .dispersivity(2e-3),
    )
    .solute(Solute::new("tracer"))
    .boundary(Boundary::new("spring").flux(0.3).inflow_concentration(1.0))
    .boundary(Boundary::new("seep").flux(0.5).inflow_concentration(6.0))
    .boundary(Boundary::new("outlet").head(0.0))
    .numerics(scheme(Advection::Upstream));
    let (main, branch) = (0.3 * 0.002, 0.5 * 0.0007);
    assert_relative(
        sample(&finish(&model)?, "tracer", [7.0, 3.0])?,
        (main + 6.0 * branch) / (main + branch),
        1e-10,
    );
    Ok(())
}
