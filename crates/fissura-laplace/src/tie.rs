//! Ties the inside of a fracture's edge to its two nodes, through the rock of its halos.
//!
//! Halos store all along an edge, but pass solute on at its nodes. Were that all, a stagnant fracture
//! and the rock on its walls would be cut off from the rest. So the edge exchanges with the mean m of
//! its nodes at the halos' own coupling H, which fades as they get thin, and each node gives half:
//!
//! ```text
//! E c″ − q c′ − G c − H (c − m) + f = 0
//! ```

use crate::algebra::Algebra;
use crate::edge::End;

/// Puts the tie into the ends of an edge whose modes have the uptake G + H. The result is what each
/// end's node is given for each unit of (G + H)⁻¹ f.
#[inline(always)]
pub(crate) fn tie<T: Algebra>(
    ends: &mut [End<T>; 2],
    length: f64,
    [own, tie]: [&T; 2],
    rest: &T,
) -> [T; 2] {
    let inverse = own.plus(tie).inverse();
    let (followed, lagging) = (inverse.times(tie).scaled(0.5), inverse.times(own));
    let (held, half) = (rest.times(&followed), tie.scaled(0.5));
    let feeds = [
        ends[0].sink.plus(&half.times(rest)),
        ends[1].sink.plus(&half.times(rest)),
    ];
    let middle = T::one(own.size()).scaled(length / 2.0);
    for side in 0..2 {
        ends[side].weight.add(&held);
    }
    for side in 0..2 {
        let uneven = ends[1 - side].weight.minus(&middle);
        let End { sink, coupling, .. } = &mut ends[side];
        coupling.add_product(sink, &followed);
        coupling.add_product(&half, &uneven);
        *sink = feeds[side].times(&lagging);
    }
    feeds
}
