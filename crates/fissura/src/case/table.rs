//! Tables of keys. Each key is declared once, with its form, its description and its setter.

use serde_json::{Map, json};

use super::document::Node;
use super::form::{About, Form, KeyAbout};
use super::reader::Reader;
use crate::error::{Fault, nearest, suggest};

const MAX_NAME_BYTES: usize = 200;

type Setter<T> = Box<dyn Fn(T, &Node, &mut Reader) -> T>;

/// A table that builds a `T`. Its keys are read in the order of their declaration.
pub(super) struct Table<T> {
    start: fn(String) -> T,
    keys: Vec<KeyAbout>,
    setters: Vec<Setter<T>>,
    exclusive: Vec<&'static [&'static str]>,
}

impl<T: 'static> Form<T> {
    /// The form of any number of such tables, by name, in the order of the file.
    pub fn named(self) -> Form<Vec<T>> {
        let table = self;
        let schema = json!({ "type": "object", "additionalProperties": table.about.schema });
        let about = About {
            is_named: true,
            ..table.about.reshaped("tables by name", schema)
        };
        Form::new(about, move |node, reader| {
            reader.expect_table(node)?;
            let read = |(name, child): &(String, Node)| {
                reader.within(name, |reader| {
                    reader.accept(child, check_name(name, child, &table.about, &reader.key[0]))?;
                    table.read(child, reader)
                })
            };
            Some(node.entries().iter().filter_map(read).collect())
        })
    }
}

impl<T: 'static> Table<T> {
    /// `start` makes the value that the keys are set on, from the table's name.
    pub fn new(start: fn(String) -> T) -> Self {
        Self {
            start,
            keys: Vec::new(),
            setters: Vec::new(),
            exclusive: Vec::new(),
        }
    }

    pub fn key<V: 'static>(
        mut self,
        name: &'static str,
        form: Form<V>,
        set: impl Fn(T, V) -> T + 'static,
        description: &'static str,
    ) -> Self {
        self.keys.push(KeyAbout {
            name,
            description,
            required: false,
            form: form.about.clone(),
        });
        self.setters.push(Box::new(move |target, node, reader| {
            match form.read(node, reader) {
                Some(value) => set(target, value),
                None => target,
            }
        }));
        self
    }

    /// Makes the last key required. Without it the table yields nothing.
    pub fn required(mut self) -> Self {
        if let Some(key) = self.keys.last_mut() {
            key.required = true;
        }
        self
    }

    /// Allows at most one of these keys.
    pub fn exclusive(mut self, names: &'static [&'static str]) -> Self {
        self.exclusive.push(names);
        self
    }

    /// The form of one such table.
    pub fn form(self) -> Form<T> {
        let mut properties = Map::new();
        for key in &self.keys {
            let mut schema = key.form.schema.clone();
            let unit = key
                .form
                .measure
                .map(|measure| format!(" ({})", measure.name));
            schema["description"] =
                json!(format!("{}{}", key.description, unit.unwrap_or_default()));
            properties.insert(key.name.to_owned(), schema);
        }
        let required: Vec<_> = self
            .keys
            .iter()
            .filter(|key| key.required)
            .map(|key| key.name)
            .collect();
        let schema = json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false });
        let about = About {
            keys: self.keys.clone(),
            ..About::new("table", schema)
        };
        Form::new(about, move |node, reader| self.read(node, reader))
    }

    /// As [`Form::named`].
    pub fn named(self) -> Form<Vec<T>> {
        self.form().named()
    }

    fn read(&self, node: &Node, reader: &mut Reader) -> Option<T> {
        reader.expect_table(node)?;
        self.report_unknown_keys(node, reader);
        self.report_conflicts(node, reader);
        let mut target = (self.start)(reader.key.last().cloned().unwrap_or_default());
        let mut is_whole = true;
        for (key, set) in self.keys.iter().zip(&self.setters) {
            target = reader.within(key.name, |reader| {
                let target = match node.get(key.name) {
                    Some(child) => set(target, child, reader),
                    None if key.required && !reader.unread.contains(&reader.key) => {
                        reader.report(
                            node,
                            Fault::new("it is missing", format!("add it. {}", key.description)),
                        );
                        target
                    }
                    None => target,
                };
                is_whole &= !(key.required && reader.unread.contains(&reader.key));
                target
            });
        }
        if !is_whole {
            reader.unread.push(reader.key.clone());
        }
        is_whole.then_some(target)
    }

    fn report_unknown_keys(&self, node: &Node, reader: &mut Reader) {
        let known: Vec<_> = self.keys.iter().map(|key| key.name).collect();
        for (name, child) in node
            .entries()
            .iter()
            .filter(|(name, _)| !known.contains(&name.as_str()))
        {
            let meant = match name.as_str() {
                "K" | "k" | "permeability" if known.contains(&"conductivity") => {
                    Some("conductivity")
                }
                _ => nearest(name, known.iter().copied()),
            };
            let remedy = suggest(meant.unwrap_or(name), &known);
            reader.within(name, |reader| {
                reader.report(child, Fault::new("unknown key", remedy))
            });
            if let Some(meant) = meant.filter(|meant| node.get(meant).is_none()) {
                reader.within(meant, |reader| reader.unread.push(reader.key.clone()));
            }
        }
    }

    fn report_conflicts(&self, node: &Node, reader: &mut Reader) {
        for names in &self.exclusive {
            let mut given = node
                .entries()
                .iter()
                .filter(|(name, _)| names.contains(&name.as_str()));
            if let (Some((first, _)), Some((second, child))) = (given.next(), given.next()) {
                let fault =
                    Fault::new(format!("`{first}` is given as well"), "keep one of the two");
                reader.within(second, |reader| reader.report(child, fault));
            }
        }
    }
}

/// Names go into file names, CSV and XML.
fn check_name(name: &str, node: &Node, table: &About, kind: &str) -> Result<(), Fault> {
    let is_table = matches!(node.item, super::document::Item::Table(_));
    if !is_table && table.keys.iter().any(|key| key.name == name) {
        return Err(Fault::new(
            "its table has no name",
            format!("write the heading as [{kind}.NAME]"),
        ));
    }
    if name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains(char::is_control) {
        let remedy =
            format!("give it a name of 1 to {MAX_NAME_BYTES} bytes, with no tabs or line ends");
        return Err(Fault::new(
            "this name cannot be used in the results",
            remedy,
        ));
    }
    Ok(())
}
