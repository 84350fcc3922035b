//! Reading the solution: on the grid, or at any point.

use std::sync::OnceLock;

use fissura_mesh::{Element, Location, Locator, Outside, Point};

use super::Simulation;
use crate::grid::{Grid, Part, Stored};
use crate::model::{Model, Regime};

/// Weights below this are round-off: the point is on an edge or a node.
const ON_EDGE: f64 = 1e-9;

/// A located point, from [`Simulation::probe`].
#[derive(Clone, Debug)]
pub struct Probe(Location);

pub(super) struct Field {
    name: String,
    quantity: Quantity,
    /// Gathered when it is first asked for after a step.
    values: OnceLock<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Head,
    Solute(usize),
    BlockHead,
    BlockSolute(usize),
}

pub(super) fn list(model: &Model, grid: &Grid) -> Vec<Field> {
    let head = (model.regime != Regime::Prescribed).then(|| ("head".to_owned(), Quantity::Head));
    let solutes = model
        .species()
        .enumerate()
        .map(|(index, name)| (name.to_owned(), Quantity::Solute(index)));
    let mut fields: Vec<(String, Quantity)> = head.into_iter().chain(solutes).collect();
    let in_blocks = |(name, quantity): &(String, Quantity)| {
        let (stored, quantity) = match *quantity {
            Quantity::Solute(index) => (Stored::Species(index), Quantity::BlockSolute(index)),
            _ => (Stored::Water, Quantity::BlockHead),
        };
        let mut blocks = grid
            .media
            .iter()
            .flat_map(|medium| &medium.matrix)
            .filter(|matrix| matrix.part == Part::Blocks);
        blocks
            .any(|blocks| blocks.exchange(stored).is_some())
            .then(|| (format!("blocks.{name}"), quantity))
    };
    fields.extend(fields.iter().filter_map(in_blocks).collect::<Vec<_>>());
    let fields = fields.into_iter();
    fields
        .map(|(name, quantity)| Field {
            name,
            quantity,
            values: OnceLock::new(),
        })
        .collect()
}

impl Simulation {
    /// The nodes solved on: those of the mesh that have a material, in its order, then those of
    /// wall layers and the copies beside barriers.
    pub fn points(&self) -> &[Point] {
        &self.domain.grid.points
    }

    /// The rock's cells, then the fractures' lines.
    pub fn elements(&self) -> &[Element] {
        &self.domain.grid.elements
    }

    /// Each element's material: its place among the model's rocks, then fractures.
    pub fn materials(&self) -> Vec<usize> {
        (0..self.elements().len())
            .map(|index| self.domain.grid.medium(index).material)
            .collect()
    }

    /// `"head"`, unless the flow is prescribed, then the solutes and `"temperature"`; then, for
    /// each that blocks exchange, its mean in them as `"blocks.NAME"`.
    pub fn field_names(&self) -> Vec<&str> {
        self.fields
            .iter()
            .map(|field| field.name.as_str())
            .collect()
    }

    /// A field's value at each of the [points](Simulation::points); NaN where it has none.
    pub fn field(&self, name: &str) -> Option<&[f64]> {
        let field = self.fields.iter().find(|field| field.name == name)?;
        let gather = || {
            (0..self.points().len())
                .map(|node| self.nodal(field.quantity, node))
                .collect()
        };
        Some(field.values.get_or_init(gather))
    }

    /// Each element's mean Darcy flux.
    pub fn darcy_flux(&self) -> Vec<[f64; 2]> {
        (0..self.elements().len())
            .map(|index| self.flow.now.mean_flux(&self.domain, index).into())
            .collect()
    }

    /// Locates a point, to [sample](Simulation::sample) there. One on a fracture reads the fracture.
    pub fn probe(&self, at: Point) -> Result<Probe, Outside> {
        let locator = self
            .locator
            .get_or_init(|| Locator::new(self.points(), self.elements()));
        locator.locate(at).map(Probe)
    }

    /// A field's value at a probe of this simulation; none where it has no value.
    pub fn sample(&self, Probe(location): &Probe, field: &str) -> Option<f64> {
        let quantity = self
            .fields
            .iter()
            .find(|known| known.name == field)?
            .quantity;
        let nodes = self.elements().get(location.element)?.nodes();
        let is_inside = location.weights[..nodes.len()]
            .iter()
            .all(|weight| *weight > ON_EDGE);
        if quantity == Quantity::Head
            && nodes.len() > 2
            && is_inside
            && !self.domain.grid.medium(location.element).conducts()
        {
            return None;
        }
        let terms = nodes
            .iter()
            .zip(location.weights)
            .map(|(&node, weight)| (self.nodal(quantity, node), weight));
        let terms = terms.filter(|(value, weight)| !value.is_nan() || *weight > ON_EDGE);
        // Measured from one of the values, so that a uniform field reads back to the last bit.
        let (base, _) = terms.clone().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let value = base
            + terms
                .map(|(value, weight)| (value - base) * weight)
                .sum::<f64>();
        (!value.is_nan()).then_some(value)
    }

    fn nodal(&self, quantity: Quantity, node: usize) -> f64 {
        match quantity {
            Quantity::Head => self.flow.now.head[node],
            Quantity::BlockHead => self.flow.block_head(node),
            Quantity::BlockSolute(index) => self.solutes[index]
                .species
                .contents
                .block_mean(node, &self.solutes[index].state),
            Quantity::Solute(index) => match &self.solutes[index] {
                solute if solute.species.contents.capacity[node] > 0.0 => solute.state[node],
                _ => f64::NAN,
            },
        }
    }

    pub(super) fn forget_fields(&mut self) {
        self.fields
            .iter_mut()
            .for_each(|field| drop(field.values.take()));
    }
}
