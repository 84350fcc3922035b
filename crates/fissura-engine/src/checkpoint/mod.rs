//! A saved run: named sections, of which `plan` has the grid and the others the state on it.
//!
//! `docs/limits.md` describes the format. A later release must read every earlier one. Sections and
//! entries may be added without a new version, since readers pass over what they do not know.

mod encoding;
mod format_1;
pub(crate) mod stored_plan;

use std::collections::BTreeMap;

use crate::grid::Grid;
use crate::model::Model;
use crate::problem::ConditionSet;
use crate::support::{Error, Section, unfit_checkpoint};

#[derive(Debug, Default)]
pub(crate) struct Checkpoint {
    pub sections: BTreeMap<String, Section>,
}

impl Checkpoint {
    /// Reads any format. Format 1 needs the model, because it holds no grid.
    pub fn read(
        bytes: &[u8],
        model: &Model,
        grid: &Grid,
        conditions: &[ConditionSet],
    ) -> Result<Self, Error> {
        if bytes.starts_with(&format_1::MARK) {
            return format_1::migrate(bytes, model, grid, conditions);
        }
        encoding::decode(bytes).ok_or_else(unfit_checkpoint)
    }

    pub fn bytes(&self) -> Vec<u8> {
        encoding::encode(self)
    }

    pub fn put(&mut self, name: impl Into<String>, section: Section) {
        self.sections.insert(name.into(), section);
    }

    pub fn section(&self, name: &str) -> Result<&Section, Error> {
        self.sections.get(name).ok_or_else(unfit_checkpoint)
    }
}

/// The name of the section of a solute, or after them of heat.
pub(crate) fn species_section(index: usize) -> String {
    format!("species.{index}")
}
