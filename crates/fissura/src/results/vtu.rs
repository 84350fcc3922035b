//! Fields for ParaView: one VTU file for each output time, and a collection that lists them.
//!
//! Arrays are inline base64, each a 64-bit byte count and then little-endian values.

use std::fs::File;
use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use fissura_engine::Simulation;
use fissura_mesh::Element;

use super::Folder;
use crate::error::Error;
use crate::network::Network;

pub(super) const COLLECTION: &str = "fields.pvd";

pub(super) fn piece_file(index: usize) -> String {
    format!("fields/{index:04}.vtu")
}

/// The times of the files that are written.
pub(super) struct Fields(pub Vec<f64>);

impl Fields {
    /// Writes the present state, and then lists it, so that the collection is always valid.
    pub fn add(&mut self, folder: &mut Folder, simulation: &Simulation) -> Result<(), Error> {
        folder.replace(&piece_file(self.0.len()), |file| {
            Piece::new(file).write(simulation)
        })?;
        self.0.push(simulation.time());
        self.write_collection(folder)
    }

    pub fn write_collection(&self, folder: &mut Folder) -> Result<(), Error> {
        let entry = |(index, time)| {
            format!(
                "<DataSet timestep=\"{time:?}\" file=\"{}\"/>\n",
                piece_file(index)
            )
        };
        let entries: String = self.0.iter().enumerate().map(entry).collect();
        let text = format!(
            "{}<Collection>\n{entries}</Collection>\n</VTKFile>\n",
            header("Collection")
        );
        folder.replace(COLLECTION, |mut file| file.write_all(text.as_bytes()))
    }
}

fn header(kind: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
    )
}

/// One VTU file, with buffers that its arrays share.
struct Piece {
    file: File,
    bytes: Vec<u8>,
    text: String,
}

impl Piece {
    fn new(file: File) -> Self {
        Self {
            file,
            bytes: Vec::new(),
            text: header("UnstructuredGrid"),
        }
    }

    fn write(mut self, simulation: &Simulation) -> std::io::Result<()> {
        let (points, elements) = (simulation.points(), simulation.elements());
        let in_space = |&[x, y]: &[f64; 2]| [x, y, 0.0].map(f64::to_le_bytes);

        let index = |index: usize| (index as i64).to_le_bytes();
        let offsets = elements.iter().scan(0, |end, element| {
            *end += element.nodes().len();
            Some(index(*end))
        });

        self.text += &format!(
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
            points.len(),
            elements.len()
        );
        self.array("Float64", "Points", 3, points.iter().flat_map(in_space))?;
        self.text += "</Points>\n<Cells>\n";
        self.array(
            "Int64",
            "connectivity",
            1,
            elements.iter().flat_map(Element::nodes).copied().map(index),
        )?;
        self.array("Int64", "offsets", 1, offsets)?;
        self.array(
            "UInt8",
            "types",
            1,
            elements.iter().map(|element| [cell_type(element)]),
        )?;
        self.text += "</Cells>\n<PointData>\n";
        for name in simulation.field_names() {
            let values = simulation.field(name).unwrap_or_default();
            self.array(
                "Float64",
                name,
                1,
                values.iter().map(|value| value.to_le_bytes()),
            )?;
        }
        self.text += "</PointData>\n<CellData>\n";
        self.array(
            "Float64",
            "darcy_flux",
            3,
            simulation.darcy_flux().iter().flat_map(in_space),
        )?;
        self.array(
            "Int32",
            "material",
            1,
            simulation
                .materials()
                .iter()
                .map(|&material| (material as i32).to_le_bytes()),
        )?;
        if let Some(Network { lines, .. }) = Network::of(simulation) {
            let rock = || lines.len()..elements.len();
            let clusters = rock()
                .map(|_| -1)
                .chain(lines.iter().map(|line| line.cluster as i32));
            self.array("Int32", "cluster", 1, clusters.map(i32::to_le_bytes))?;
            let backbone = rock()
                .map(|_| false)
                .chain(lines.iter().map(|line| line.is_backbone));
            self.array(
                "UInt8",
                "backbone",
                1,
                backbone.map(|is_on| [u8::from(is_on)]),
            )?;
        }
        self.text += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
        self.file.write_all(self.text.as_bytes())
    }

    fn array<const N: usize>(
        &mut self,
        kind: &str,
        name: &str,
        components: usize,
        values: impl Iterator<Item = [u8; N]>,
    ) -> std::io::Result<()> {
        const COUNT: usize = size_of::<u64>();
        self.bytes.resize(COUNT, 0);
        values.for_each(|value| self.bytes.extend_from_slice(&value));
        let count = (self.bytes.len() - COUNT) as u64;
        self.bytes[..COUNT].copy_from_slice(&count.to_le_bytes());

        // Some readers give a scalar a second axis if its one component is stated.
        let components = if components > 1 {
            format!(" NumberOfComponents=\"{components}\"")
        } else {
            String::new()
        };
        self.text += &format!(
            "<DataArray type=\"{kind}\" Name=\"{}\"{components} format=\"binary\">",
            escape(name)
        );
        BASE64_STANDARD.encode_string(&self.bytes, &mut self.text);
        self.text += "</DataArray>\n";
        self.file.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }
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

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
