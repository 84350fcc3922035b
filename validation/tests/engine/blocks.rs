//! Blocks and walls: equilibria, closed forms, bounds and warnings.

use fissura_analytic::{Exchange, MobileImmobile, Shape, SudickyFrind, Tang};
use fissura_engine::{
    Advection, BlockModel, BlockShape, Blocks, Boundary, Fracture, Heat, Model, Numerics,
    PerSolute, Regime, Rock, Simulation, Solute, Source, Time, Value, Walls,
};

use crate::common::*;
use fissura_validation::support::first_grid;

const SIZE: f64 = 0.08;
const POROSITY: f64 = 0.2;
const DIFFUSION: f64 = 7e-4;
const APERTURE: f64 = 0.011;
const DISPERSIVITY: f64 = 0.3;
const SLABS: Exchange = Exchange::Diffusion {
    shape: Shape::Slab,
    size: SIZE,
    diffusion: DIFFUSION,
};

fn slabs() -> Blocks {
    Blocks::default()
        .porosity(POROSITY)
        .diffusion(DIFFUSION)
        .size(SIZE)
}

/// Exact, first-order and two-regime blocks.
pub fn every_model() -> [Blocks; 3] {
    [
        slabs().shape(BlockShape::Sphere),
        slabs().model(BlockModel::FirstOrder).beta(3.1),
        slabs().model(BlockModel::Dykhuizen),
    ]
}

fn walls() -> Walls {
    Walls::default().porosity(POROSITY).diffusion(DIFFUSION)
}

fn column(blocks: Blocks, inlet: Boundary) -> Outcome<Model> {
    let rock = Column::rock()
        .dispersivity(DISPERSIVITY, 0.05)
        .blocks(blocks);
    Ok(Column::model(240, rock, inlet)?.numerics(Numerics::default()))
}

fn joint(walls: Walls, inlet: Boundary) -> Outcome<Model> {
    let fracture = Fracture::new("domain")
        .aperture(APERTURE)
        .dispersivity(DISPERSIVITY);
    Ok(
        Model::new(Grid::line(&evenly(0.0, Column::LENGTH, 480)).mesh()?)
            .fracture(fracture.walls(walls))
            .boundary(inlet.flux(Column::VELOCITY))
            .boundary(Boundary::new("right").head(0.0)),
    )
}

fn exact_column() -> MobileImmobile {
    MobileImmobile::new(Column::VELOCITY, Column::POROSITY, POROSITY, SLABS)
        .dispersion(DISPERSIVITY * Column::VELOCITY)
}

fn exact_joint() -> Tang {
    Tang::new(Column::VELOCITY, APERTURE)
        .dispersion(DISPERSIVITY * Column::VELOCITY)
        .matrix_porosity(POROSITY)
        .matrix_diffusion(DIFFUSION)
}

/// Compares a field with a function of x, well away from the outlet.
#[track_caller]
fn assert_profile<E: std::fmt::Debug>(
    run: &Simulation,
    name: &str,
    tolerance: f64,
    exact: impl Fn(f64) -> Result<f64, E>,
) {
    let places = evenly(0.25, 7.0, 27).into_iter();
    let errors = places.map(|x| sample(run, name, [x, 0.0]).unwrap() - exact(x).unwrap());
    assert_small(largest(errors), tolerance);
}

#[test]
fn a_closed_box_shares_its_solute_by_capacity() -> Outcome<()> {
    for blocks in every_model() {
        for ([mobile, immobile], level) in [([1.0, 1.0], 0.2), ([1.6, 3.6], 0.1)] {
            let closed = |blocks: Blocks| {
                let rock = Rock::new("domain")
                    .conductivity(0.0)
                    .porosity(0.05)
                    .retardation(mobile);
                let mesh = rectangle([3.0, 0.7], [3, 2], Cells::Triangles).mesh()?;
                let rock = rock.blocks(blocks.retardation(immobile));
                Outcome::Ok(Model::new(mesh).rock(rock).time(Time::until(400.0)))
            };
            let spill = Source::new("domain").mass(0.05 * mobile * 3.0 * 0.7);
            for model in [
                closed(blocks.clone().initial(0.0))?.solute(Solute::new("tracer").initial(1.0)),
                closed(blocks.clone())?
                    .solute(Solute::new("tracer"))
                    .source(spill),
            ] {
                let run = finish(&model)?;
                for name in ["tracer", "blocks.tracer"] {
                    assert_small(field_error(&run, name, |_| level), 1e-6);
                }
                assert_small(misclosure(&tracer_budget(&run)), 1e-9);
            }
        }
    }
    Ok(())
}

/// Strong mixing across a thin strip makes it one column, with the fracture's water added.
#[test]
fn a_fracture_beside_blocks_adds_its_flow_and_its_water() -> Outcome<()> {
    let (height, speed) = (0.06, 1.9);
    let rock = Rock::new("domain")
        .porosity(Column::POROSITY)
        .diffusion([0.23, 40.0])
        .darcy_flux(Column::FLUX, 0.0);
    let fracture = Fracture::new("bottom")
        .aperture(APERTURE)
        .darcy_flux(speed, 0.0);
    let model = Model::new(rectangle([18.0, height], [360, 2], Cells::Quads).mesh()?)
        .regime(Regime::Prescribed)
        .rock(rock.blocks(slabs()))
        .fracture(fracture)
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").concentration(1.0));
    let model = model.time(Time::until(5.0));
    let water = Column::POROSITY + APERTURE / height;
    let velocity = (Column::FLUX + speed * APERTURE / height) / water;
    let exact = MobileImmobile::new(velocity, water, POROSITY, SLABS)
        .dispersion(0.23 * Column::POROSITY / water);
    // Pipes are only of first order at the corner of a fixed boundary and a fracture.
    for (advection, within) in [
        (fissura_engine::Advection::Bounded, 1e-3),
        (fissura_engine::Advection::Auto, 5e-3),
    ] {
        let run = finish(
            &model
                .clone()
                .numerics(fissura_engine::Numerics::default().advection(advection)),
        )?;
        assert_profile(&run, "tracer", within, |x| exact.concentration(x, 5.0));
        assert_profile(&run, "blocks.tracer", within, |x| exact.block_mean(x, 5.0));
        assert_small(misclosure(&tracer_budget(&run)), 1e-9);
    }
    Ok(())
}

#[test]
fn heat_enters_blocks_and_walls_as_a_solute_does() -> Outcome<()> {
    let (water, capacity, conduction) = (4.0e6, 4.0e6 * POROSITY, 0.013);
    let heated = |model: Model| {
        let heat = Heat::default().initial(14.0).water_heat_capacity(water);
        finish(&model.heat(heat).time(Time::until(6.0)))
    };
    let warmed = |share: f64| 14.0 + 10.0 * share;
    let blocks = Blocks::default()
        .size(SIZE)
        .heat_capacity(capacity)
        .thermal_conductivity(DIFFUSION * capacity);
    let rock = Column::rock()
        .dispersivity(DISPERSIVITY, 0.05)
        .heat_capacity(water * Column::POROSITY)
        .thermal_conductivity(conduction * water * Column::POROSITY);
    let model = Column::model(240, rock.blocks(blocks), Column::inlet().temperature(24.0))?;
    let in_blocks = heated(model.numerics(Numerics::default()))?;
    let exact = exact_column().dispersion(DISPERSIVITY * Column::VELOCITY + conduction);
    assert_profile(&in_blocks, Heat::FIELD, 0.01, |x| {
        exact.concentration(x, 6.0).map(warmed)
    });
    assert_profile(&in_blocks, "blocks.temperature", 0.01, |x| {
        exact.block_mean(x, 6.0).map(warmed)
    });

    let walls = Walls::default()
        .heat_capacity(capacity)
        .thermal_conductivity(DIFFUSION * capacity);
    let in_walls = heated(by_steps(joint(
        walls,
        Boundary::new("left").temperature(24.0),
    )?))?;
    assert_profile(&in_walls, Heat::FIELD, 0.01, |x| {
        exact_joint().concentration(x, 0.0, 6.0).map(warmed)
    });
    for run in [in_blocks, in_walls] {
        assert_small(misclosure(&run.solute_budget(Heat::FIELD).unwrap()), 1e-9);
    }
    Ok(())
}

/// Head obeys the solute's equation with no velocity, and storages in place of porosities.
#[test]
fn a_head_step_fills_blocks_and_walls() -> Outcome<()> {
    let (conductivity, storage, matrix_storage) = (3e-3, 1.3e-3, 9e-3);
    let stepped = |model: Model| {
        let model = model.regime(Regime::Transient).initial_head(7.0);
        finish(
            &model
                .boundary(Boundary::new("left").head(9.0))
                .time(Time::until(4.0)),
        )
    };
    let raised = |share: f64| 7.0 + 2.0 * share;
    let nodes = graded(0.02, 1.02, 30.0);
    let blocks = Blocks::default()
        .size(SIZE)
        .storage(matrix_storage)
        .conductivity(DIFFUSION * matrix_storage);
    let rock = Rock::new("domain")
        .conductivity(conductivity)
        .storage(storage)
        .porosity(0.04);
    let run = stepped(
        Model::new(Grid::new(&nodes, &[0.0, 0.5], Cells::Quads).mesh()?).rock(rock.blocks(blocks)),
    )?;
    let exact =
        MobileImmobile::new(0.0, storage, matrix_storage, SLABS).dispersion(conductivity / storage);
    assert_profile(&run, "head", 2e-3, |x| {
        exact.concentration(x, 4.0).map(raised)
    });
    assert_profile(&run, "blocks.head", 2e-3, |x| {
        exact.block_mean(x, 4.0).map(raised)
    });
    assert_small(misclosure(&run.water_budget()), 1e-9);

    let matrix_storage = 4e-4;
    let walls = Walls::default()
        .depth(SIZE)
        .storage(matrix_storage)
        .conductivity(DIFFUSION * matrix_storage);
    let fracture = Fracture::new("domain")
        .aperture(APERTURE)
        .conductivity(conductivity)
        .storage(storage);
    let run = stepped(Model::new(Grid::line(&nodes).mesh()?).fracture(fracture.walls(walls)))?;
    let exact = MobileImmobile::new(0.0, storage, matrix_storage * 2.0 * SIZE / APERTURE, SLABS)
        .dispersion(conductivity / storage);
    assert_profile(&run, "head", 2e-3, |x| {
        exact.concentration(x, 4.0).map(raised)
    });
    assert_small(misclosure(&run.water_budget()), 1e-9);
    Ok(())
}

const PARENT: f64 = 0.17;
const DAUGHTER: f64 = 0.045;
const YIELD: f64 = 0.8;

fn chain(model: Model, end: f64) -> Outcome<Simulation> {
    let daughter = Solute::new("daughter")
        .decay(DAUGHTER)
        .parent("tracer", YIELD);
    let model = model
        .solute(Solute::new("tracer").decay(PARENT))
        .solute(daughter);
    let run = finish(&model.time(Time::until(end)))?;
    assert_small(misclosure(&run.solute_budget("daughter").unwrap()), 1e-9);
    Ok(run)
}

/// Bateman's daughter, from what a lone solute does at each decay rate.
fn daughter<E>(alone: impl Fn(f64) -> Result<f64, E>) -> Result<f64, E> {
    Ok(YIELD * PARENT / (PARENT - DAUGHTER) * (alone(DAUGHTER)? - alone(PARENT)?))
}

#[test]
fn a_daughter_that_moves_as_its_parent_does_follows_bateman() -> Outcome<()> {
    let fed = || PerSolute::<Value>::named([("tracer", 1.0), ("daughter", 0.0)]);
    let run = chain(column(slabs(), Column::inlet().concentration(fed()))?, 8.0)?;
    let alone = |decay| exact_column().decay(decay);
    assert_profile(&run, "daughter", 5e-4, |x| {
        daughter(|decay| alone(decay).concentration(x, 8.0))
    });
    assert_profile(&run, "blocks.daughter", 5e-4, |x| {
        daughter(|decay| alone(decay).block_mean(x, 8.0))
    });
    let run = chain(
        by_steps(joint(walls(), Boundary::new("left").concentration(fed()))?),
        8.0,
    )?;
    assert_profile(&run, "daughter", 5e-4, |x| {
        daughter(|decay| exact_joint().decay(decay).concentration(x, 0.0, 8.0))
    });
    Ok(())
}

#[test]
fn a_closed_chain_follows_bateman_whatever_its_retardations() -> Outcome<()> {
    let sorbing = || PerSolute::<Value>::named([("tracer", 6.0), ("daughter", 1.4)]);
    for blocks in every_model() {
        let rock = Column::rock()
            .conductivity(0.0)
            .blocks(blocks.retardation(sorbing()));
        let fracture = Fracture::new("bottom")
            .aperture(APERTURE)
            .walls(walls().retardation(sorbing()));
        let spill = Source::new("spill")
            .at([0.4, 0.1])
            .mass(PerSolute::<Value>::named([("tracer", 2.5)]));
        let model = Model::new(rectangle([1.2, 0.5], [3, 1], Cells::Quads).mesh()?);
        let run = chain(
            model
                .regime(Regime::Prescribed)
                .rock(rock)
                .fracture(fracture)
                .source(spill),
            9.0,
        )?;
        let expected = daughter(|decay| Outcome::Ok(2.5 * (-decay * 9.0).exp()))?;
        assert_relative(
            run.solute_budget("daughter").unwrap().total_stored(),
            expected,
            1e-3,
        );
    }
    Ok(())
}

#[test]
fn the_steady_state_loses_solute_to_decay_in_blocks_and_walls() -> Outcome<()> {
    // After 50 lifetimes the transient solutions are steady.
    let late = 50.0 / PARENT;
    let steady = |model: Model| {
        let run = finish(&model.solute(Solute::new("tracer").decay(PARENT)))?;
        assert_small(relative_sum(&tracer_budget(&run), |term| term.rate), 1e-9);
        Outcome::Ok(run)
    };
    let run = steady(column(
        slabs().retardation(2.4),
        Column::inlet().concentration(1.0),
    )?)?;
    let exact = exact_column().block_retardation(2.4).decay(PARENT);
    assert_profile(&run, "tracer", 5e-4, |x| exact.concentration(x, late));
    assert_profile(&run, "blocks.tracer", 5e-4, |x| exact.block_mean(x, late));

    let (inlet, single) = (
        Boundary::new("left").concentration(1.0),
        exact_joint().decay(PARENT),
    );
    let run = steady(joint(walls(), inlet.clone())?)?;
    assert_profile(&run, "tracer", 5e-4, |x| single.concentration(x, 0.0, late));
    let run = steady(joint(walls().depth(SIZE), inlet)?)?;
    assert_profile(&run, "tracer", 5e-4, |x| {
        SudickyFrind::new(single, SIZE).concentration(x, 0.0, late)
    });
    Ok(())
}

fn pulse() -> Value {
    Value::steps([[0.0, 1.0], [9.0, 0.0]])
}

#[test]
fn long_bounded_steps_keep_blocks_and_walls_in_range() -> Outcome<()> {
    let mut models = vec![joint(
        walls(),
        Boundary::new("left").concentration(pulse()),
    )?];
    for blocks in every_model() {
        models.push(Column::model(
            40,
            Column::rock().blocks(blocks),
            Column::inlet().concentration(pulse()),
        )?);
    }
    for model in models {
        let model = model.numerics(Numerics::default().advection(Advection::Bounded));
        let mut run = first_grid(
            &model
                .solute(Solute::new("tracer"))
                .time(Time::until(45.0).step(4.5)),
        )?;
        for time in evenly(4.5, 45.0, 9) {
            run.advance_to(time)?;
            for name in run
                .field_names()
                .into_iter()
                .filter(|name| name.ends_with("tracer"))
            {
                assert_small(field_error(&run, name, |_| 0.5), 0.5 + 1e-10);
            }
        }
        assert_within_unit_range(&run, 1e-10);
        assert_small(misclosure(&tracer_budget(&run)), 1e-9);
    }
    Ok(())
}

#[test]
fn two_regimes_warn_only_once_the_loading_turns_back() -> Outcome<()> {
    let model = column(
        slabs().model(BlockModel::Dykhuizen),
        Column::inlet().concentration(pulse()),
    )?;
    let mut run = first_grid(&model.solute(Solute::new("tracer")).time(Time::until(10.0)))?;
    run.advance_to(8.9)?;
    assert_eq!(run.warnings(), Vec::<String>::new());
    run.advance_to(10.0)?;
    assert_warns(&run, "monotonic");
    Ok(())
}

#[test]
fn a_quick_solute_costs_a_strongly_sorbed_one_no_accuracy() -> Outcome<()> {
    let (retardation, diffusion, end) = (2e5, 1e-6, 3e6);
    let walls = walls()
        .diffusion(PerSolute::<Value>::named([
            ("tracer", diffusion),
            ("quick", DIFFUSION),
        ]))
        .retardation(PerSolute::<Value>::named([
            ("tracer", retardation),
            ("quick", 1.0),
        ]));
    let model = joint(walls, Boundary::new("left").concentration(1.0))?
        .solute(Solute::new("quick"))
        .solute(Solute::new("tracer"));
    let mut run = first_grid(&model.time(Time::until(end)))?;
    let exact = exact_joint()
        .matrix_diffusion(diffusion)
        .matrix_retardation(retardation);
    for time in [1e-6 * end, 1e-5 * end, 1e-4 * end] {
        run.advance_to(time)?;
        assert_profile(&run, "tracer", 0.003, |x| exact.concentration(x, 0.0, time));
    }
    Ok(())
}
