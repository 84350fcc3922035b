//! The arrays of a VTU file, as VTK compresses them.
//!
//! The little-endian values are cut into blocks, and each block is a zlib stream. A header of 64-bit
//! numbers gives the count of blocks, their size, the size of a last one that is shorter (or 0), and
//! each one's compressed size. The header and the blocks are encoded in base64 separately.

use std::collections::HashMap;
use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

/// It is fixed, so that a file does not depend on the number of threads.
const BLOCK: usize = 1 << 17;
/// The quickest. Higher levels gain little on floating-point numbers.
const LEVEL: u8 = 1;

/// Writes arrays. It keeps the text of each, since the grid and a steady flow never change.
#[derive(Default)]
pub(super) struct Arrays {
    /// By start tag: the hash of the values that were last written, and their text.
    known: HashMap<String, (u128, String)>,
    bytes: Vec<u8>,
}

impl Arrays {
    pub fn write<const N: usize>(
        &mut self,
        file: &mut impl Write,
        kind: &str,
        name: &str,
        components: usize,
        values: impl Iterator<Item = [u8; N]>,
    ) -> std::io::Result<()> {
        // Some readers give a scalar a second axis if its one component is stated.
        let components = if components > 1 {
            format!(" NumberOfComponents=\"{components}\"")
        } else {
            String::new()
        };
        let tag = format!(
            "<DataArray type=\"{kind}\" Name=\"{}\"{components} format=\"binary\">",
            escape(name)
        );
        file.write_all(tag.as_bytes())?;

        self.bytes.clear();
        values.for_each(|value| self.bytes.extend_from_slice(&value));
        let hash = xxh3_128(&self.bytes);
        let known = self.known.entry(tag).or_default();
        if known.0 != hash {
            *known = (hash, encode(&self.bytes));
        }
        file.write_all(known.1.as_bytes())?;
        file.write_all(b"</DataArray>\n")
    }

    /// Writes indices in 32 bits if the `largest` fits.
    pub fn write_indices(
        &mut self,
        file: &mut impl Write,
        name: &str,
        largest: usize,
        indices: impl Iterator<Item = usize>,
    ) -> std::io::Result<()> {
        if i32::try_from(largest).is_ok() {
            let values = indices.map(|index| (index as i32).to_le_bytes());
            self.write(file, "Int32", name, 1, values)
        } else {
            let values = indices.map(|index| (index as i64).to_le_bytes());
            self.write(file, "Int64", name, 1, values)
        }
    }
}

fn encode(bytes: &[u8]) -> String {
    let blocks: Vec<_> = bytes
        .par_chunks(BLOCK)
        .map(|block| compress_to_vec_zlib(block, LEVEL))
        .collect();
    let header: Vec<u8> = [blocks.len(), BLOCK, bytes.len() % BLOCK]
        .into_iter()
        .chain(blocks.iter().map(Vec::len))
        .flat_map(|size| (size as u64).to_le_bytes())
        .collect();
    let mut text = BASE64_STANDARD.encode(header);
    BASE64_STANDARD.encode_string(blocks.concat(), &mut text);
    text
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
