//! A decay chain of three members with unequal retardations, in a column whose inlet holds the first at 1.

use fissura_analytic::laplace::{Complex64, invert};
use fissura_engine::{Boundary, Fracture, Model, PerSolute, Solute, Time};

use crate::Check;
use crate::plot::{Curve, Plot};
use crate::report::Findings;
use crate::support::{Grid, Outcome, by_steps, evenly, finish, largest, misclosure, sample};

const NAMES: [&str; 3] = ["parent", "daughter", "granddaughter"];
const RETARDATION: [f64; 3] = [5.3, 1.9, 3.2];
const DECAY: [f64; 3] = [0.021, 0.034, 0.008];
const VELOCITY: f64 = 0.8;
const DISPERSIVITY: f64 = 0.6;
const END: f64 = 90.0;

pub fn run() -> Outcome<Findings> {
    let by_name = |values: [f64; 3]| PerSolute::named(NAMES.into_iter().zip(values));
    let member = |index: usize| Solute::new(NAMES[index]).decay(DECAY[index]);
    let model = Model::new(Grid::line(&evenly(0.0, 70.0, 200)).mesh()?)
        .fracture(
            Fracture::new("domain")
                .aperture(2e-3)
                .dispersivity(DISPERSIVITY)
                .retardation(by_name(RETARDATION)),
        )
        .solute(member(0))
        .solute(member(1).parent(NAMES[0], 1.0))
        .solute(member(2).parent(NAMES[1], 1.0))
        .boundary(
            Boundary::new("left")
                .flux(VELOCITY)
                .concentration(by_name([1.0, 0.0, 0.0])),
        )
        .boundary(Boundary::new("right").head(0.0))
        .time(Time::until(END));
    let runs = [
        ("", finish(&model)?),
        (" by steps", finish(&by_steps(model))?),
    ];
    let (mut checks, mut curves) = (Vec::new(), Vec::new());
    for ((way, simulation), index) in runs
        .iter()
        .flat_map(|run| (0..3).map(move |index| (run, index)))
    {
        let name = NAMES[index];
        let dots = evenly(0.0, 49.0, 35)
            .into_iter()
            .map(|x| Ok([x, sample(simulation, name, [x, 0.0])?]));
        let curve = Curve::against(name, dots.collect::<Outcome<_>>()?, |x| {
            Ok(invert(|s| transform(index, x, s), END)?)
        })?;
        let peak = largest(curve.line.iter().map(|[_, value]| *value));
        let budget = simulation
            .solute_budget(name)
            .ok_or("a member has no budget")?;
        checks.extend([
            Check::new(
                format!("The {name}{way}, over its own peak"),
                curve.differences.iter().map(|off| off / peak),
                0.01,
            ),
            Check::new(
                format!("The {name}'s budget{way}"),
                [misclosure(&budget)],
                1e-9,
            ),
        ]);
        curves.extend(way.is_empty().then_some(curve));
    }
    let title = "A decay chain: computed (dots) and exact (lines)";
    let plots = vec![Plot::new(
        "chain",
        title,
        ["distance", "concentration"],
        curves,
    )];
    Ok(Findings { checks, plots })
}

/// Member i obeys D c″ − v c′ − kᵢ c = −λᵢ₋₁ Rᵢ₋₁ cᵢ₋₁, with kᵢ = Rᵢ (s + λᵢ). So it has an
/// exponential for each ancestor, and one of its own that makes it 0 at the inlet.
fn transform(member: usize, x: f64, s: Complex64) -> Complex64 {
    let loss = |index: usize| RETARDATION[index] * (s + DECAY[index]);
    let mut weights = vec![1.0 / s];
    for index in 1..=member {
        for (ancestor, weight) in weights.iter_mut().enumerate() {
            *weight *= DECAY[index - 1] * RETARDATION[index - 1] / (loss(index) - loss(ancestor));
        }
        weights.push(-weights.iter().sum::<Complex64>());
    }
    let exponent = |index| {
        (1.0 - (1.0 + 4.0 * DISPERSIVITY / VELOCITY * loss(index)).sqrt()) / (2.0 * DISPERSIVITY)
    };
    weights
        .iter()
        .enumerate()
        .map(|(index, weight)| weight * (exponent(index) * x).exp())
        .sum()
}
