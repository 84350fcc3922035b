//! Warns of properties that are in range, but seldom what was meant.

use std::collections::BTreeSet;

use fissura_mesh::Element;

use super::select::Selector;
use crate::model::{Model, Regime};
use crate::physics::cubic_law;
use crate::problem::medium::Medium;
use crate::problem::placed::{MeshMedia, PlacedElement};
use crate::support::{Rounded, Warning};

/// What is suspect about fractures, given the rock beside them.
pub(super) fn neighbour_warnings(
    model: &Model,
    selector: &Selector,
    placed: &MeshMedia,
    flows: bool,
) -> Vec<Warning> {
    let mut rock_of = vec![None; selector.mesh.elements().len()];
    let mut warnings = BTreeSet::new();
    // The rocks come first.
    for &PlacedElement {
        element,
        origin,
        medium,
    } in &placed.elements
    {
        let medium = &placed.media[medium];
        let Element::Line([a, b]) = element else {
            origin
                .into_iter()
                .for_each(|origin| rock_of[origin] = Some(medium));
            continue;
        };
        let name = &model.fractures[medium.material - model.rocks.len()].name;
        let mut beside = selector
            .edges
            .cells(a, b)
            .iter()
            .filter_map(|&cell| rock_of[cell]);
        let least = beside
            .clone()
            .map(|rock| rock.conductivity.trace())
            .reduce(f64::min);
        if flows
            && medium.normal_conductivity.is_none()
            && least > Some(medium.conductivity.trace())
        {
            warnings.insert(Warning::new("fracture-cannot-block", format!(
                "Fracture `{name}` conducts less than the rock beside it, but cannot block flow \
                 without `normal_conductivity`."
            )));
        }
        if medium.curves.is_none()
            && medium.conducts()
            && beside.clone().any(|rock| rock.curves.is_some())
        {
            warnings.insert(Warning::new("fracture-never-drains", format!(
                "Fracture `{name}` has no `retention`, so it stays full and conducts even where the \
                 rock around it drains."
            )));
        }
        let takes_up = |rock: &Medium| {
            (0..rock.species.len()).any(|solute| rock.diffusion(solute).trace() > 0.0)
        };
        if medium.immobile.is_some() && beside.any(takes_up) {
            warnings.insert(Warning::new("walls-beside-meshed-rock", format!(
                "Fracture `{name}` has `walls`, but the rock beside it is meshed too. Both take up \
                 what diffuses out of it."
            )));
        }
    }
    warnings.into_iter().collect()
}

/// A bare number that is really a permeability in m² gives flows seven powers of ten too small.
pub(super) fn permeability_warning(model: &Model, media: &[Medium]) -> Option<Warning> {
    let largest = media
        .iter()
        .map(|medium| medium.conductivity.max())
        .fold(0.0, f64::max);
    let in_si = largest * model.metres / model.seconds;
    (model.regime != Regime::Prescribed && in_si > 0.0 && in_si < 1e-13).then(|| {
        Warning::new(
            "permeability-as-conductivity",
            format!(
                "The largest conductivity is {} m/s. If it is a permeability in m², multiply it by \
             {:e} to get m/s.",
                Rounded(in_si),
                cubic_law::GRAVITY_OVER_VISCOSITY
            ),
        )
    })
}
