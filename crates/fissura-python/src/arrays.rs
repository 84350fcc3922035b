//! Arrays as little-endian bytes, which NumPy reads and writes at the speed of a copy.

use fissura::Element;

/// An element is a row of four nodes, of which the unused are negative.
const ROW: usize = 4;

pub fn pack_floats(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

pub fn floats(bytes: &[u8]) -> Vec<f64> {
    let (words, _) = bytes.as_chunks();
    words.iter().copied().map(f64::from_le_bytes).collect()
}

pub fn pack_indices(indices: &[usize]) -> Vec<u8> {
    let pack = |&index: &usize| (index as i64).to_le_bytes();
    indices.iter().flat_map(pack).collect()
}

/// The negative ones are left out.
pub fn indices(bytes: &[u8]) -> Vec<usize> {
    let index = |&word| usize::try_from(i64::from_le_bytes(word)).ok();
    bytes.as_chunks().0.iter().filter_map(index).collect()
}

pub fn pack_elements(elements: &[Element]) -> Vec<u8> {
    let row = |element: &Element| -> [i64; ROW] {
        std::array::from_fn(|place| element.nodes().get(place).map_or(-1, |&node| node as i64))
    };
    let nodes = elements.iter().flat_map(row);
    nodes.flat_map(i64::to_le_bytes).collect()
}

/// None if a row has no nodes.
pub fn elements(bytes: &[u8]) -> Option<Vec<Element>> {
    let element = |row| match indices(row)[..] {
        [a] => Some(Element::Point([a])),
        [a, b] => Some(Element::Line([a, b])),
        [a, b, c] => Some(Element::Triangle([a, b, c])),
        [a, b, c, d] => Some(Element::Quad([a, b, c, d])),
        _ => None,
    };
    bytes.chunks(ROW * size_of::<i64>()).map(element).collect()
}
