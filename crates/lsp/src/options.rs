//! The user's settings. A wrong one gets a complaint, and the others still count.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cmltopo_source::nearest_name;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub const NAMES: [&str; 6] = ["project", "entry", "library", "anchors", "defines", "allowMissing"];

/// An editor keeps these among ours, to start the server and to log its messages.
const EDITORS_OWN: [&str; 2] = ["server", "trace"];

/// They mean what the flags of `analyze` do.
#[derive(Default, PartialEq)]
pub struct Options {
    pub project: Option<PathBuf>,
    pub entry: Option<String>,
    pub library: bool,
    pub anchors: BTreeMap<String, PathBuf>,
    pub defines: BTreeMap<String, i64>,
    pub allow_missing: bool,
    pub complaints: Vec<String>,
}

/// Lua and Lisp cannot tell an empty table from an empty list, and a form has empty fields.
pub fn is_empty(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

/// Fails with `wanted`, which describes a right value.
fn set<T: DeserializeOwned + Default>(
    option: &mut T,
    value: &Value,
    wanted: &'static str,
) -> Result<(), &'static str> {
    *option = if is_empty(value) { T::default() } else { T::deserialize(value).or(Err(wanted))? };
    Ok(())
}

impl Options {
    /// A setting in a later table takes the place of that in an earlier one.
    pub fn read(tables: [&Value; 2]) -> Options {
        let mut options = Options::default();
        let mut settings: BTreeMap<&String, &Value> = BTreeMap::new();
        for table in tables.into_iter().filter(|table| !is_empty(table)) {
            match table.as_object() {
                Some(fields) => settings.extend(fields),
                None => {
                    options.complaints.push(format!("the settings must be a table, not {table}"))
                }
            }
        }
        for (name, value) in settings {
            options.take(name, value);
        }
        options
    }

    fn take(&mut self, name: &str, value: &Value) {
        let taken = match name {
            "project" => set(&mut self.project, value, "a path"),
            "entry" => set(&mut self.entry, value, "a string"),
            "library" => set(&mut self.library, value, "true or false"),
            "anchors" => set(&mut self.anchors, value, "a table of paths"),
            "defines" => set(&mut self.defines, value, "a table of integers"),
            "allowMissing" => set(&mut self.allow_missing, value, "true or false"),
            _ if EDITORS_OWN.contains(&name) => Ok(()),
            _ => {
                let near = nearest_name(name, NAMES.into_iter());
                let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                return self.complaints.push(format!("there is no setting `{name}`{hint}"));
            }
        };
        if let Err(wanted) = taken {
            self.complaints.push(format!("the setting `{name}` must be {wanted}, not {value}"));
        }
    }
}
