//! Ties the inside of a fracture's edge to its two nodes, through the rock of its halos.
//!
//! Halos store all along an edge, but pass solute on at its nodes. Were that all, a stagnant fracture
//! and the rock on its walls would be cut off from the rest. So the edge exchanges with the straight
//! line c̃ between its nodes, at the halos' own coupling H, and the nodes give that by their shape
//! functions:
//!
//! ```text
//! E c″ − q c′ − G c − H (c − c̃) + f = 0
//! ```
//!
//! A node's equation is then the exact flux and Galerkin's, in the ratio G : H. As a halo gets thin,
//! H fades and the edge is exact.

use crate::algebra::Algebra;
use crate::edge::End;
use crate::lanes::Lanes;
use crate::problem::{Edge, Medium};

/// Puts the tie into the ends of an edge whose modes have the uptake G + H. `rest` is its length less
/// their weights. The result is what each end's node is given for each unit of (G + H)⁻¹ f.
#[inline(always)]
pub(crate) fn tie<T: Algebra>(
    ends: &mut [End<T>; 2],
    edge: &Edge,
    media: &[Medium],
    [own, tie]: [&T; 2],
    rest: &T,
) -> [T; 2] {
    let (length, pace, inverse) = (
        edge.length,
        edge.discharge / edge.length,
        own.plus(tie).inverse(),
    );
    // The profile's parts that follow the line and that do not, and how far the water moves the first.
    let (followed, free) = (inverse.times(tie), inverse.times(own));
    let shift = inverse.times(&followed).scaled(pace);
    // The weights of the two equations. For a chain they differ from those parts.
    let (of_galerkin, of_exact) = (tie.times(&inverse), own.times(&inverse));
    let conductance = T::diagonal(
        media.len(),
        #[inline(always)]
        |member| Lanes::real(media[member].dispersion / length),
    );
    let (mut feeds, shifted) = ([T::EMPTY, T::EMPTY], rest.times(&shift));
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let End {
            sink,
            coupling,
            weight,
        } = &mut ends[side];
        *weight = weight
            .times(&free)
            .plus(&followed.scaled(length / 2.0))
            .minus(&shifted.scaled(sign));
        let mut exact = sink.times(&shift).scaled(sign);
        exact.add_product(coupling, &free);
        exact.add_product(&conductance, &followed);
        *coupling = of_exact.times(&exact);
        feeds[side] = of_exact.times(sink).plus(&tie.scaled(length / 2.0));
        feeds[side].add_product(&of_galerkin, &rest.scaled(sign * pace));
        *sink = feeds[side].times(&free);
    }
    let spreading = conductance.minus(&own.scaled(length / 6.0));
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let galerkin = spreading.plus(&ends[1 - side].weight.scaled(sign * pace));
        ends[side].coupling.add_product(&of_galerkin, &galerkin);
    }
    feeds
}
