//! Values at the nodes, from what the user gave.

use fissura_mesh::Mesh;

use super::lumping;
use crate::grid::Grid;
use crate::model::{Form, Moment};
use crate::problem::Input;
use crate::support::{ElementId, Error};

/// A value at each node. Mesh data is averaged to the nodes with this density as weight.
pub(crate) fn nodal_values(
    grid: &Grid,
    mesh: &Mesh,
    input: &Input,
    density: impl Fn(ElementId) -> f64 + Sync,
) -> Result<Vec<f64>, Error> {
    let Form::Field { name, scale } = &input.value.0 else {
        return grid
            .points
            .iter()
            .map(|&place| input.at(place, Moment::START))
            .collect();
    };
    let data = mesh.field(name).unwrap_or_default();
    let on_element = |element: ElementId| {
        grid.infos[element]
            .origin
            .map_or(0.0, |origin| data[origin] * scale)
    };
    let sums = lumping::to_nodes(grid, |element| on_element(element) * density(element));
    let weights = lumping::to_nodes(grid, density);
    Ok(sums
        .iter()
        .zip(weights)
        .map(|(sum, weight)| if weight > 0.0 { sum / weight } else { 0.0 })
        .collect())
}
