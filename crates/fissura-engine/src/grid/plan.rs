//! The choices that shape a grid, as plain data. They are made once, and saved with a run.

use fissura_mesh::{Element, Point};

use super::{ElementInfo, Grid};
use crate::model::Model;
use crate::problem::RockFormulas;
use crate::support::{ElementId, Error, NodeId, PerElement, centre};

/// A grid's nodes and elements after refinement, before its barriers are opened.
#[derive(Clone, Debug)]
pub(crate) struct Refinement {
    /// Those of the unrefined grid come first.
    pub points: Vec<Point>,
    pub elements: PerElement<Element>,
    /// For each element, the one of the unrefined grid that it is a piece of.
    pub parents: Vec<ElementId>,
    /// See [`ElementInfo::halvings`].
    pub halvings: Vec<u8>,
    /// The edges of each boundary and source.
    pub region_edges: Vec<Vec<[NodeId; 2]>>,
    /// How often every edge has been halved, to make the curves more accurate.
    pub level: u8,
}

/// A fracture line that ends at a node of a barrier, and has a copy of that node for itself.
#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub node: NodeId,
    pub line: ElementId,
    pub cut: Cut,
}

/// What lies between an arm and the node at which it ends.
#[derive(Clone, Debug)]
pub(crate) enum Cut {
    /// The fills of these barrier lines, which end at the node too. There is at least one.
    By(Vec<ElementId>),
    /// In plans of version 1, only the tightest barrier cuts.
    Ranked {
        /// The barrier in whose fill it ends. None where barriers that are alike meet.
        mouth_in: Option<ElementId>,
        /// The barriers there whose walls it keeps at its own head, because it is far more open.
        bypassed: Vec<ElementId>,
    },
}

impl Grid {
    pub fn refinement(&self) -> Refinement {
        Refinement {
            level: 0,
            points: self.points.clone(),
            elements: self.elements.clone(),
            parents: self.infos.iter().map(|info| info.parent).collect(),
            halvings: self.infos.iter().map(|info| info.halvings).collect(),
            region_edges: self
                .regions
                .iter()
                .map(|region| region.edges.clone())
                .collect(),
        }
    }

    /// This unrefined grid with a refinement's nodes and elements.
    pub fn refined(mut self, refinement: &Refinement, model: &Model) -> Result<Self, Error> {
        let pieces = refinement.parents.iter().zip(&refinement.halvings);
        self.infos = pieces
            .map(|(&parent, &halvings)| ElementInfo {
                halvings,
                ..self.infos[parent]
            })
            .collect();
        self.points.clone_from(&refinement.points);
        self.elements.clone_from(&refinement.elements);
        for (region, edges) in self.regions.iter_mut().zip(&refinement.region_edges) {
            region.edges.clone_from(edges);
        }
        self.evaluate_formulas(model, refinement.level > 0)?;
        Ok(self)
    }

    /// Gives each wall layer the values that formulas have at its own centre, so that an altered rim
    /// thinner than the mesh's cells is not lost.
    pub fn evaluate_in_layers(&mut self, model: &Model) -> Result<(), Error> {
        self.evaluate_formulas(model, false)
    }

    fn evaluate_formulas(&mut self, model: &Model, in_every_cell: bool) -> Result<(), Error> {
        let mut formulas = RockFormulas::new(model);
        for cell in self.cells() {
            let (info, material) = (self.infos[cell], self.medium(cell).material);
            if let Some(origin) = info.origin.filter(|_| in_every_cell || info.halvings > 0) {
                let place = centre(&self.points, &self.elements[cell]);
                let own = formulas.add_medium(material, origin, place, &mut self.media);
                self.infos[cell].medium = own.unwrap_or(info.medium);
            }
        }
        formulas.problems.into_result()
    }
}
