//! The curves of a solution, and their order.

use crate::problem::{PARTS, Part, Problem};

/// One curve of one member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// What enters by an account, per time.
    Rate(usize),
    /// Its integral over time.
    Total(usize),
    /// How fast the amount in a part grows.
    Growth(Part),
    /// How much it has grown since it was put in place.
    Gain(Part),
    /// The integral of the whole amount over time, which decay is proportional to.
    Exposure(Part),
    /// The concentration at a probe.
    Probe(usize),
}

impl Column {
    /// Whether it is a rate, or one of the first so many probes.
    pub(crate) fn is_drawn(self, probes: usize) -> bool {
        matches!(self, Self::Rate(_)) || matches!(self, Self::Probe(probe) if probe < probes)
    }
}

/// Each member's columns stand together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Columns {
    pub members: usize,
    accounts: usize,
    /// How many of the parts have columns: those of the rock only if there is any.
    parts: usize,
    probes: usize,
}

impl Columns {
    pub fn of(problem: &Problem) -> Self {
        Self {
            members: problem.members.len(),
            accounts: problem.accounts.len(),
            parts: if problem.has_rock() {
                PARTS
            } else {
                Part::Rock as usize
            },
            probes: problem.probes.len(),
        }
    }

    pub fn parts(self) -> impl Iterator<Item = Part> {
        Part::ALL.into_iter().take(self.parts)
    }

    pub fn has(self, column: Column) -> bool {
        match column {
            Column::Growth(part) | Column::Gain(part) | Column::Exposure(part) => {
                (part as usize) < self.parts
            }
            _ => true,
        }
    }

    pub fn per_member(self) -> usize {
        2 * self.accounts + 3 * self.parts + self.probes
    }

    pub fn count(self) -> usize {
        self.members * self.per_member()
    }

    pub fn index(self, member: usize, column: Column) -> usize {
        let parts = 2 * self.accounts;
        member * self.per_member()
            + match column {
                Column::Rate(account) => account,
                Column::Total(account) => self.accounts + account,
                Column::Growth(part) => parts + part as usize,
                Column::Gain(part) => parts + self.parts + part as usize,
                Column::Exposure(part) => parts + 2 * self.parts + part as usize,
                Column::Probe(probe) => parts + 3 * self.parts + probe,
            }
    }

    /// Each member and column, in the order of their indices.
    pub fn all(self) -> impl Iterator<Item = (usize, Column)> {
        (0..self.members).flat_map(move |member| {
            let accounts = (0..self.accounts)
                .map(Column::Rate)
                .chain((0..self.accounts).map(Column::Total));
            let parts = [Column::Growth, Column::Gain, Column::Exposure]
                .into_iter()
                .flat_map(move |kind| self.parts().map(kind));
            accounts
                .chain(parts)
                .chain((0..self.probes).map(Column::Probe))
                .map(move |column| (member, column))
        })
    }
}
