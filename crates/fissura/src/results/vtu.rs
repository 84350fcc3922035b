//! Fields for ParaView: one VTU file for each output time, and a collection that lists them.

use std::io::{BufWriter, Write};

use fissura_engine::Simulation;
use fissura_mesh::Element;

use super::Folder;
use super::vtu_arrays::Arrays;
use crate::error::Error;
use crate::network::Network;

pub(super) const COLLECTION: &str = "fields.pvd";

pub(super) fn piece_file(index: usize) -> String {
    format!("fields/{index:04}.vtu")
}

pub(super) struct Fields {
    /// Those of the files that are written.
    pub times: Vec<f64>,
    arrays: Arrays,
}

impl Fields {
    /// Goes on after the files of these times.
    pub fn new(times: Vec<f64>) -> Self {
        let arrays = Arrays::default();
        Self { times, arrays }
    }

    /// Writes the present state, and then lists it, so that the collection is always valid.
    pub fn add(&mut self, folder: &mut Folder, simulation: &Simulation) -> Result<(), Error> {
        folder.replace(&piece_file(self.times.len()), |file| {
            write_piece(&mut BufWriter::new(file), &mut self.arrays, simulation)
        })?;
        self.times.push(simulation.time());
        self.write_collection(folder)
    }

    pub fn write_collection(&self, folder: &mut Folder) -> Result<(), Error> {
        let entry = |(index, time)| {
            format!(
                "<DataSet timestep=\"{time:?}\" file=\"{}\"/>\n",
                piece_file(index)
            )
        };
        let entries: String = self.times.iter().enumerate().map(entry).collect();
        let text = format!(
            "{}<Collection>\n{entries}</Collection>\n</VTKFile>\n",
            header("type=\"Collection\"")
        );
        folder.replace(COLLECTION, |mut file| file.write_all(text.as_bytes()))
    }
}

fn header(attributes: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile {attributes} version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
    )
}

fn write_piece(
    file: &mut impl Write,
    arrays: &mut Arrays,
    simulation: &Simulation,
) -> std::io::Result<()> {
    let (points, elements) = (simulation.points(), simulation.elements());
    let in_space = |&[x, y]: &[f64; 2]| [x, y, 0.0].map(f64::to_le_bytes);
    writeln!(
        file,
        "{}<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>",
        header("type=\"UnstructuredGrid\" compressor=\"vtkZLibDataCompressor\""),
        points.len(),
        elements.len()
    )?;
    arrays.write(
        file,
        "Float64",
        "Points",
        3,
        points.iter().flat_map(in_space),
    )?;

    writeln!(file, "</Points>\n<Cells>")?;
    let corners = || elements.iter().flat_map(Element::nodes).copied();
    let largest = corners().count().max(points.len());
    arrays.write_indices(file, "connectivity", largest, corners())?;
    let offsets = elements.iter().scan(0, |end, element| {
        *end += element.nodes().len();
        Some(*end)
    });
    arrays.write_indices(file, "offsets", largest, offsets)?;
    let types = elements.iter().map(|element| [cell_type(element)]);
    arrays.write(file, "UInt8", "types", 1, types)?;

    writeln!(file, "</Cells>\n<PointData>")?;
    for name in simulation.field_names() {
        let values = simulation.field(name).unwrap_or_default();
        let values = values.iter().map(|value| value.to_le_bytes());
        arrays.write(file, "Float64", name, 1, values)?;
    }

    writeln!(file, "</PointData>\n<CellData>")?;
    let fluxes = simulation.darcy_flux();
    arrays.write(
        file,
        "Float64",
        "darcy_flux",
        3,
        fluxes.iter().flat_map(in_space),
    )?;
    let materials = simulation.materials();
    let materials = materials.iter().map(|&own| (own as i32).to_le_bytes());
    arrays.write(file, "Int32", "material", 1, materials)?;
    let apertures = simulation.apertures();
    let rock = apertures.len()..elements.len();
    let apertures = rock.clone().map(|_| 0.0).chain(apertures);
    arrays.write(
        file,
        "Float64",
        "aperture",
        1,
        apertures.map(f64::to_le_bytes),
    )?;
    if let Some(Network { lines, .. }) = Network::of(simulation) {
        let clusters = lines.iter().map(|line| line.cluster as i32);
        let clusters = rock.clone().map(|_| -1).chain(clusters);
        arrays.write(file, "Int32", "cluster", 1, clusters.map(i32::to_le_bytes))?;
        let backbone = lines.iter().map(|line| [u8::from(line.is_backbone)]);
        let backbone = rock.map(|_| [0]).chain(backbone);
        arrays.write(file, "UInt8", "backbone", 1, backbone)?;
    }
    writeln!(
        file,
        "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>"
    )?;
    file.flush()
}

/// VTK's number for the shape.
fn cell_type(element: &Element) -> u8 {
    match element {
        Element::Point(_) => 1,
        Element::Line(_) => 3,
        Element::Triangle(_) => 5,
        Element::Quad(_) => 9,
    }
}
