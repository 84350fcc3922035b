//! Faults between elements: each element is sound, but together they do not tile the model.

use crate::contacts::{Contacts, Segment};
use crate::error::summarise;
use crate::geometry::{cross, describe, distance, minus};
use crate::{Edges, Element, Mesh};

const FRAGMENT: &str = "in Gmsh, join the parts with BooleanFragments or Coherence and mesh again";

impl Mesh {
    /// What is probably not as the mesh's author meant it, each with a place and a remedy.
    ///
    /// The first call searches the mesh for overlaps, duplicate nodes and hanging nodes.
    pub fn warnings(&self) -> &[String] {
        self.warnings.get_or_init(|| {
            let from_file = self.origin.iter().flat_map(|origin| &origin.warnings);
            from_file.cloned().chain(faults(self)).collect()
        })
    }
}

/// One message for each kind of fault that the mesh has.
fn faults(mesh: &Mesh) -> Vec<String> {
    let edges = Edges::new(mesh.points().len(), mesh.elements());
    let has_cells = edges.iter().next().is_some();
    // Parts that fail to share nodes show it on their rims, so only those need searching.
    let segments = if has_cells {
        rim(mesh, &edges)
    } else {
        lines(mesh)
    };
    let contacts = Contacts::new(mesh.points(), segments);

    let node = |node: usize| {
        format!(
            "{} at {}",
            mesh.node_tag(node),
            describe(mesh.points()[node])
        )
    };
    let duplicate = |[a, b]: [usize; 2]| {
        let (a, b) = (mesh.node_tag(a), node(b));
        format!("nodes {a} and {b} are duplicates, so nothing passes between their elements")
    };
    let hanging = |[tip, element]: [usize; 2]| {
        let (tip, element) = (node(tip), mesh.describe(element));
        format!("node {tip} hangs on the side of {element}, so nothing passes between them")
    };
    let crossing = |pair: [usize; 2]| {
        let [a, b] = pair.map(|element| mesh.describe(element));
        match has_cells {
            true => format!("{a} overlaps {b}, and they share no edge"),
            false => {
                format!("{a} crosses {b} without a common node, so nothing passes between them")
            }
        }
    };
    let touching = contacts.touching();
    let mut warnings = vec![
        summarise(touching.duplicates, duplicate, FRAGMENT),
        summarise(touching.hanging, hanging, FRAGMENT),
        summarise(contacts.crossings(), crossing, FRAGMENT),
    ];
    if has_cells {
        warnings.push(overlaps(mesh, &edges, &contacts));
    }
    warnings.extend(loose_groups(mesh, has_cells.then_some(&edges)));
    warnings.into_iter().flatten().collect()
}

fn rim(mesh: &Mesh, edges: &Edges) -> Vec<Segment> {
    let segment = |(nodes, element): ([usize; 2], usize)| {
        let origin = mesh.points()[nodes[0]];
        let (mut area, mut perimeter) = (0.0, 0.0);
        for edge in mesh.elements()[element].edges() {
            let [a, b] = edge.map(|node| minus(mesh.points()[node], origin));
            area += 0.5 * cross(a, b);
            perimeter += distance(a, b);
        }
        // Between half the cell's thickness and all of it, however long the cell is.
        let size = 2.0 * area / perimeter;
        Segment {
            nodes,
            element,
            size,
        }
    };
    edges.outer().map(segment).collect()
}

fn lines(mesh: &Mesh) -> Vec<Segment> {
    let segment = |(element, kind): (usize, &Element)| {
        let Element::Line(nodes @ [a, b]) = *kind else {
            return None;
        };
        let size = distance(mesh.points()[a], mesh.points()[b]);
        Some(Segment {
            nodes,
            element,
            size,
        })
    };
    mesh.elements()
        .iter()
        .enumerate()
        .filter_map(segment)
        .collect()
}

/// Cells that are folded over a neighbour, or that belong to a surface lying on top of another.
fn overlaps(mesh: &Mesh, edges: &Edges, contacts: &Contacts) -> Option<String> {
    let folded = |pair: [usize; 2]| {
        let [a, b] = pair.map(|cell| mesh.describe(cell));
        format!("{a} overlaps {b}: the mesh is folded there, and that ground counts twice")
    };
    let remedy = "look there for surfaces that overlap or nodes that were moved, and mesh again";
    summarise(edges.folds(), folded, remedy).or_else(|| {
        let covered_twice = contacts.one_element_per_loop().into_iter().filter(|&cell| {
            let nodes = mesh.elements()[cell].nodes();
            let sum = |axis: usize| {
                nodes
                    .iter()
                    .map(|&node| mesh.points()[node][axis])
                    .sum::<f64>()
            };
            contacts.winding_number([0, 1].map(|axis| sum(axis) / nodes.len() as f64)) > 1
        });
        let covered = |cell| {
            let cell = mesh.describe(cell);
            format!("{cell} overlaps another surface, so that ground counts twice")
        };
        summarise(covered_twice, covered, FRAGMENT)
    })
}

/// For each group, its points and lines that are not part of the mesh around them.
fn loose_groups(mesh: &Mesh, edges: Option<&Edges>) -> Vec<Option<String>> {
    let mut attached = vec![false; mesh.points().len()];
    for element in mesh
        .elements()
        .iter()
        .filter(|element| element.dimension() > 0)
    {
        element
            .nodes()
            .iter()
            .for_each(|&node| attached[node] = true);
    }
    let is_loose = |&&index: &&usize| match mesh.elements()[index] {
        Element::Point([node]) => !attached[node],
        Element::Line([a, b]) => edges.is_some_and(|edges| edges.cells(a, b).is_empty()),
        Element::Triangle(_) | Element::Quad(_) => false,
    };
    let groups = mesh.groups().iter().filter(|group| group.dimension() < 2);
    let warnings = groups.map(|group| {
        let (host, entity) = [("line or cell", "Point"), ("cell edge", "Curve")][group.dimension()];
        let loose = |&index| {
            let (element, group) = (mesh.describe(index), group.label());
            format!("{element}, in group `{group}`, lies on no {host}")
        };
        let remedy =
            format!("in Gmsh, embed it with `{entity}{{…}} In Surface{{…}};` or BooleanFragments");
        summarise(group.elements().iter().filter(is_loose), loose, &remedy)
    });
    warnings.collect()
}
