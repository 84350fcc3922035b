//! Connectivity of lines, with no geometry. Nothing recurses, since paths can be very long.

use std::collections::HashMap;

const UNSEEN: usize = usize::MAX;

/// Its vertices are the mesh nodes that the edges use, numbered as they appear.
pub(super) struct Graph {
    vertices: HashMap<usize, usize>,
    /// For each vertex, its neighbours and the edges to them.
    neighbours: Vec<Vec<(usize, usize)>>,
    edges: Vec<[usize; 2]>,
}

impl Graph {
    pub fn new(edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut vertices = HashMap::new();
        let mut number = |node| {
            let next = vertices.len();
            *vertices.entry(node).or_insert(next)
        };
        let edges: Vec<_> = edges.map(|ends| ends.map(&mut number)).collect();
        let mut neighbours = vec![Vec::new(); vertices.len()];
        for (edge, &[a, b]) in edges.iter().enumerate() {
            neighbours[a].push((b, edge));
            neighbours[b].push((a, edge));
        }
        Self {
            vertices,
            neighbours,
            edges,
        }
    }

    pub fn vertex(&self, node: usize) -> Option<usize> {
        self.vertices.get(&node).copied()
    }

    /// Each vertex's connected component, and the number of components.
    pub fn components(&self) -> (Vec<usize>, usize) {
        let mut labels = vec![UNSEEN; self.neighbours.len()];
        let mut count = 0;
        for start in 0..labels.len() {
            if labels[start] != UNSEEN {
                continue;
            }
            let mut pending = vec![start];
            while let Some(vertex) = pending.pop() {
                if std::mem::replace(&mut labels[vertex], count) == UNSEEN {
                    pending.extend(self.neighbours[vertex].iter().map(|(next, _)| next));
                }
            }
            count += 1;
        }
        (labels, count)
    }

    /// Whether each edge is on a path between two of these nodes that visits no vertex twice.
    ///
    /// Join all terminals to one root. Such edges then share a biconnected component with the
    /// root, which the low points of a depth-first search reveal (Hopcroft and Tarjan 1973).
    pub fn paths_between(&self, terminals: &[usize]) -> Vec<bool> {
        let size = self.neighbours.len();
        let starts: Vec<_> = terminals
            .iter()
            .filter_map(|&node| self.vertex(node))
            .collect();
        // The root has depth 0.
        let (mut depth, mut low) = (vec![UNSEEN; size], vec![UNSEEN; size]);
        starts.iter().for_each(|&start| low[start] = 0);
        let mut descents = Vec::new();
        for &start in &starts {
            if depth[start] != UNSEEN {
                continue;
            }
            depth[start] = 1;
            let mut path = vec![(start, self.neighbours[start].iter())];
            while let Some((vertex, rest)) = path.last_mut() {
                let vertex = *vertex;
                match rest.next() {
                    Some(&(next, _)) if depth[next] == UNSEEN => {
                        depth[next] = depth[vertex] + 1;
                        descents.push([vertex, next]);
                        path.push((next, self.neighbours[next].iter()));
                    }
                    Some(&(next, _)) => low[vertex] = low[vertex].min(depth[next]),
                    None => {
                        path.pop();
                        if let Some(&(parent, _)) = path.last() {
                            low[parent] = low[parent].min(low[vertex]);
                        }
                    }
                }
            }
        }
        let mut is_on_path: Vec<bool> = depth.iter().map(|&depth| depth == 1).collect();
        for [parent, child] in descents {
            is_on_path[child] = is_on_path[parent] && low[child] < depth[parent];
        }
        let edges = self.edges.iter();
        edges
            .map(|&[a, b]| is_on_path[a] && is_on_path[b])
            .collect()
    }
}
