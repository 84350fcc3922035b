//! An irregular network of crossing fractures in permeable rock.

use fissura_engine::{Boundary, Fracture, Model, Rock, Source, Value};
use fissura_mesh::Mesh;

use super::{Cells, Grid, Outcome, evenly};

/// A field of 80 × 45 m on a jittered triangulation, in metres and days, with no solute yet.
///
/// Three sets of fractures follow the edges; they cross, end inside the rock and end on the sides.
/// Water enters through `left`, `top` and the well `injection`, all of it carrying the
/// concentration 1. It leaves through `right` and the well `pump`. The rock sorbs; the fractures
/// have a retardation factor. `resolution` multiplies the 40 × 30 cells along each axis.
pub fn network(seed: u64, resolution: usize) -> Outcome<Model> {
    let rock = Rock::new("domain")
        .conductivity([0.05, 0.02, 0.007])
        .porosity(0.18)
        .diffusion(6e-5)
        .dispersivity(1.3, 0.25)
        .kd(1.1e-4)
        .bulk_density(1900.0);
    let fractures = |set, aperture| {
        Fracture::new(set)
            .aperture(aperture)
            .dispersivity(0.7)
            .retardation(1.4)
    };
    let uneven_head = Value::of_position(|_, y| 3.0 + 0.4 * (y / 9.0).sin());
    Ok(Model::new(network_mesh(seed, resolution)?)
        .units(1.0, 86_400.0)
        .rock(rock)
        .fracture(fractures("level", 4e-4))
        .fracture(fractures("steep", 2.5e-4))
        .fracture(fractures("oblique", 1.5e-4))
        .boundary(
            Boundary::new("left")
                .head(uneven_head)
                .inflow_concentration(1.0),
        )
        .boundary(Boundary::new("right").head(0.6).inflow_concentration(1.0))
        .boundary(Boundary::new("top").flux(8e-4).inflow_concentration(1.0))
        .source(
            Source::new("injection")
                .at([23.1, 31.7])
                .rate(0.03)
                .inflow_concentration(1.0),
        )
        .source(Source::new("pump").at([57.3, 12.9]).rate(-0.045)))
}

/// The mesh of [`network`], with the sets `level`, `steep` and `oblique`.
pub fn network_mesh(seed: u64, resolution: usize) -> Outcome<Mesh> {
    let cells = [40 * resolution, 30 * resolution];
    let (xs, ys) = (evenly(0.0, 80.0, cells[0]), evenly(0.0, 45.0, cells[1]));
    let mut grid = Grid::new(&xs, &ys, Cells::Triangles)
        .jittered(seed, &[])
        .along_row("level", cells[1] / 3)
        .path("steep", (0..=cells[1]).map(|j| [cells[0] / 2, j]));
    let mut random = fastrand::Rng::with_seed(seed);
    for (set, direction) in [("level", [1, 0]), ("steep", [0, 1]), ("oblique", [1, 1])].repeat(12) {
        // Drawn as 32-bit numbers, so that a seed gives the same network on every platform.
        let start = cells.map(|count| random.u32(1..count as u32) as usize);
        let length = random.u32(5..20) as usize * resolution;
        let nodes =
            (0..=length).map(|k| [start[0] + k * direction[0], start[1] + k * direction[1]]);
        grid = grid.path(
            set,
            nodes.take_while(|&[i, j]| i <= cells[0] && j <= cells[1]),
        );
    }
    grid.mesh()
}
