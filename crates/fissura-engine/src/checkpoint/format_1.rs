//! Turns a checkpoint of format 1 into the sections of the present format.
//!
//! Format 1 is a bare sequence of little-endian `f64`, with its length before each list. It holds no
//! grid, so the plan is made again by the rules of version 1, whatever rules new runs follow.

use super::{Checkpoint, species_section, stored_plan};
use crate::grid::Grid;
use crate::model::{Model, Regime};
use crate::planning::version_1;
use crate::problem::ConditionSet;
use crate::support::{Error, Section, unfit_checkpoint};

/// Its first number is its version.
pub(super) const MARK: [u8; 8] = 1.0_f64.to_le_bytes();

pub(super) fn migrate(
    bytes: &[u8],
    model: &Model,
    grid: &Grid,
    conditions: &[ConditionSet],
) -> Result<Checkpoint, Error> {
    let (words, []) = bytes.as_chunks() else {
        return Err(unfit_checkpoint());
    };
    let numbers: Vec<f64> = words.iter().map(|&word| f64::from_le_bytes(word)).collect();
    let mut checkpoint = Stream(&numbers[1..])
        .run(model)
        .ok_or_else(unfit_checkpoint)?;
    let (plan, _) = version_1::plan(model, grid, conditions)?;
    checkpoint.put("plan", stored_plan::save(&plan, stored_plan::shape(grid)));
    Ok(checkpoint)
}

/// What is left to read. Each method reads one part, or gives none if that does not fit.
#[derive(Clone, Copy)]
struct Stream<'a>(&'a [f64]);

impl<'a> Stream<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [f64]> {
        self.0.split_off(..count)
    }

    fn count(&mut self) -> Option<usize> {
        let count = *self.0.split_off_first()?;
        (count == f64::from(count as u32)).then_some(count as usize)
    }

    fn list(&mut self) -> Option<&'a [f64]> {
        let length = self.count()?;
        self.take(length)
    }

    fn run(mut self, model: &Model) -> Option<Checkpoint> {
        let nodes = self.count()?;
        let (time, mut flow) = (self.time()?, Section::default());
        let mut checkpoint = match (model.regime, model.is_unsaturated()) {
            (Regime::Transient, true) => {
                flow.put("pressure_heads", self.list()?);
                // The blend factors come with no length. Only one count lets all the rest be read.
                (0..self.0.len()).find_map(|count| self.unsaturated(count, nodes, &flow, model))?
            }
            (Regime::Transient, false) => {
                flow.put("state", self.list()?);
                flow.put("slope", self.list()?);
                flow.put_hint("scale", self.take(3)?);
                self.loading(&mut flow)?;
                self.rest(flow, model)?
            }
            _ => self.rest(flow, model)?,
        };
        checkpoint.put("time", time);
        Some(checkpoint)
    }

    fn time(&mut self) -> Option<Section> {
        let (mut section, clock) = (Section::default(), self.list()?);
        section.put("now", &[*clock.first()?]);
        section.put("last_jump", &[*clock.get(2)?]);
        section.put_hint("clock", clock);
        section.put_hint("steps", self.take(2)?);
        section.put_hint("krylov", self.take(3)?);
        Some(section)
    }

    fn unsaturated(
        mut self,
        factors: usize,
        nodes: usize,
        pressures: &Section,
        model: &Model,
    ) -> Option<Checkpoint> {
        let (factors, scale) = (self.take(factors)?, self.take(3)?);
        let mut steps = Vec::new();
        for _ in 0..self.count().filter(|&steps| steps <= 2)? {
            let (size, filling) = (
                self.take(1)?,
                self.list().filter(|list| list.len() == nodes)?,
            );
            steps.push([
                size,
                filling,
                self.list()?,
                self.list()?,
                self.list()?,
                self.list()?,
            ]);
        }
        let mut checkpoint = self.rest(Section::default(), model)?;
        let flow = checkpoint.sections.get_mut("flow")?;
        flow.0.extend(pressures.0.clone());
        flow.put_hint("blend_factors", factors);
        flow.put_hint("scale", scale);
        for (age, lists) in steps.iter().enumerate() {
            flow.put_hint(&format!("step.{age}"), &lists.concat());
        }
        Some(checkpoint)
    }

    /// The water's budgets, then each species, and then nothing.
    fn rest(mut self, mut flow: Section, model: &Model) -> Option<Checkpoint> {
        flow.put_hint("largest_turnover", self.take(1)?);
        self.ledger("budget", &mut flow)?;
        self.ledger("runoff", &mut flow)?;
        flow.put_hint("work", self.take(2)?);
        let mut checkpoint = Checkpoint::default();
        checkpoint.put("flow", flow);
        for index in 0..model.species().count() {
            checkpoint.put(species_section(index), self.species()?);
        }
        self.0.is_empty().then_some(checkpoint)
    }

    fn species(&mut self) -> Option<Section> {
        let mut section = Section::default();
        section.put("state", self.list()?);
        section.put("slope", self.list()?);
        section.put_hint("shifts", self.list()?);
        for name in ["given", "open", "extremes"] {
            section.put(name, self.take(2)?);
        }
        section.put_hint("scale", self.take(1)?);
        section.put_hint("corrections", self.take(2)?);
        self.ledger("budget", &mut section)?;
        section.put_hint("work", self.take(2)?);
        self.loading(&mut section)?;
        Some(section)
    }

    fn ledger(&mut self, name: &str, section: &mut Section) -> Option<()> {
        let (rates, inflow_rate) = (self.list()?, self.take(1)?);
        let (totals, inflow) = (
            self.list().filter(|totals| totals.len() == rates.len())?,
            self.take(1)?,
        );
        section.put(&format!("{name}.rates"), rates);
        section.put(&format!("{name}.totals"), totals);
        section.put(&format!("{name}.inflow"), &[inflow_rate, inflow].concat());
        Some(())
    }

    fn loading(&mut self, section: &mut Section) -> Option<()> {
        section.put_hint("loading.peaks", self.list()?);
        section.put_hint("loading.reversal", self.take(2)?);
        Some(())
    }
}
