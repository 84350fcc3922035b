//! What cleaning did to each trace.

use super::graph::Graph;
use super::segments::{Segments, Source};
use super::{Snap, Trace};
use crate::geometry::distance;

/// What became of a trace. Where several apply, it is the last in this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fate {
    /// All of it is in the mesh.
    Kept,
    /// Part of it lay outside the domain.
    Clipped,
    /// Part of it runs along another trace, which conducts for both.
    Merged,
    /// All of it runs along other traces.
    Duplicate,
    /// All of it lay outside the domain.
    Outside,
    /// It has no length, or too little to outlast snapping.
    Empty,
}

impl Fate {
    /// Every fate, in order.
    pub const ALL: &[Self] = &[
        Self::Kept,
        Self::Clipped,
        Self::Merged,
        Self::Duplicate,
        Self::Outside,
        Self::Empty,
    ];

    /// Its name in reports.
    pub fn label(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Clipped => "clipped",
            Self::Merged => "merged",
            Self::Duplicate => "duplicate",
            Self::Outside => "outside",
            Self::Empty => "empty",
        }
    }
}

/// One trace after cleaning.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What became of it.
    pub fate: Fate,
    /// Its length on the map.
    pub mapped_length: f64,
    /// The length of the lines in the mesh that carry its attributes.
    pub meshed_length: f64,
    /// The index of a trace that took over some or all of it.
    pub merged_into: Option<usize>,
}

/// How the network in the mesh differs from the map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The outcome of each trace, in the order given.
    pub traces: Vec<Outcome>,
    /// The snaps that made a connection.
    pub snaps: Vec<Snap>,
    /// Tips that stop within a thousandth of the size of another line, and that the default for
    /// lines alone has left apart.
    pub open_gaps: Vec<Snap>,
    /// The snap distance that was used.
    pub snap_distance: f64,
}

impl Report {
    /// How many traces had this fate.
    pub fn count(&self, fate: Fate) -> usize {
        let has_it = |outcome: &&Outcome| outcome.fate == fate;
        self.traces.iter().filter(has_it).count()
    }

    /// `cut` tells which traces lost an edge outside the rim.
    pub(super) fn new(
        traces: &[Trace],
        graph: &Graph,
        segments: &Segments,
        cut: &[bool],
        snaps: Vec<Snap>,
        snap_distance: f64,
    ) -> Self {
        let mut nearby = vec![0.0; traces.len()];
        for &([a, b], source) in &segments.list {
            if let Source::Trace(trace) = source {
                nearby[trace] += distance(a, b);
            }
        }
        let mut meshed = vec![0.0; traces.len()];
        let mut hosts = vec![None; traces.len()];
        for edge in &graph.edges {
            if let Some((&owner, others)) = edge.traces.split_first() {
                meshed[owner] += graph.length(edge);
                others.iter().for_each(|&other| hosts[other] = Some(owner));
            }
        }
        let outcome = |(index, trace): (usize, &Trace)| {
            let (mapped_length, meshed_length) = (trace.length(), meshed[index]);
            let is_cut = cut[index] || nearby[index] < (1.0 - 1e-9) * mapped_length;
            let fate = match (meshed_length > 0.0, hosts[index].is_some(), is_cut) {
                (true, false, false) => Fate::Kept,
                (true, false, true) => Fate::Clipped,
                (true, true, _) => Fate::Merged,
                (false, true, _) => Fate::Duplicate,
                (false, false, true) => Fate::Outside,
                (false, false, false) => Fate::Empty,
            };
            Outcome {
                fate,
                mapped_length,
                meshed_length,
                merged_into: hosts[index],
            }
        };
        Self {
            traces: traces.iter().enumerate().map(outcome).collect(),
            snaps,
            open_gaps: Vec::new(),
            snap_distance,
        }
    }
}
