//! Keys and values that are reserved for features that do not work yet.

use super::document::{Item, Node};
use super::reader::Reader;
use crate::error::Fault;

/// A table, where `*` is any name, and its keys. `key=value` reserves that value only.
const PLANNED: &[(&str, &str)] = &[];

/// Whether the key being read is reserved, in which case that is recorded as a mistake.
pub(super) fn refuse(node: &Node, reader: &mut Reader) -> bool {
    let Some((key, parent)) = reader.key.split_last() else {
        return false;
    };
    let value = match &node.item {
        Item::Text(text) => text.clone(),
        _ => node.describe(),
    };
    let is_parent = |table: &str| {
        let parts: Vec<_> = table.split_terminator('.').collect();
        parts.len() == parent.len()
            && parts
                .iter()
                .zip(parent)
                .all(|(part, name)| *part == "*" || part == name)
    };
    let reserved = PLANNED
        .iter()
        .filter(|(table, _)| is_parent(table))
        .flat_map(|(_, keys)| keys.split(' '));
    let fault = reserved
        .into_iter()
        .find_map(|entry| match entry.split_once('=') {
            None if entry == key => Some(Fault::new("it is not available yet", "remove it")),
            Some(pair) if pair == (key, &value) => Some(Fault::new(
                format!("`{value}` is not available yet"),
                "remove it, or choose another value",
            )),
            _ => None,
        });
    fault.map(|fault| reader.report(node, fault)).is_some()
}

/// The list, as a Markdown table.
pub(super) fn reference() -> String {
    let mut text = String::from("| Table | Keys and values |\n|---|---|\n");
    for (table, keys) in PLANNED {
        let table = if table.is_empty() {
            "top level".to_owned()
        } else {
            format!("`{}`", table.replace('*', "NAME"))
        };
        text += &format!(
            "| {table} | `{}` |\n",
            keys.replace(' ', "`, `").replace('=', " = ")
        );
    }
    text
}
