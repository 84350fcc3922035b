//! Values on nodes and elements, which Gmsh calls views.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::Contents;
use super::cursor::{Cursor, unquote};
use super::tags::TagIndex;
use crate::{Element, Error};

/// What the values of a view belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Support {
    Nodes,
    Elements,
    /// The nodes of each element apart, so that the values may jump between elements.
    ElementNodes,
}

/// One time step of a view, or one partition's share of it.
#[derive(Debug)]
pub(super) struct View {
    name: String,
    step: i64,
    components: usize,
    support: Support,
    /// The tag of each node or element, and how many values it has.
    entries: Vec<(u64, usize)>,
    values: Vec<f64>,
}

impl View {
    pub fn read(cursor: &mut Cursor, support: Support) -> Result<Self, Error> {
        // The header is text even in a binary file.
        let strings = cursor.count(Cursor::text_size, "names")?;
        let name = (0..strings).map(|_| cursor.line()).reduce(|first, _| first);
        let reals = cursor.count(Cursor::text_size, "times")?;
        cursor.skip(reals, Cursor::text_real)?;
        let integers = cursor.count(Cursor::text_size, "integers")?;
        let integers: Vec<_> = (0..integers)
            .map(|_| cursor.text_int())
            .collect::<Result<_, _>>()?;
        let [step, components @ 1..=9, count @ (0..), ..] = *integers else {
            let cause = "the data's header does not give a step, 1 to 9 components and a count";
            return Err(cursor.damaged(cause));
        };
        cursor.rest_of_line();

        let mut view = Self {
            name: unquote(name.unwrap_or_default()),
            step,
            components: components as usize,
            support,
            entries: Vec::new(),
            values: Vec::new(),
        };
        for _ in 0..count {
            let (tag, before) = (cursor.unsigned()?, view.values.len());
            let nodes = match support {
                Support::ElementNodes => cursor.count(Cursor::unsigned, "nodes")?,
                Support::Nodes | Support::Elements => 1,
            };
            for _ in 0..nodes * components as u64 {
                view.values.push(cursor.real()?);
            }
            view.entries.push((tag, view.values.len() - before));
        }
        Ok(view)
    }

    /// Each tag with its values.
    fn entries(&self) -> impl Iterator<Item = (u64, &[f64])> {
        self.entries.iter().scan(0, |end, &(tag, length)| {
            *end += length;
            Some((tag, &self.values[*end - length..*end]))
        })
    }
}

/// The views as named fields, with one value for each element of the file and NaN for none.
pub(super) fn fields(contents: &mut Contents) -> Vec<(String, Vec<f64>)> {
    let views = std::mem::take(&mut contents.views);
    if views.is_empty() {
        return Vec::new();
    }
    let mut element_index = TagIndex::new(4 * contents.elements.len());
    for (index, &tag) in contents.element_tags.iter().enumerate() {
        element_index.insert(tag, index);
    }
    let mut by_name = BTreeMap::<&str, Vec<&View>>::new();
    let mut cut_short = BTreeSet::new();
    let layout = |view: &View| (view.step, view.components, view.support);
    for view in &views {
        let parts = by_name.entry(&view.name).or_default();
        if parts
            .first()
            .is_none_or(|first| layout(first) == layout(view))
        {
            parts.push(view);
        } else if cut_short.insert(&view.name) {
            contents.warnings.push(format!(
                "the file has several steps or views named `{}`, and only the first is read; \
                 to use another, save it under a name of its own",
                view.name
            ));
        }
    }
    let mut fields = Vec::new();
    for (name, parts) in by_name {
        for component in 0..parts[0].components {
            let name = match parts[0].components {
                1 => name.to_owned(),
                _ => format!("{name}[{component}]"),
            };
            fields.push((name, gather(&parts, component, contents, &element_index)));
        }
    }
    fields
}

/// One component of a view for each element. Values at nodes are averaged over the corners.
fn gather(
    parts: &[&View],
    component: usize,
    contents: &Contents,
    element_index: &TagIndex,
) -> Vec<f64> {
    let entries = parts.iter().flat_map(|part| part.entries());
    let elements = &contents.elements;
    if parts[0].support == Support::Nodes {
        let mut at_nodes = vec![f64::NAN; contents.positions.len()];
        for (tag, values) in entries {
            if let Some(node) = contents.node_index.get(tag) {
                at_nodes[node] = values[component];
            }
        }
        let at_corners =
            |element: &Element| mean(element.nodes().iter().map(|&node| at_nodes[node]));
        return elements.iter().map(at_corners).collect();
    }
    let mut at_elements = vec![f64::NAN; elements.len()];
    for (tag, values) in entries {
        if let Some(index) = element_index.get(tag) {
            let corners = values
                .chunks(parts[0].components)
                .take(elements[index].nodes().len());
            at_elements[index] = mean(corners.map(|values| values[component]));
        }
    }
    at_elements
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}
