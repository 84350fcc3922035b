//! Warns of inlets that no water enters.

use super::field::FlowField;
use crate::fem::Domain;
use crate::problem::Conditions;
use crate::support::Warning;

/// Boundaries and sources that say what entering water carries, where none enters.
pub(super) fn warnings(domain: &Domain, field: &FlowField) -> Vec<Warning> {
    let mut is_wet = vec![false; domain.conditions.len()];
    for patches in domain.patches.by_node().filter(|patches| {
        field.inflow[patches.clone()]
            .iter()
            .any(|inflow| *inflow > 0.0)
    }) {
        domain.patches.0[patches]
            .iter()
            .for_each(|patch| is_wet[patch.owner] = true);
    }
    let dry = domain
        .conditions
        .iter()
        .zip(is_wet)
        .filter(|(condition, is_wet)| {
            !is_wet && condition.water.dirichlet().is_none() && condition.water.outlet().is_none()
        });
    let unused = dry.filter_map(|(condition, _)| {
        condition
            .species
            .iter()
            .filter_map(Conditions::inflow_concentration)
            .find(|input| !input.is_zero())
    });
    unused
        .map(|input| {
            Warning::new(
                "dry-inlet",
                format!(
                    "No water enters where `{}` applies, so it has no effect.",
                    input.key
                ),
            )
        })
        .collect()
}
