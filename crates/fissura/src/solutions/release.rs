//! Houseworth's instant release into an unsaturated fracture.

use fissura_analytic::Houseworth;
use fissura_text::units::{AMOUNT, LENGTH, RATIO, SPEED};

use super::columns::{decay, into_wall, solute_keys, wall_keys};
use super::{Key, Point, Solution, SolutionError};

#[rustfmt::skip]
fn keys(more: impl IntoIterator<Item = Key>) -> Vec<Key> {
    let fracture = [
        Key::new("darcy_flux", SPEED, "In the fracture, at x = 0."),
        Key::new("porosity", RATIO, "Of the fracture.").default("1"),
        Key::new("saturation", RATIO, "Of the fracture, at x = 0.").default("1"),
    ];
    let rock = [
        Key::new("walls.saturation", RATIO, "Of the rock.").default("1"),
        Key::new("walls.darcy_flux", SPEED, "In the rock, along the fracture.").default("0"),
        Key::new("cross_flux", SPEED, "The Darcy flux from each wetted wall into the rock.").default("0"),
    ];
    solute_keys().into_iter().chain(fracture).chain(wall_keys()).chain(rock).chain(more).collect()
}

fn problem(at: &Point) -> Result<Houseworth, SolutionError> {
    let (porosity, diffusion) = (at.number("walls.porosity")?, at.number("walls.diffusion")?);
    Ok(Houseworth::new(
        at.number("darcy_flux")?,
        at.number("aperture")?,
        porosity,
        diffusion,
    )
    .porosity(at.number("porosity")?)
    .saturation(at.number("saturation")?)
    .retardation(at.number("retardation")?)
    .matrix_saturation(at.number("walls.saturation")?)
    .matrix_retardation(at.number("walls.retardation")?)
    .matrix_darcy_flux(at.number("walls.darcy_flux")?)
    .cross_flux(at.number("cross_flux")?)
    .decay(decay(at)?))
}

pub(super) fn arrivals() -> Solution {
    Solution {
        name: "houseworth",
        about: "an instant release into a fracture that loses water to flowing rock. Gives the shares \
                past x by the `fracture`, the `connected` and the `isolated` rock, and their `total`.",
        keys: keys([]),
        row: |at| {
            let passed = at.solved(problem(at)?.arrivals(at.number("x")?, at.number("time")?))?;
            Ok(vec![
                ("fracture", passed.fracture),
                ("connected", passed.connected),
                ("isolated", passed.isolated),
                ("total", passed.total()),
            ])
        },
    }
}

pub(super) fn concentrations() -> Solution {
    Solution {
        name: "houseworth-concentration",
        about: "the same release as `houseworth`. Gives the concentration in the `fracture`, the \
                `connected` and the `isolated` rock.",
        keys: keys([
            into_wall(),
            Key::new("mass", AMOUNT, "What is released.").default("1"),
            Key::new("width", LENGTH, "The fracture's extent across the flow.").default("1"),
            Key::new(
                "isolated_from",
                LENGTH,
                "The x at which the wall dries. Without it, no `isolated`.",
            ),
        ]),
        row: |at| {
            let problem = problem(at)?
                .mass(at.number("mass")?)
                .width(at.number("width")?);
            let (x, depth, time) = (at.number("x")?, at.number("into_wall")?, at.number("time")?);
            let mut row = vec![
                ("fracture", at.solved(problem.concentration(x, 0.0, time))?),
                (
                    "connected",
                    at.solved(problem.concentration(x, depth, time))?,
                ),
            ];
            if let Some(from) = at.optional("isolated_from") {
                row.push((
                    "isolated",
                    at.solved(problem.isolated_concentration(x, depth, time, from))?,
                ));
            }
            Ok(row)
        },
    }
}
