//! Lists of indices, and what elimination needs to know of a graph.

/// Lists of indices, one for each node.
#[derive(Debug)]
pub(crate) struct Lists {
    pub starts: Vec<u32>,
    pub items: Vec<u32>,
}

impl Lists {
    pub fn new() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    /// From pairs of a list and an item, in any order.
    pub fn of_pairs(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0_u32; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut next) = (vec![0; starts[count] as usize], starts.clone());
        for (list, item) in pairs {
            items[next[list] as usize] = item as u32;
            next[list] += 1;
        }
        Self { starts, items }
    }

    #[inline(always)]
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, list: usize) -> &[u32] {
        &self.items[self.range(list)]
    }
}

/// The rows of the lower factor, by walking up the elimination tree (Liu 1990).
pub(crate) fn fill(lower: &Lists, count: usize) -> Lists {
    let (mut filled, mut parents, mut seen_in) =
        (Lists::new(), vec![u32::MAX; count], vec![u32::MAX; count]);
    let mut found = Vec::new();
    for row in 0..count as u32 {
        seen_in[row as usize] = row;
        for mut column in lower.of(row as usize).iter().copied() {
            while std::mem::replace(&mut seen_in[column as usize], row) != row {
                found.push(column);
                parents[column as usize] = parents[column as usize].min(row);
                column = parents[column as usize];
            }
        }
        found.sort_unstable();
        filled.push(found.drain(..));
    }
    filled
}

/// Each node's strongly connected block, numbered so that it comes after all that it depends on
/// (Tarjan 1972).
pub(crate) fn blocks(depends_on: &Lists, count: usize) -> Vec<u32> {
    const UNKNOWN: u32 = u32::MAX;
    let (mut block_of, mut visit, mut lowest) =
        (vec![UNKNOWN; count], vec![UNKNOWN; count], vec![0; count]);
    let (mut open, mut path, mut visits, mut blocks) = (Vec::new(), Vec::new(), 0, 0);
    for root in 0..count {
        path.extend((visit[root] == UNKNOWN).then_some((root, 0)));
        while let Some((node, next)) = path.pop() {
            if next == 0 {
                (visit[node], lowest[node], visits) = (visits, visits, visits + 1);
                open.push(node);
            }
            if let Some(&other) = depends_on.of(node).get(next) {
                let other = other as usize;
                path.push((node, next + 1));
                if visit[other] == UNKNOWN {
                    path.push((other, 0));
                } else if block_of[other] == UNKNOWN {
                    lowest[node] = lowest[node].min(visit[other]);
                }
            } else if lowest[node] == visit[node] {
                while let Some(member) = open.pop_if(|member| visit[*member] >= visit[node]) {
                    block_of[member] = blocks;
                }
                blocks += 1;
            } else if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
        }
    }
    block_of
}
