//! What exact blocks cost: `cargo bench --bench blocks`.
//!
//! Each model is solved with and without them in turn, and the least CPU time of each is kept.

use cpu_time::ProcessTime;
use fissura_engine::{BlockShape, Blocks, Boundary, Model, Rock, Solute, Time, Work};
use fissura_validation::support::{Cells, Grid, Outcome, evenly, finish};

const REPEATS: usize = 2;
const LIMIT: f64 = 3.0;

fn model(cells: usize, time: &Time, blocks: Option<Blocks>) -> Outcome<Model> {
    let lines = evenly(0.0, 100.0, cells);
    let rock = Rock::new("domain")
        .conductivity(2.0)
        .porosity(0.05)
        .dispersivity(2.5, 0.6);
    Ok(Model::new(Grid::new(&lines, &lines, Cells::Quads).mesh()?)
        .rock(blocks.into_iter().fold(rock, Rock::blocks))
        .solute(Solute::new("tracer"))
        .boundary(Boundary::new("left").head(1.0).inflow_concentration(1.0))
        .boundary(Boundary::new("right").head(0.0))
        .time(time.clone()))
}

fn main() -> Outcome<()> {
    let spheres = Blocks::default()
        .shape(BlockShape::Sphere)
        .size(0.2)
        .porosity(0.25)
        .diffusion(4e-5);
    let mut is_within = true;
    for (name, cells, time) in [
        ("fixed steps", 316, Time::until(150.0).step(1.5)),
        ("chosen steps", 100, Time::until(150.0)),
    ] {
        let models = [
            model(cells, &time, None)?,
            model(cells, &time, Some(spheres.clone()))?,
        ];
        let mut costs = [(f64::INFINITY, Work::default()); 2];
        for _ in 0..REPEATS {
            for (model, cost) in models.iter().zip(&mut costs) {
                let start = ProcessTime::try_now()?;
                let work = finish(model)?.work();
                *cost = (start.try_elapsed()?.as_secs_f64().min(cost.0), work);
            }
        }
        for (label, (seconds, work)) in ["without", "with"].iter().zip(costs) {
            println!(
                "{name}, {label} blocks: {seconds:.2} s, {} unknowns, {} steps, {} solves, {} factorisations",
                work.unknowns, work.steps, work.solves, work.factorizations
            );
        }
        let [(plain, plain_work), (dual, dual_work)] = costs;
        println!("{name}: ratio {:.2} (limit {LIMIT})", dual / plain);
        is_within &= dual / plain <= LIMIT && plain_work.unknowns == dual_work.unknowns;
    }
    if is_within {
        Ok(())
    } else {
        Err("blocks cost too much, or enlarge the matrix".into())
    }
}
