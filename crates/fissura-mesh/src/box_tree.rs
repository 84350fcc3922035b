//! A tree of bounding boxes that is built in linear time.
//!
//! It is a packed R-tree: items are counting-sorted along a Z-order curve and grouped as they
//! come. A comparison sort, as in general R-tree libraries, would cost more than the few queries
//! that most runs make.

use crate::geometry::{Bounds, Point};

/// Items in a leaf, and boxes in a box of the level above.
const FAN_OUT: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct BoxTree {
    items: Vec<usize>,
    /// From the leaves up to a single box.
    levels: Vec<Vec<Bounds>>,
}

impl BoxTree {
    /// A tree over the items `0..count`, which lie within about `extent`.
    pub fn new(count: usize, extent: Bounds, bounds: impl Fn(usize) -> Bounds) -> Self {
        let side = count.isqrt().next_power_of_two().min(1 << 11);
        let keys: Vec<u32> = (0..count)
            .map(|item| z_order(bounds(item).centre(), &extent, side))
            .collect();
        let mut ends = vec![0; side * side];
        keys.iter().for_each(|&key| ends[key as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut items = vec![0; count];
        let mut leaves = vec![Bounds::EMPTY; count.div_ceil(FAN_OUT)];
        for (item, &key) in keys.iter().enumerate() {
            let slot = &mut ends[key as usize];
            items[*slot] = item;
            leaves[*slot / FAN_OUT] = leaves[*slot / FAN_OUT].union(bounds(item));
            *slot += 1;
        }
        let merge = |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        let above = |level: &Vec<Bounds>| {
            (level.len() > 1).then(|| level.chunks(FAN_OUT).map(merge).collect())
        };
        let levels = std::iter::successors(Some(leaves), above).collect();
        Self { items, levels }
    }

    /// Visits every item whose box touches `region`, and some of their neighbours.
    pub fn near(&self, region: &Bounds, mut visit: impl FnMut(usize)) {
        let wanted = |bounds: &Bounds| bounds.touches(region);
        self.descend(self.levels.len(), 0, &wanted, &mut visit);
    }

    /// The least `distance` of any item from `point`; infinite if there are none.
    pub fn least_distance(&self, point: Point, distance: impl Fn(usize) -> f64) -> f64 {
        let least = std::cell::Cell::new(f64::INFINITY);
        let wanted = |bounds: &Bounds| bounds.distance_to(point) < least.get();
        let mut visit = |item| least.set(least.get().min(distance(item)));
        self.descend(self.levels.len(), 0, &wanted, &mut visit);
        least.get()
    }

    fn descend(
        &self,
        height: usize,
        parent: usize,
        wanted: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        let children = |count: usize| parent * FAN_OUT..count.min((parent + 1) * FAN_OUT);
        let Some(below) = height.checked_sub(1) else {
            return children(self.items.len()).for_each(|slot| visit(self.items[slot]));
        };
        let level = &self.levels[below];
        for child in children(level.len()) {
            if wanted(&level[child]) {
                self.descend(below, child, wanted, visit);
            }
        }
    }
}

/// The place of `point` on the Z-order curve through a grid of `side` by `side` squares.
fn z_order(point: Point, extent: &Bounds, side: usize) -> u32 {
    let [column, row] = [0, 1].map(|axis| {
        let fraction = (point[axis] - extent.low[axis]) / (extent.high[axis] - extent.low[axis]);
        let mut bits = ((fraction * side as f64) as u32).min(side as u32 - 1);
        for (shift, mask) in [
            (8, 0x00ff_00ff),
            (4, 0x0f0f_0f0f),
            (2, 0x3333_3333),
            (1, 0x5555_5555),
        ] {
            bits = (bits | bits << shift) & mask;
        }
        bits
    });
    column | row << 1
}
