//! From what a file says to a checked mesh.

use std::collections::BTreeSet;

use super::contents::Contents;
use super::{fields, plane};
use crate::error::summarise;
use crate::geometry::{cross, describe, minus};
use crate::mesh::Origin;
use crate::shape::Shape;
use crate::{Element, Error, Group, Mesh, Point};

/// Where an element of the file goes if it is left out.
const DROPPED: usize = usize::MAX;

pub(super) fn mesh(mut contents: Contents) -> Result<Mesh, Error> {
    let node_count = contents.positions.len();
    let fields = fields::from_views(&mut contents);
    warn_of_missing_parts(&mut contents);
    let destinations = drop_needless_elements(&mut contents);
    drop_unused_nodes(&mut contents);
    let flattened = plane::flatten(&contents.positions, &contents.node_tags)?;
    contents.warnings.extend(flattened.warning);
    let halves = split_reflex_quads(&mut contents, &flattened.points);
    let groups = groups(&mut contents, &destinations, &halves);

    let origin = Origin {
        node_tags: contents.node_tags,
        element_tags: contents.element_tags,
        node_count,
        plane: flattened.plane,
        warnings: contents.warnings,
    };
    let mut mesh = Mesh::checked(flattened.points, contents.elements, Some(origin))?;
    mesh.groups = groups;
    for (name, given) in fields {
        let mut values = vec![f64::NAN; mesh.elements().len()];
        for (&index, value) in destinations.iter().zip(given) {
            if index != DROPPED && !value.is_nan() {
                values[index] = value;
            }
        }
        halves
            .iter()
            .for_each(|&[first, second]| values[second] = values[first]);
        mesh.add_field(name, values)?;
    }
    Ok(mesh)
}

/// Gmsh leaves things out of a file without a word, and a missing surface would be a wall.
fn warn_of_missing_parts(contents: &mut Contents) {
    contents.warnings.extend(summarise(
        &contents.bare_surfaces,
        |tag| format!("surface {tag} of the geometry has no cells in the file"),
        "Gmsh saves only what is in a physical group, so if it is rock, put it in a Physical Surface",
    ));
    let is_empty = |&(dimension, tag): &(Option<usize>, i64)| {
        let candidates = dimension.map_or(0..=2, |dimension| dimension..=dimension);
        !candidates
            .into_iter()
            .any(|dimension| contents.members.contains_key(&(dimension, tag)))
    };
    contents.warnings.extend(summarise(
        contents.names.iter().filter(|(key, _)| is_empty(key)),
        |(_, name)| format!("group `{name}` has no elements"),
        "check what it selects, and do not combine Mesh.SaveAll with format 2, which loses all groups",
    ));
}

/// Merges repeated elements, as format 2 writes one for each group, and drops the untagged points
/// that touch nothing, such as the centre of an arc. Returns where each element has gone.
fn drop_needless_elements(contents: &mut Contents) -> Vec<usize> {
    let Contents {
        elements,
        element_tags,
        members,
        ..
    } = contents;
    let mut needed = vec![false; contents.positions.len()];
    let tagged_points = members.range(..(1, 0)).flat_map(|(_, members)| members);
    let lines_and_cells = elements.iter().filter(|element| element.dimension() > 0);
    for element in lines_and_cells.chain(tagged_points.map(|&index| &elements[index])) {
        element.nodes().iter().for_each(|&node| needed[node] = true);
    }

    elements.iter_mut().for_each(reduce_collapsed_quad);
    let mut destinations = first_occurrences(elements);
    let mut kept = 0;
    for index in 0..elements.len() {
        let first = destinations[index];
        destinations[index] = if first < index {
            destinations[first]
        } else if needed[elements[index].nodes()[0]] {
            (elements[kept], element_tags[kept]) = (elements[index], element_tags[index]);
            kept += 1;
            kept - 1
        } else {
            DROPPED
        };
    }
    elements.truncate(kept);
    element_tags.truncate(kept);
    destinations
}

/// Some converters write a triangle as a quad that names one node twice in a row.
fn reduce_collapsed_quad(element: &mut Element) {
    if let Element::Quad(nodes) = *element
        && let Some(corner) = element.edges().position(|[a, b]| a == b)
    {
        *element = Element::Triangle([1, 2, 3].map(|step| nodes[(corner + step) % 4]));
    }
}

/// For each element, the first one that has the same nodes in any order.
fn first_occurrences(elements: &[Element]) -> Vec<usize> {
    let sorted = |index: usize| {
        let mut element = elements[index];
        element.nodes_mut().sort_unstable();
        element
    };
    // Sorting by the two lowest nodes, in one word, leaves only a pair of neighbours to compare.
    let key = |index| {
        sorted(index)
            .nodes()
            .iter()
            .take(2)
            .fold(0, |key, &node| key << 32 | node as u64)
    };
    let mut keyed: Vec<(u64, usize)> = (0..elements.len())
        .map(|index| (key(index), index))
        .collect();
    keyed.sort_unstable_by_key(|entry| entry.0);
    let mut firsts: Vec<usize> = (0..elements.len()).collect();
    for run in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        run.sort_unstable_by_key(|&(_, index)| (sorted(index), index));
        for repeats in run.chunk_by(|a, b| sorted(a.1) == sorted(b.1)) {
            repeats[1..]
                .iter()
                .for_each(|&(_, index)| firsts[index] = repeats[0].1);
        }
    }
    firsts
}

fn drop_unused_nodes(contents: &mut Contents) {
    let Contents {
        elements,
        positions,
        node_tags,
        ..
    } = contents;
    let mut destinations = vec![DROPPED; positions.len()];
    for &node in elements.iter().flat_map(Element::nodes) {
        destinations[node] = node;
    }
    let mut kept = 0;
    for node in destinations.iter_mut().filter(|node| **node != DROPPED) {
        (positions[kept], node_tags[kept]) = (positions[*node], node_tags[*node]);
        *node = kept;
        kept += 1;
    }
    positions.truncate(kept);
    node_tags.truncate(kept);
    for node in elements.iter_mut().flat_map(Element::nodes_mut) {
        *node = destinations[*node];
    }
}

/// Cuts each quad that is not convex along its inner diagonal. One half takes the quad's place
/// and the other goes to the end; returns both indices for each.
fn split_reflex_quads(contents: &mut Contents, points: &[Point]) -> Vec<[usize; 2]> {
    let Contents {
        elements,
        element_tags,
        warnings,
        ..
    } = contents;
    let mut halves = Vec::new();
    for index in 0..elements.len() {
        if let Element::Quad(mut nodes) = elements[index]
            && !is_plainly_convex(nodes.map(|node| points[node]))
            && let Shape::Reflex(corner) = Shape::of(&elements[index], points)
        {
            nodes.rotate_left(corner);
            let [a, b, c, d] = nodes;
            halves.push([index, elements.len()]);
            elements[index] = Element::Triangle([a, b, c]);
            elements.push(Element::Triangle([a, c, d]));
            element_tags.push(element_tags[index]);
        }
    }
    let split = |&[index, _]: &[usize; 2]| {
        let (tag, place) = (
            element_tags[index],
            describe(points[elements[index].nodes()[0]]),
        );
        format!("quad {tag} is not convex at {place}, and was split into two triangles")
    };
    warnings.extend(summarise(
        &halves,
        split,
        "to keep quads, smooth or refine the mesh there",
    ));
    halves
}

fn is_plainly_convex([a, b, c, d]: [Point; 4]) -> bool {
    // Then each diagonal has the other two corners on opposite sides.
    let parts = |[from, to]: [Point; 2], others: [Point; 2]| {
        let [left, right] = others.map(|other| cross(minus(to, from), minus(other, from)));
        left * right < 0.0
    };
    parts([a, c], [b, d]) && parts([b, d], [a, c])
}

/// The physical groups, in order of dimension and tag.
fn groups(contents: &mut Contents, destinations: &[usize], halves: &[[usize; 2]]) -> Vec<Group> {
    let mut groups = Vec::new();
    let mut seen = BTreeSet::new();
    for ((dimension, tag), mut elements) in std::mem::take(&mut contents.members) {
        elements
            .iter_mut()
            .for_each(|index| *index = destinations[*index]);
        elements.sort_unstable();
        elements.dedup();
        for &[first, second] in halves {
            if elements.binary_search(&first).is_ok() {
                elements.push(second);
            }
        }
        let name = [Some(dimension), None]
            .iter()
            .find_map(|&key| contents.names.get(&(key, tag)));
        if let Some(name) = name.filter(|&name| !seen.insert((dimension, name))) {
            contents.warnings.push(format!(
                "several groups of dimension {dimension} are named `{name}`; rename them, or select them by tag"
            ));
        }
        groups.push(Group {
            name: name.cloned(),
            tag: Some(tag),
            dimension,
            elements,
        });
    }
    groups
}
