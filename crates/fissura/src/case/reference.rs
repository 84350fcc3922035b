//! The case format described for editors and for readers, from the definitions of its keys.

use serde_json::json;

use super::form::About;
use super::{keys, value};

/// The case format as JSON Schema.
pub fn schema() -> String {
    let mut schema = keys::case().about.schema.clone();
    schema["$schema"] = json!("https://json-schema.org/draft/2020-12/schema");
    schema["title"] = json!("fissura case");
    schema["$defs"] = value::definitions();
    format!("{schema:#}")
}

/// Every key of the case format, as Markdown.
pub fn key_reference() -> String {
    let mut text = String::from("### Top level\n\n");
    describe(&keys::case().about, "", &mut text);
    text.trim_end().to_owned() + "\n"
}

fn describe(table: &About, prefix: &str, text: &mut String) {
    let (values, tables): (Vec<_>, Vec<_>) =
        table.keys.iter().partition(|key| key.form.keys.is_empty());
    *text += "| Key | Form | Unit | Meaning |\n|---|---|---|---|\n";
    for key in values {
        let unit = key.form.measure.map_or("", |measure| measure.name);
        let required = if key.required { " Required." } else { "" };
        *text += &format!(
            "| `{}` | {} | {unit} | {}{required} |\n",
            key.name, key.form.shape, key.description
        );
    }
    *text += "\n";
    for key in tables {
        let path = format!(
            "{prefix}{}{}",
            key.name,
            if key.form.is_named { ".NAME" } else { "" }
        );
        *text += &format!("### `[{path}]`\n\n{}\n\n", key.description);
        describe(&key.form, &format!("{path}."), text);
    }
}
