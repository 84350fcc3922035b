//! The kinds of wall and block of one chain. Edges that differ only in how much of them there is
//! share a kind, and so its solution.

use std::collections::HashMap;
use std::sync::Arc;

use fissura_laplace::{Edge, Problem, WallMedium};

use crate::model::{BlockModel, BlockShape};
use crate::problem::{ImmobileMedium, Medium, Stored};
use crate::storage::diffusion_zones;
use crate::support::Interval;

/// Blocks that are no slabs are a sum of zones, close enough together to be as good as exact. They
/// are summed once for each Laplace point, so their number costs nothing.
const FREQUENCIES: Interval = Interval {
    low: 1.0,
    high: 1e16,
};
const SPACING: f64 = 2.0;

type Zones = Option<Arc<[[f64; 2]]>>;

#[derive(Default)]
pub(super) struct WallKinds {
    /// By the material, and by the bits of each member's capacity and rate.
    kinds: HashMap<(usize, Vec<[u64; 2]>), usize>,
    /// By the material.
    zones: HashMap<usize, Zones>,
}

impl WallKinds {
    /// Gives an edge the walls or blocks of this volume of a medium for each of its length.
    pub fn give(
        &mut self,
        problem: &mut Problem,
        edge: &mut Edge,
        medium: &Medium,
        species: &[usize],
        volume: f64,
    ) {
        let Some(immobile) = &medium.immobile else {
            return;
        };
        let exchanges = species
            .iter()
            .map(|&species| immobile.exchange(Stored::Species(species)));
        let Some(exchanges) = exchanges.collect::<Option<Vec<_>>>() else {
            return;
        };
        let scale = exchanges[0].capacity;
        let walls: Vec<_> = exchanges
            .iter()
            .map(|own| WallMedium {
                capacity: own.capacity / scale,
                rate: own.rate,
            })
            .collect();
        let bits = walls.iter().map(|own| {
            [
                own.capacity.to_bits().wrapping_add(1 << 7) >> 8,
                own.rate.to_bits(),
            ]
        });
        let kind = *self
            .kinds
            .entry((medium.material, bits.collect()))
            .or_insert(problem.walls.len());
        if kind == problem.walls.len() {
            problem.walls.push(walls);
            problem.zones.push(
                self.zones
                    .entry(medium.material)
                    .or_insert_with(|| zones(immobile))
                    .clone(),
            );
        }
        (edge.walls, edge.wall_scale) = (Some(kind), scale * volume);
    }
}

fn zones(immobile: &ImmobileMedium) -> Zones {
    if immobile.model != BlockModel::Exact {
        return Some([[1.0, 1.0]].into());
    }
    (immobile.shape != BlockShape::Slab).then(|| {
        let zones = diffusion_zones(immobile.shape, immobile.hole, FREQUENCIES, SPACING);
        zones.iter().map(|zone| [zone.share, zone.rate]).collect()
    })
}
