//! A mesh made small enough to send, by vertex clustering (Rossignac and Borrel 1993).
//!
//! Each box of a lattice keeps only the node nearest to its centre. Shown values are therefore
//! true values at true places, and crowded wall layers count for no more than their area.

use std::collections::HashSet;

use fissura_mesh::Point;

const FINEST_LATTICE: usize = 1024;

/// Lines or triangles, with `N` corners each.
pub(super) struct Sketch<const N: usize> {
    /// The simulation's nodes that are kept.
    pub nodes: Vec<usize>,
    /// Corners, as places in `nodes`.
    pub shapes: Vec<[u16; N]>,
    /// Which of the given shapes each one stands for.
    pub origins: Vec<usize>,
    /// How many nodes the given shapes have.
    pub all_nodes: usize,
}

impl<const N: usize> Sketch<N> {
    /// At most `most` nodes, and `N` times as many shapes.
    pub fn new(
        points: &[Point],
        extent: [f64; 4],
        shapes: impl Iterator<Item = [usize; N]> + Clone,
        most: u16,
    ) -> Self {
        let most = usize::from(most);
        let mut is_used = vec![false; points.len()];
        shapes
            .clone()
            .flatten()
            .for_each(|node| is_used[node] = true);
        let used: Vec<usize> = (0..points.len()).filter(|&node| is_used[node]).collect();
        let mut places = vec![0; points.len()];
        let (mut nodes, mut side) = (used.clone(), FINEST_LATTICE);
        for (place, &node) in used.iter().enumerate() {
            places[node] = place;
        }
        loop {
            if nodes.len() <= most {
                let mut seen = HashSet::new();
                let renamed = shapes
                    .clone()
                    .map(|shape| shape.map(|node| places[node] as u16));
                let is_new = |(_, shape): &(usize, [u16; N])| {
                    let mut corners = *shape;
                    corners.sort_unstable();
                    nodes.len() == used.len()
                        || (corners.is_sorted_by(|a, b| a < b) && seen.insert(corners))
                };
                let (origins, shapes): (Vec<_>, Vec<_>) =
                    renamed.enumerate().filter(is_new).unzip();
                if shapes.len() <= N * most {
                    return Self {
                        nodes,
                        shapes,
                        origins,
                        all_nodes: used.len(),
                    };
                }
            }
            nodes = cluster(points, extent, &used, side, &mut places);
            let excess = (nodes.len() as f64 / most as f64).sqrt().max(1.1);
            side = ((side as f64 / excess) as usize).max(1);
        }
    }
}

/// The node that each occupied box keeps. `places` gets each used node's place among them.
fn cluster(
    points: &[Point],
    extent: [f64; 4],
    used: &[usize],
    side: usize,
    places: &mut [usize],
) -> Vec<usize> {
    // The outer boxes are centred on the edges of the extent, which keeps straight outlines straight.
    let scales =
        [0, 1].map(|axis| (side - 1) as f64 / (extent[axis + 2] - extent[axis]).max(1e-100));
    let mut boxes = vec![u32::MAX; side * side];
    let mut nearest: Vec<(usize, f64)> = Vec::new();
    for &node in used {
        let [x, y] = [0, 1].map(|axis| (points[node][axis] - extent[axis]) * scales[axis]);
        let [column, row] = [x, y].map(|along| ((along + 0.5) as usize).min(side - 1));
        let miss = (x - column as f64).powi(2) + (y - row as f64).powi(2);
        let place = &mut boxes[row * side + column];
        match nearest.get_mut(*place as usize) {
            Some(best) if miss < best.1 => *best = (node, miss),
            Some(_) => {}
            None => {
                *place = nearest.len() as u32;
                nearest.push((node, miss));
            }
        }
        places[node] = *place as usize;
    }
    nearest.into_iter().map(|(node, _)| node).collect()
}
