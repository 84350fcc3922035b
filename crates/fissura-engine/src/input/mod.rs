//! Turns a [`Model`] into checked numbers on a grid, or into the list of all that is wrong with it.

mod carried;
mod condition;
mod conditions;
mod media;
mod placement;
mod rules;
mod select;
mod settings;
mod soil;
mod unmeshed;

pub(crate) use condition::{Condition, Input, Law, SoluteCondition};
pub(crate) use conditions::conditions;
pub(crate) use media::evaluate_in_layers;

pub(crate) use settings::parents_first;

use crate::error::{Error, Key, Problems};
use crate::grid::Grid;
use crate::model::Model;
use crate::warning::Warning;

/// A model that has passed every check that needs no solve.
pub(crate) struct Checked {
    pub grid: Grid,
    pub conditions: Vec<Condition>,
    /// Apart from the mesh's own.
    pub warnings: Vec<Warning>,
}

impl Checked {
    pub fn new(model: &Model) -> Result<Self, Error> {
        let (mut problems, mut warnings) = (Problems::default(), Vec::new());
        settings::check(model, &mut problems);
        let selector = select::Selector::new(&model.mesh);
        let members = placement::materials(model, &selector, &mut problems);
        let media = media::evaluate(model, &selector, &members, &mut problems, &mut warnings);
        let conditions = conditions(model, &mut problems);
        let regions = placement::regions(model, &selector, &mut problems);
        let solutes = model
            .solutes
            .iter()
            .map(|s| (Key::new("solute", &s.name).and("initial"), &s.initial));
        let heat = model
            .heat
            .iter()
            .map(|heat| (Key::new("heat", "initial"), &heat.initial));
        let heads = [
            (Key::new("flow", "initial_head"), &model.initial_head),
            (
                Key::new("flow", "initial_pressure_head"),
                &model.initial_pressure_head,
            ),
        ];
        for (key, initial) in solutes.chain(heat).chain(heads) {
            if let Some(initial) = initial {
                rules::check_everywhere(initial, &key, &model.mesh, &members, &mut problems);
            }
        }
        placement::check_radii(model, &members, &mut problems);
        problems.into_result()?;
        Ok(Self {
            grid: Grid::from_mesh(&model.mesh, model.geometry, media, regions),
            conditions,
            warnings,
        })
    }
}

impl Model {
    /// Finds what is wrong with the model, short of solving anything.
    pub fn check(&self) -> Result<(), Error> {
        let Checked {
            grid, conditions, ..
        } = Checked::new(self)?;
        crate::assembly::Domain::new(grid, conditions, self).map(drop)
    }
}

/// "Did you mean…?", if one of the known names is near enough, and else the list of them.
fn suggestion(name: &str, known: &[String], what: &str) -> String {
    let likeness = |other: &String| {
        strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase())
    };
    let nearest = known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        None => format!("There are no {what}."),
        Some(nearest) if likeness(nearest) >= 0.6 => format!("Did you mean `{nearest}`?"),
        Some(_) => {
            let more = if known.len() > 20 { ", …" } else { "" };
            format!(
                "The {what} are: {}{more}.",
                known[..known.len().min(20)].join(", ")
            )
        }
    }
}
