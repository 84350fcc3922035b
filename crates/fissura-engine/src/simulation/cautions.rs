//! Warns of settings that are valid, but seldom do what was meant.

use std::collections::{BTreeMap, BTreeSet};

use crate::assembly::Domain;
use crate::budget::TermKind;
use crate::error::Rounded;
use crate::grid::Stored;
use crate::input::Law;
use crate::model::Model;
use crate::span::Span;

/// A well's rate should be divided between layers whose conductivities differ this much.
const CONTRAST: f64 = 10.0;

pub(super) fn of(model: &Model, domain: &Domain) -> Vec<String> {
    let wells = (0..domain.conditions.len()).filter_map(|index| uneven_well(domain, index));
    wells
        .chain(evaporation(model, domain))
        .chain(unheated_blocks(model, domain))
        .collect()
}

fn uneven_well(domain: &Domain, index: usize) -> Option<String> {
    let (grid, condition) = (&domain.grid, &domain.conditions[index]);
    let region = &grid.regions[index];
    let is_screen =
        condition.kind == TermKind::Source && region.at.is_none() && region.cells.is_empty();
    condition
        .supply
        .as_ref()
        .filter(|rate| is_screen && !rate.is_zero())?;
    let ports = domain.ports.0.iter().filter(|port| port.condition == index);
    // Macropores already take their share as they conduct.
    let nodes = ports
        .map(|port| port.node)
        .filter(|&node| grid.twin(node).is_none());
    let mut best: BTreeMap<usize, f64> = nodes.map(|node| (node, 0.0)).collect();
    for (index, element) in grid.elements.iter().enumerate() {
        for node in element.nodes() {
            if let Some(best) = best.get_mut(node) {
                *best = best.max(grid.medium(index).conductivity.trace());
            }
        }
    }
    let Span { low, high } = Span::of(best.into_values());
    (high > CONTRAST * low).then(|| format!(
        "Source `{}` spreads its rate evenly, over places whose conductivities differ {:.2}-fold. A well \
         would use those that conduct best: give each layer or fracture its own source.",
        condition.name, Rounded(high / low)))
}

fn evaporation(model: &Model, domain: &Domain) -> Option<String> {
    let boundary = domain.conditions.iter().find(|condition| {
        matches!(condition.law, Some(Law::Rain { .. }))
            && condition
                .supply
                .iter()
                .any(|rain| rain.value.listed().any(|rate| rate < 0.0))
    })?;
    (!model.solutes.is_empty()).then(|| format!(
        "Water that evaporates at `{}` takes its solute along. Salt does not build up there, so what \
         stays in the soil is underestimated.", boundary.name))
}

fn unheated_blocks(model: &Model, domain: &Domain) -> BTreeSet<String> {
    let heat = Stored::Species(model.solutes.len());
    let media = domain.grid.media.iter().filter(|_| model.heat.is_some());
    let unheated: BTreeSet<(usize, &str)> = media
        .filter_map(|medium| Some((medium.material, medium.matrix.as_ref()?)))
        .filter(|(_, matrix)| matrix.exchange(heat).is_none())
        .map(|(material, matrix)| (material, matrix.part.label()))
        .collect();
    let rocks = model.rocks.iter().map(|rock| &rock.name);
    let names: Vec<_> = rocks
        .chain(model.fractures.iter().map(|fracture| &fracture.name))
        .collect();
    let warning = |(material, part): (usize, &str)| {
        format!(
            "The {part} of `{}` exchange no heat. Give them `heat_capacity` and `thermal_conductivity`.",
            names[material]
        )
    };
    unheated.into_iter().map(warning).collect()
}
