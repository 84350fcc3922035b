//! The numerical factorisation, front by front up the assembly tree.

use crate::dense::Front;
use crate::elimination::NONE;
use crate::pages::Buffer;
use crate::schedule::Task;
use crate::supernodes::Supernode;
use crate::{Analysis, Matrix, Singular, strips};

/// L and U, with pivots chosen within each supernode.
pub(crate) struct Factors {
    /// For each task, L by supernode and then U by supernode in reverse: the order of a solve.
    pub values: Buffer,
    /// The pairs of rows that were exchanged, in the order of elimination.
    pub exchanges: Vec<[u32; 2]>,
}

impl Factors {
    /// Fails where a supernode has no usable pivot, which need not mean a singular matrix.
    pub fn new(analysis: &Analysis, matrix: &Matrix) -> Result<Self, Singular> {
        let mut values = analysis.spare.take(analysis.root.total_entries);
        let exchanges = factor(analysis, matrix, &analysis.root, &mut values)?.exchanges;
        Ok(Self { values, exchanges })
    }
}

/// What a task hands to its parent.
#[derive(Default)]
struct Progress<'a> {
    /// The supernodes that wait for their parent's front.
    waiting: Vec<&'a Supernode>,
    /// Their Schur complements, one after another.
    updates: Vec<f64>,
    exchanges: Vec<[u32; 2]>,
}

fn factor<'a>(
    analysis: &'a Analysis,
    matrix: &Matrix,
    task: &Task,
    mut out: &mut [f64],
) -> Result<Progress<'a>, Singular> {
    let mut progress = Progress::default();
    if let Some([left, right]) = task.children.as_deref() {
        let (left_out, rest) = out.split_at_mut(left.total_entries);
        let right_out;
        (right_out, out) = rest.split_at_mut(right.total_entries);
        let (first, second) = rayon::join(
            || factor(analysis, matrix, left, left_out),
            || factor(analysis, matrix, right, right_out),
        );
        progress = first?;
        let second = second?;
        progress.waiting.extend(second.waiting);
        progress.updates.extend(second.updates);
        progress.exchanges.extend(second.exchanges);
    }

    let nodes = &analysis.tree.nodes[task.nodes.clone()];
    let front_size = |node: &Supernode| (node.pivots + node.border_size) as usize;
    let mut space = vec![0.0; nodes.iter().map(front_size).max().unwrap_or(0).pow(2)];
    for node in nodes {
        let size = front_size(node);
        let mut front = Front {
            values: &mut space[..size * size],
            size,
            pivots: node.pivots as usize,
        };
        load(&mut front, analysis, matrix, node);
        for _ in 0..node.children {
            progress.pop_into(&mut front, &analysis.tree.in_parent);
        }
        let mut exchanged = |a, b| {
            let rows = [a, b].map(|row| node.first_column + row as u32);
            progress.exchanges.push(rows);
        };
        front.eliminate(&mut exchanged).map_err(|pivot| Singular {
            row: analysis.tree.order[node.columns()][pivot] as usize,
        })?;
        progress.push(&front, node);

        let (lower, rest) = out.split_at_mut(node.lower_entries());
        let upper;
        (out, upper) = rest.split_at_mut(rest.len() - lower.len() - front.pivots);
        strips::pack_lower(&front, lower);
        strips::pack_upper(&front, upper);
    }
    Ok(progress)
}

/// Starts a front with the matrix's entries in the pivots' rows and columns.
fn load(front: &mut Front, analysis: &Analysis, matrix: &Matrix, node: &Supernode) {
    let (values, mirrors) = (matrix.values(), analysis.pattern.transposed());
    front.values.fill(0.0);
    for (pivot, &row) in analysis.tree.order[node.columns()].iter().enumerate() {
        for position in analysis.pattern.row(row as usize) {
            let index = analysis.tree.in_front[position];
            if index != NONE {
                let (index, mirror) = (index as usize, mirrors[position] as usize);
                front.values[index * front.size + pivot] = values[position];
                front.values[pivot * front.size + index] = values[mirror];
            }
        }
    }
}

impl<'a> Progress<'a> {
    fn push(&mut self, front: &Front, node: &'a Supernode) {
        self.waiting.push(node);
        for column in front.values[front.pivots * front.size..].chunks_exact(front.size) {
            self.updates
                .extend(column[front.pivots..].iter().copied().map(strips::flushed));
        }
    }

    /// Adds the last waiting Schur complement to its parent's front.
    fn pop_into(&mut self, front: &mut Front, in_parent: &[u32]) {
        let child = self.waiting.pop().expect("children precede their parent");
        let indices = &in_parent[child.border()];
        let start = self.updates.len() - indices.len().pow(2);
        let columns = self.updates[start..].chunks_exact(indices.len());
        for (update, &column) in columns.zip(indices) {
            let target = &mut front.values[column as usize * front.size..][..front.size];
            for (value, &row) in update.iter().zip(indices) {
                target[row as usize] += value;
            }
        }
        self.updates.truncate(start);
    }
}
