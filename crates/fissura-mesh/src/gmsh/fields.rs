//! From the views of a file to fields, which have one value for each element.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::Contents;
use super::tags::TagIndex;
use super::view::{Support, View};
use crate::Element;

/// The views as named fields, with one value for each element of the file and NaN for none.
pub(super) fn from_views(contents: &mut Contents) -> Vec<(String, Vec<f64>)> {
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
