//! rustdoc's description of a crate, and which descriptions to compare.
//!
//! cargo-semver-checks sees one crate at a time, so it takes a type that has moved to another crate
//! for a removed one, although its old name still exports it. Such a type is compared with what the
//! other crate now defines. Nor does it notice the loss of a name that a crate only passed on, so
//! that is checked here.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Result;

/// One crate in rustdoc's JSON format.
#[derive(Clone)]
pub(super) struct Api(Value);

/// A released API, and the one that must keep it.
pub(super) struct Comparison {
    pub(super) title: String,
    pub(super) released: Api,
    pub(super) current: Api,
}

/// A name that a crate's root exports with `pub use`.
struct Export {
    /// Of the `use` item itself.
    id: Value,
    name: String,
    /// Where the item is defined, if that is in another crate.
    elsewhere: Option<Definition>,
}

#[derive(Clone)]
struct Definition {
    crate_name: String,
    name: String,
}

/// The comparison of one released crate, and one more for each crate that its items have moved to.
pub(super) fn comparisons(
    mut released: Api,
    current_of: impl Fn(&str) -> Result<Api>,
) -> Result<Vec<Comparison>> {
    let title = released.crate_name();
    let current = current_of(&title)?;
    let exports_now = current.exports();
    let mut moved: BTreeMap<String, Vec<(Value, String)>> = BTreeMap::new();
    for export in released.exports() {
        let now = exports_now.iter().find(|now| now.name == export.name);
        if export.elsewhere.is_some() {
            now.ok_or_else(|| format!("{title} no longer exports `{}`", export.name))?;
        } else if let Some(Definition { crate_name, name }) =
            now.and_then(|now| now.elsewhere.clone())
        {
            moved.entry(crate_name).or_default().push((export.id, name));
        }
    }

    let mut comparisons = Vec::new();
    for (home, items) in moved {
        // The release, as if it had been the new home and had held only the items that moved there.
        let mut part = released.clone();
        part.root_mut()["name"] = home.as_str().into();
        for (id, name) in &items {
            part.0["index"][id.to_string()]["inner"]["use"]["name"] = name.as_str().into();
        }
        let has_moved = |id: &Value| items.iter().any(|(moved, _)| moved == id);
        part.keep_in_root(has_moved);
        released.keep_in_root(|id| !has_moved(id));
        let title = format!("the types of {title} that are now in {home}");
        comparisons.push(Comparison { title, released: part, current: current_of(&home)? });
    }
    comparisons.insert(0, Comparison { title, released, current });
    Ok(comparisons)
}

impl Api {
    /// Reads what rustdoc wrote under a target directory.
    pub(super) fn read(target: &Path, crate_name: &str) -> Result<Self> {
        let file = target.join(format!("doc/{}.json", crate_name.replace('-', "_")));
        let text = fs::read(&file).map_err(|cause| format!("{}: {cause}", file.display()))?;
        Ok(Self(serde_json::from_slice(&text)?))
    }

    pub(super) fn write(&self, file: &Path) -> Result<()> {
        Ok(fs::write(file, self.0.to_string())?)
    }

    fn item(&self, id: &Value) -> &Value {
        &self.0["index"][id.to_string()]
    }

    fn root_mut(&mut self) -> &mut Value {
        let id = self.0["root"].to_string();
        &mut self.0["index"][id]
    }

    fn crate_name(&self) -> String {
        self.item(&self.0["root"])["name"].as_str().unwrap_or_default().to_owned()
    }

    fn exports(&self) -> Vec<Export> {
        let export = |id: &Value| {
            let item = self.item(id);
            let import = &item["inner"]["use"];
            let name = import["name"].as_str().filter(|_| item["visibility"] == "public")?;
            let elsewhere = self.foreign_definition(&import["id"]);
            Some(Export { id: id.clone(), name: name.to_owned(), elsewhere })
        };
        let items = self.item(&self.0["root"])["inner"]["module"]["items"].as_array();
        items.into_iter().flatten().filter_map(export).collect()
    }

    fn foreign_definition(&self, id: &Value) -> Option<Definition> {
        // A crate's own items have the crate id 0.
        let summary = &self.0["paths"][id.to_string()];
        let path = summary["path"].as_array().filter(|_| summary["crate_id"] != 0)?;
        let text = |segment: &Value| segment.as_str().map(str::to_owned);
        Some(Definition { crate_name: text(path.first()?)?, name: text(path.last()?)? })
    }

    fn keep_in_root(&mut self, keep: impl Fn(&Value) -> bool) {
        if let Some(items) = self.root_mut()["inner"]["module"]["items"].as_array_mut() {
            items.retain(keep);
        }
    }
}
