//! Changes to a case that are given from outside its file.

use std::str::FromStr;

use fissura_engine::Warning;

use super::document::{Item, Node, Origin, dotted};
use super::{keys, spelling};
use crate::error::Fault;

/// One changed value, parsed from `KEY=VALUE` as `--set` takes it.
///
/// The key is a dotted path, whose parts may be quoted. The value is TOML, or else plain text.
///
/// ```
/// let overrides: [fissura::Override; 2] = [
///     "time.outputs=[1, 2]".parse()?,
///     "fracture.\"set 1.a\".aperture=120 um".parse()?,
/// ];
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug)]
pub struct Override {
    pub(super) key: Vec<String>,
    value: Node,
}

impl FromStr for Override {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut key, value) = spelling::split_assignment(text)
            .ok_or("write it as KEY=VALUE, such as rock.till.porosity=0.3")?;
        keys::regularise(&mut key);
        Ok(Self {
            key,
            value: Node::from_override(value.trim()),
        })
    }
}

impl Override {
    /// Sets the value, and makes any table above it that is missing.
    pub(super) fn apply(&self, root: &mut Node) -> Result<(), Fault> {
        let mut node = root;
        for (depth, part) in self.key.iter().enumerate() {
            let Item::Table(entries) = &mut node.item else {
                let parent = dotted(&self.key[..depth]);
                return Err(Fault::new(
                    format!("`{parent}` is not a table"),
                    format!("set `{parent}` as a whole"),
                ));
            };
            let index = entries
                .iter()
                .position(|(name, _)| name == part)
                .unwrap_or_else(|| {
                    entries.push((
                        part.clone(),
                        Node {
                            item: Item::Table(Vec::new()),
                            origin: Origin::Override,
                        },
                    ));
                    entries.len() - 1
                });
            node = &mut entries[index].1;
        }
        *node = self.value.clone();
        Ok(())
    }

    /// A warning if it adds a named table beside others: a misspelt name would look like that.
    pub(super) fn warning(&self, root: &Node) -> Option<Warning> {
        let [kind, name, _, ..] = &self.key[..] else {
            return None;
        };
        let is_new = root.get(kind)?.get(name).is_none();
        is_new.then(|| {
            let table = dotted(&self.key[..2]);
            let message = format!("an override adds [{table}], which the case does not have");
            Warning::new("override-adds-table", message)
        })
    }
}
