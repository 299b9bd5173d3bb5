//! A schema as JSON Schema, for editors.

use serde_json::{Map, Value as Json, json};

use super::FORMAT;
use super::schema::{Key, Presence, Shape, flatten};

/// The JSON Schema of a file whose top table has this `shape`.
pub(crate) fn json_schema(title: &str, shape: &'static Shape) -> Json {
    let mut schema = convert(shape, &mut Vec::new());
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!(title);
    schema["properties"]["format"] =
        json!({ "const": FORMAT, "description": "The version of the file format." });
    let mut required = schema["required"].as_array().cloned().unwrap_or_default();
    required.push(json!("format"));
    schema["required"] = required.into();
    schema
}

/// `open` holds the shapes being converted, so that one that contains itself ends.
fn convert(shape: &'static Shape, open: &mut Vec<&'static Shape>) -> Json {
    if open.iter().any(|outer| std::ptr::eq(*outer, shape)) {
        return json!({});
    }
    open.push(shape);
    let schema = match shape {
        Shape::Quantity(dimension, _) if !dimension.is_pure_number() => json!({
            "type": "string",
            "pattern": "^\\s*[-+−]?[0-9.].*[^0-9.\\s]",
            "examples": [format!("1 {}", dimension.shown_unit)],
        }),
        Shape::Quantity(..) | Shape::Deferred | Shape::Text => {
            json!({ "type": ["string", "number"] })
        }
        Shape::Integer(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Shape::Boolean => json!({ "type": "boolean" }),
        Shape::Path => json!({ "type": "string" }),
        Shape::Choice(words) => json!({ "enum": words }),
        Shape::List(item) => {
            let item = convert(item, open);
            json!({ "anyOf": [{ "type": "array", "items": item }, item] })
        }
        Shape::Tuple(shapes) => {
            let items: Vec<_> = shapes.iter().map(|shape| convert(shape, open)).collect();
            let count = items.len();
            json!({ "type": "array", "items": items, "minItems": count, "maxItems": count })
        }
        Shape::Map(item) => json!({
            "type": "object",
            "properties": { "include": include() },
            "additionalProperties": convert(item, open),
        }),
        Shape::Table(keys) => table(&flatten(keys), None, open),
        Shape::Variants(variants) => {
            let each = variants.variants.iter().map(|variant| {
                let tag_needed = (variants.default != Some(variant.name)).then_some(variants.tag);
                let mut schema = table(&variants.keys_of(variant), tag_needed, open);
                schema["properties"][variants.tag] =
                    json!({ "const": variant.name, "description": variant.doc });
                schema
            });
            json!({ "anyOf": each.collect::<Vec<_>>() })
        }
        Shape::Either(shapes) => {
            json!({ "anyOf": shapes.iter().map(|shape| convert(shape, open)).collect::<Vec<_>>() })
        }
        Shape::File(inner) => json!({ "anyOf": [{ "type": "string" }, convert(inner, open)] }),
        Shape::Settings => json!({ "type": "object" }),
    };
    open.pop();
    schema
}

fn include() -> Json {
    json!({
        "type": ["string", "array"],
        "items": { "type": "string" },
        "description": "TOML files whose keys fill in this table.",
    })
}

fn table(keys: &[&'static Key], tag: Option<&str>, open: &mut Vec<&'static Shape>) -> Json {
    let mut properties = Map::new();
    let mut required: Vec<_> = tag.into_iter().collect();
    for key in keys {
        let mut schema = convert(&key.shape, open);
        schema["description"] = match key.presence {
            Presence::Default(default) => json!(format!("{} Default: {default}.", key.doc)),
            _ => json!(key.doc),
        };
        if key.presence == Presence::Required {
            required.push(key.name);
        }
        properties.insert(key.name.into(), schema);
    }
    properties.insert("include".into(), include());
    // An included file may supply the required keys.
    json!({
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
        "anyOf": [{ "required": required }, { "required": ["include"] }],
    })
}
