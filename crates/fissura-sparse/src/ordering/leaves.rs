//! Minimum degree for the small parts that dissection leaves.

use super::{Graph, Side};

/// The largest part that is not cut further: one machine word has a bit for each vertex.
pub(super) const LEAF_SIZE: usize = 64;
/// Bits for the vertices of enclosing separators, which count towards degrees.
const HALO_SIZE: usize = 192;

/// A set of vertices: the leaf's own in the first word, and the halo in the rest.
type Set = [u64; (LEAF_SIZE + HALO_SIZE) / 64];

/// Reorders `leaf` so that each vertex has the fewest neighbours when its turn comes.
pub(super) fn minimum_degree(graph: &Graph, leaf: &mut [u32]) {
    let mut sets = adjacency(graph, leaf);
    let mut vertices = [0; LEAF_SIZE];
    vertices[..leaf.len()].copy_from_slice(leaf);
    crate::vectorised(
        #[inline(always)]
        || {
            // The degree above the index, so that a plain minimum finds the vertex.
            let key = |set: &Set, index: usize| {
                let degree: u32 = set.iter().map(|word| word.count_ones()).sum();
                degree as u16 * LEAF_SIZE as u16 + index as u16
            };
            let mut keys = [u16::MAX; LEAF_SIZE];
            for index in 0..leaf.len() {
                keys[index] = key(&sets[index], index);
            }
            for place in leaf {
                let pivot = usize::from(keys.into_iter().fold(u16::MAX, u16::min)) % LEAF_SIZE;
                *place = vertices[pivot];
                keys[pivot] = u16::MAX;
                let clique = sets[pivot];
                let others = !(1 << pivot);
                let mut members = clique[0] & others;
                while members != 0 {
                    let member = members.trailing_zeros() as usize;
                    members &= members - 1;
                    let mut set: Set = std::array::from_fn(|w| sets[member][w] | clique[w]);
                    set[0] &= others;
                    (keys[member], sets[member]) = (key(&set, member), set);
                }
            }
        },
    );
}

/// The neighbours of each vertex of the leaf.
fn adjacency(graph: &Graph, leaf: &[u32]) -> [Set; LEAF_SIZE] {
    for (index, &vertex) in (0..).zip(leaf) {
        graph.set_note(vertex, index);
    }
    let mut halo = [u32::MAX; HALO_SIZE];
    let mut sets = [Set::default(); LEAF_SIZE];
    for (set, &vertex) in sets.iter_mut().zip(leaf) {
        for neighbour in graph.neighbours(vertex) {
            let bit = if graph.is(neighbour, Side::Outside) {
                LEAF_SIZE + halo_slot(&mut halo, neighbour)
            } else {
                graph.note(neighbour) as usize
            };
            set[bit / 64] |= 1 << (bit % 64);
        }
    }
    sets
}

/// Finds or adds a vertex in a small hash table. In a crowded table two vertices may share a
/// slot, which only makes a degree too low.
fn halo_slot(halo: &mut [u32; HALO_SIZE], vertex: u32) -> usize {
    let home = ((u64::from(vertex.wrapping_mul(0x9E37_79B9)) * HALO_SIZE as u64) >> 32) as usize;
    let slot = (home..home + 8)
        .map(|slot| slot % HALO_SIZE)
        .find(|&slot| halo[slot] == vertex || halo[slot] == u32::MAX)
        .unwrap_or(home);
    halo[slot] = vertex;
    slot
}
