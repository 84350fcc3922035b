//! Dirichlet conditions: nodes whose equation is replaced by a given value.
//!
//! Solves are for the change δ of the solution, and the assembled matrices are never altered.
//! 1. [`nodes`] finds the fixed nodes, and [`DirichletNode::value`] their values.
//! 2. [`lift`] moves their known changes to the right-hand side.
//! 3. [`constrain`] makes their rows and columns those of the identity, in the copy that is factored.
//!
//! What a fixed node draws from its boundary is the residual of its unaltered equation: see
//! `BackwardEuler::reactions` in `storage`, and for steady water `Connectivity::inflows` in `flow`.

use fissura_sparse::Matrix;

use super::sparsity::Sparsity;
use crate::grid::{BoundaryPatch, Patches};
use crate::support::{Error, NodeId};

/// A node whose value is fixed, as a weighted mean over the patches that fix it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DirichletNode {
    pub node: NodeId,
    pub shares: Vec<PatchShare>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PatchShare {
    pub patch: usize,
    /// Those of one node sum to one.
    pub weight: f64,
}

impl DirichletNode {
    pub fn value(
        &self,
        mut of_patch: impl FnMut(usize) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        // Measured from the first value, so that equal values give that value to the last bit.
        let first = of_patch(self.shares[0].patch)?;
        let mut others = self.shares[1..].iter();
        others.try_fold(first, |sum, share| {
            Ok(sum + share.weight * (of_patch(share.patch)? - first))
        })
    }
}

/// The nodes fixed by the patches that pass the test. Where two boundaries meet, each counts by
/// its area, which puts a jump between them at the node.
pub(crate) fn nodes(
    patches: &Patches,
    fixes: impl Fn(&BoundaryPatch) -> bool,
) -> Vec<DirichletNode> {
    let all = &patches.0;
    let nodes = patches.by_node().filter_map(|range| {
        let mut fixing: Vec<usize> = range.filter(|&patch| fixes(&all[patch])).collect();
        let by_point = fixing.iter().any(|&patch| all[patch].is_point);
        fixing.retain(|&patch| all[patch].is_point == by_point);
        let area: f64 = fixing.iter().map(|&patch| all[patch].measure).sum();
        let share = |&patch: &usize| PatchShare {
            patch,
            weight: if area > 0.0 {
                all[patch].measure / area
            } else {
                1.0 / fixing.len() as f64
            },
        };
        Some(DirichletNode {
            node: all[*fixing.first()?].node,
            shares: fixing.iter().map(share).collect(),
        })
    });
    nodes.collect()
}

/// Takes the fixed nodes' changes out of a right-hand side and returns them, and puts their effect
/// on their neighbours into it. `entry` gives the matrix's value at a position.
pub(super) fn lift(
    sparsity: &Sparsity,
    nodes: &[NodeId],
    entry: impl Fn(usize) -> f64,
    rhs: &mut [f64],
) -> Vec<f64> {
    let changes: Vec<f64> = nodes.iter().map(|&node| rhs[node]).collect();
    for (&node, &change) in nodes
        .iter()
        .zip(&changes)
        .filter(|(_, change)| **change != 0.0)
    {
        for (other, at) in sparsity.neighbours(node) {
            rhs[other] -= entry(sparsity.pattern.transposed()[at] as usize) * change;
        }
    }
    nodes.iter().for_each(|&node| rhs[node] = 0.0);
    changes
}

/// Makes the rows and columns of these nodes those of the identity.
pub(crate) fn constrain(sparsity: &Sparsity, nodes: &[NodeId], matrix: &mut Matrix) {
    let values = matrix.values_mut();
    for &node in nodes {
        for (_, at) in sparsity.neighbours(node) {
            values[at] = 0.0;
            values[sparsity.pattern.transposed()[at] as usize] = 0.0;
        }
        values[sparsity.diagonal(node)] = 1.0;
    }
}
