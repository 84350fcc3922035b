//! Places whose concentration is read, and the site that each is to one chain.

use fissura_laplace::Site;
use fissura_mesh::Location;

use super::network::Network;
use super::{Chain, Setting};
use crate::support::ElementId;

/// Which of the concentrations at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Mobile,
    /// The mean in the blocks.
    Blocks,
}

/// A point of an element. Its weights are kept as bits, so that it can be looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    element: usize,
    weights: [u64; 4],
    phase: Phase,
}

/// A spot as a checkpoint has it.
pub(super) type StoredSpot = [f64; 6];

impl Spot {
    pub fn at(location: &Location, phase: Phase) -> Self {
        Self {
            element: location.element,
            weights: location
                .weights
                .map(|weight| weight.clamp(0.0, 1.0).to_bits()),
            phase,
        }
    }

    pub fn stored(self) -> StoredSpot {
        let [a, b, c, d] = self.weights.map(f64::from_bits);
        [
            self.element as f64,
            f64::from(self.phase == Phase::Blocks),
            a,
            b,
            c,
            d,
        ]
    }

    /// None if it is no point of so many elements.
    pub fn restored([element, phase, weights @ ..]: StoredSpot, elements: usize) -> Option<Self> {
        let (element, phase) = (
            element as usize,
            if phase == 0.0 {
                Phase::Mobile
            } else {
                Phase::Blocks
            },
        );
        (element < elements && weights.iter().all(|weight| (0.0..=1.0).contains(weight)))
            .then(|| Self::at(&Location { element, weights }, phase))
    }
}

impl Chain {
    /// A spot that has no value gets any site, and is not read.
    pub(super) fn sites(&self, setting: Setting, network: &Network, spots: &[Spot]) -> Vec<Site> {
        let site = |&Spot {
                        element,
                        weights,
                        phase,
                    }: &Spot| {
            let (location, element) = (
                Location {
                    element,
                    weights: weights.map(f64::from_bits),
                },
                ElementId(element),
            );
            let site = match setting.domain.grid.corners(element).len() == 2 {
                true => network.site(element, location.weights[1]),
                false => {
                    self.rock
                        .site(setting, network, &self.problem, &self.species, &location)?
                }
            };
            match phase {
                Phase::Mobile => Some(site),
                Phase::Blocks => self.in_blocks(site, cell_with_blocks(setting, element)?),
            }
        };
        spots
            .iter()
            .map(|spot| site(spot).unwrap_or(Site::Node(0)))
            .collect()
    }

    /// The mean in the blocks of a cell, were they at this site.
    pub(super) fn in_blocks(&self, site: Site, cell: ElementId) -> Option<Site> {
        Some(Site::Blocks {
            at: Box::new(site),
            like: self.rock.pipe_of(cell)?,
        })
    }
}

/// The element itself, or else a cell that touches it.
fn cell_with_blocks(setting: Setting, element: ElementId) -> Option<ElementId> {
    let grid = &setting.domain.grid;
    let mut cells = [element]
        .into_iter()
        .filter(|&own| grid.corners(own).len() > 2)
        .chain(grid.cells());
    cells.find(|&cell| {
        grid.medium(cell).immobile.is_some()
            && grid
                .corners(element)
                .iter()
                .any(|node| grid.corners(cell).contains(node))
    })
}
