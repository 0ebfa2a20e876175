//! The types of a crate's public functions, fields and constants, from rustdoc's JSON.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, ensure};
use serde_json::Value;

/// The paths that both crates have, with another type in each.
pub fn changes(old: &Value, new: &Value) -> Result<Vec<String>> {
    let [old, new] = [old, new].map(signatures);
    ensure!(!old.is_empty(), "rustdoc's JSON has a form that this check does not know");
    let has_changed = |(path, signature): &(String, Value)| new.get(path).is_some_and(|now| now != signature);
    Ok(old.into_iter().filter(has_changed).map(|(path, _)| path).collect())
}

fn signatures(description: &Value) -> BTreeMap<String, Value> {
    let mut walk = Walk { index: &description["index"], found: BTreeMap::new(), open: HashSet::new() };
    walk.visit(&description["root"], "", None);
    walk.found
}

struct Walk<'a> {
    index: &'a Value,
    found: BTreeMap<String, Value>,
    /// The items on the way to this one, as modules can import each other.
    open: HashSet<String>,
}

impl Walk<'_> {
    /// `alias` is the name under which the item is imported. An empty one brings in only what the item holds.
    fn visit(&mut self, id: &Value, parent: &str, alias: Option<&str>) {
        let item = &self.index[id.to_string()];
        let Some((kind, inner)) = item["inner"].as_object().and_then(|inner| inner.iter().next()) else {
            return;
        };
        let is_public = alias.is_some() || matches!(item["visibility"].as_str(), Some("public" | "default"));
        if !is_public || !self.open.insert(id.to_string()) {
            return;
        }
        let path = match alias.or(item["name"].as_str()) {
            None | Some("") => parent.to_owned(),
            Some(name) if parent.is_empty() => name.to_owned(),
            Some(name) => format!("{parent}::{name}"),
        };
        let signature = match kind.as_str() {
            "function" => Some(function(&inner["sig"])),
            "struct_field" => Some(plain(inner)),
            "constant" | "static" | "assoc_const" | "type_alias" => Some(plain(&inner["type"])),
            _ => None,
        };
        self.found.extend(signature.map(|signature| (path.clone(), signature)));

        if kind == "use" {
            self.visit(
                &inner["id"],
                parent,
                if inner["is_glob"] == true { Some("") } else { inner["name"].as_str() },
            );
        } else if kind != "impl" || inner["trait"].is_null() {
            // A trait fixes the types of the methods that implement it.
            let fields = inner["kind"].as_object().into_iter().flat_map(|kind| kind.values());
            let fields = fields.map(|fields| if fields.is_array() { fields } else { &fields["fields"] });
            let lists = [&inner["items"], &inner["variants"], &inner["impls"]].into_iter().chain(fields);
            lists.filter_map(Value::as_array).flatten().for_each(|child| self.visit(child, &path, None));
        }
        self.open.remove(&id.to_string());
    }
}

/// The types of the parameters, whose names are not part of the API, and then that of the result.
fn function(signature: &Value) -> Value {
    let parameters = signature["inputs"].as_array().into_iter().flatten().map(|parameter| &parameter[1]);
    parameters.chain([&signature["output"]]).map(plain).collect()
}

/// A type without its ids, and with each path cut to its last name, as both change when code moves.
fn plain(ty: &Value) -> Value {
    match ty {
        Value::Array(parts) => parts.iter().map(plain).collect(),
        Value::Object(fields) => {
            let field = |(name, value): (&String, &Value)| match (name.as_str(), value) {
                ("id", _) => None,
                ("path", Value::String(path)) => Some((name.clone(), path.rsplit("::").next().into())),
                _ => Some((name.clone(), plain(value))),
            };
            Value::Object(fields.iter().filter_map(field).collect())
        }
        other => other.clone(),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::process::{Command, Stdio};

    use super::*;

    fn describe(source: &str) -> Value {
        let mut rustdoc = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/rustdoc.sh"));
        rustdoc.args(["-", "--edition=2024", "--crate-name=it", "--crate-type=lib", "--output=-"]);
        let mut rustdoc = rustdoc.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        rustdoc.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
        serde_json::from_slice(&rustdoc.wait_with_output().unwrap().stdout).unwrap()
    }

    #[test]
    fn a_changed_type_counts_and_a_move_or_a_private_change_does_not() {
        let old = "mod first { pub struct Tile { pub side: u8, hidden: u8 } pub enum Load { Clear(u8) }
                impl Tile { pub fn at(&self, x: u8) {} pub fn same(&self, x: &Tile) {} } }
            pub use first::*; pub const SIDE: u8 = 1; pub fn new() -> first::Tile { loop {} }";
        let moved =
            old.replace("first", "second").replace("hidden: u8", "hidden: i8").replace("x:", "column:");
        assert_eq!(changes(&describe(old), &describe(&moved)).unwrap(), [""; 0]);
        let changed = changes(&describe(old), &describe(&old.replace("u8", "u16"))).unwrap();
        assert_eq!(changed, ["it::Load::Clear::0", "it::SIDE", "it::Tile::at", "it::Tile::side"]);
    }
}
