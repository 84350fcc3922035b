//! Transport from a steady source along a column or a fracture.

use std::f64::consts::LN_2;

use fissura_analytic::{Inlet, MobileImmobile, OgataBanks, Sampling, SudickyFrind, Tang};
use fissura_text::units::{DIFFUSIVITY, LENGTH, RATE, RATIO, SPEED, TIME};

use super::key::time;
use super::{Key, Kind, Point, Row, Solution, SolutionError, blocks};
use crate::error::Fault;

#[rustfmt::skip]
pub(super) fn solute_keys() -> Vec<Key> {
    vec![
        time(),
        Key::new("x", LENGTH, "The distance from the source, along the flow.").kind(Kind::Coordinate),
        Key::new("retardation", RATIO, "In the moving water.").default("1"),
        Key::new("decay", RATE, "First-order rate, of the dissolved and the sorbed amount alike.").default("0"),
        Key::new("half_life", TIME, "In place of `decay`."),
    ]
}

pub(super) fn decay(at: &Point) -> Result<f64, SolutionError> {
    match at.optional("half_life") {
        Some(0.0) => Err(Fault::new("`half_life` is 0", "leave it out for a stable solute").into()),
        Some(half_life) => Ok(LN_2 / half_life),
        None => at.number("decay"),
    }
}

#[rustfmt::skip]
fn flow_keys(more: impl IntoIterator<Item = Key>) -> Vec<Key> {
    let flow = [
        Key::new("velocity", SPEED, "Of the moving water: the Darcy flux over the porosity."),
        Key::new("dispersivity", LENGTH, "Along the flow.").default("0"),
        Key::new("diffusion", DIFFUSIVITY, "In the moving water, along the flow.").default("0"),
        Key::new("dispersion", DIFFUSIVITY, "In place of dispersivity × velocity + diffusion."),
    ];
    solute_keys().into_iter().chain(flow).chain(more).collect()
}

fn dispersion(at: &Point) -> Result<f64, SolutionError> {
    match at.optional("dispersion") {
        Some(dispersion) => Ok(dispersion),
        None => Ok(at.number("dispersivity")? * at.number("velocity")? + at.number("diffusion")?),
    }
}

fn inlet_key() -> Key {
    let about = "Whether the concentration at x = 0 is held, or is that of the entering water.";
    Key::choice("inlet", &["fixed", "inflow"], about).default("fixed")
}

fn inlet(at: &Point) -> Inlet {
    match at.word("inlet") {
        Some("inflow") => Inlet::Inflow,
        _ => Inlet::Fixed,
    }
}

fn duration_key() -> Key {
    Key::new(
        "duration",
        TIME,
        "How long the source stays on. Default for ever.",
    )
}

pub(super) fn into_wall() -> Key {
    Key::new(
        "into_wall",
        LENGTH,
        "The distance into the rock; 0 is the fracture.",
    )
    .kind(Kind::Coordinate)
    .default("0")
}

#[rustfmt::skip]
pub(super) fn wall_keys() -> [Key; 4] {
    [
        Key::new("aperture", LENGTH, "From wall to wall."),
        Key::new("walls.porosity", RATIO, "Of the rock."),
        Key::new("walls.diffusion", DIFFUSIVITY, "In the rock's pore water, at right angles to the wall."),
        Key::new("walls.retardation", RATIO, "In the rock.").default("1"),
    ]
}

fn fracture(at: &Point) -> Result<Tang, SolutionError> {
    Ok(Tang::new(at.number("velocity")?, at.number("aperture")?)
        .dispersion(dispersion(at)?)
        .retardation(at.number("retardation")?)
        .matrix_porosity(at.number("walls.porosity")?)
        .matrix_diffusion(at.number("walls.diffusion")?)
        .matrix_retardation(at.number("walls.retardation")?)
        .decay(decay(at)?))
}

pub(super) fn ogata_banks() -> Solution {
    Solution {
        name: "ogata-banks",
        about: "a semi-infinite column. Gives `concentration`, relative to the source.",
        keys: flow_keys([inlet_key()]),
        row: |at| {
            let column = OgataBanks::new(at.number("velocity")?, dispersion(at)?)
                .retardation(at.number("retardation")?)
                .decay(decay(at)?)
                .inlet(inlet(at));
            let value = column.concentration(at.number("x")?, at.number("time")?);
            Ok(vec![("concentration", at.solved(value)?)])
        },
    }
}

pub(super) fn tang() -> Solution {
    Solution {
        name: "tang",
        about: "one fracture in unlimited rock. Gives `concentration`, relative to the source.",
        keys: flow_keys(wall_keys().into_iter().chain([into_wall()])),
        row: |at| {
            let value = fracture(at)?.concentration(
                at.number("x")?,
                at.number("into_wall")?,
                at.number("time")?,
            );
            Ok(vec![("concentration", at.solved(value)?)])
        },
    }
}

pub(super) fn sudicky_frind() -> Solution {
    let depth = Key::new(
        "walls.depth",
        LENGTH,
        "From a wall to the middle of the slab: half the spacing.",
    );
    Solution {
        name: "sudicky-frind",
        about: "parallel fractures. Gives `concentration`, relative to the source.",
        keys: flow_keys(wall_keys().into_iter().chain([
            depth,
            into_wall(),
            inlet_key(),
            duration_key(),
        ])),
        row: |at| {
            let value = SudickyFrind::new(fracture(at)?, at.number("walls.depth")?)
                .inlet(inlet(at))
                .duration(at.optional("duration").unwrap_or(f64::INFINITY))
                .concentration(at.number("x")?, at.number("into_wall")?, at.number("time")?);
            Ok(vec![("concentration", at.solved(value)?)])
        },
    }
}

#[rustfmt::skip]
pub(super) fn mobile_immobile() -> Solution {
    let own = [
        inlet_key(),
        duration_key(),
        Key::choice("sampling", &["resident", "flux"], "The water in place, or an effluent.").default("resident"),
        Key::new("porosity", RATIO, "The moving water per bulk volume."),
        Key::new("blocks.porosity", RATIO, "The blocks' water per bulk volume."),
    ];
    Solution {
        name: "mobile-immobile",
        about: "a column with rock blocks. Gives `concentration` and the mean in the `blocks`, relative to the source.",
        keys: flow_keys(own.into_iter().chain(blocks::exchange_keys())),
        row: two_regions,
    }
}

fn two_regions(at: &Point) -> Row {
    let sampling = match at.word("sampling") {
        Some("flux") => Sampling::Flux,
        _ => Sampling::Resident,
    };
    let (porosity, block_porosity) = (at.number("porosity")?, at.number("blocks.porosity")?);
    let column = MobileImmobile::new(
        at.number("velocity")?,
        porosity,
        block_porosity,
        blocks::exchange(at)?,
    )
    .dispersion(dispersion(at)?)
    .retardation(at.number("retardation")?)
    .block_retardation(at.number("blocks.retardation")?)
    .decay(decay(at)?)
    .inlet(inlet(at))
    .sampling(sampling)
    .duration(at.optional("duration").unwrap_or(f64::INFINITY));
    let (x, time) = (at.number("x")?, at.number("time")?);
    Ok(vec![
        ("concentration", at.solved(column.concentration(x, time))?),
        ("blocks", at.solved(column.block_mean(x, time))?),
    ])
}
