//! rustdoc's description of a crate, and which descriptions to compare.
//!
//! cargo-semver-checks sees one crate at a time, so it takes a type that has moved to another crate
//! for a removed one, although its old name still exports it. Each name that a crate exports is
//! therefore followed to its definition, in the release and today. Where those are in different
//! crates, both are made to export that name and no other, and are compared. Nor does the checker
//! notice the loss of a name that a crate only passed on, so that is checked here.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::Result;

/// One crate in rustdoc's JSON format.
pub(super) struct Api(Value);

/// A released API, and the one that must keep it.
pub(super) struct Comparison {
    pub(super) title: String,
    pub(super) released: Api,
    pub(super) current: Api,
    /// Names of other crates' items that the released crate exported, and the current one does not.
    pub(super) lost: Vec<String>,
}

/// An item that a crate's root defines, or exports with `pub use`.
#[derive(Clone)]
struct Export {
    /// Of the root's own entry, which may be the `use`.
    id: Value,
    name: String,
    /// Such as `struct` or `function`.
    kind: String,
    /// The crate that defines the item, its modules, and its name there.
    path: Vec<String>,
}

impl Export {
    fn home(&self) -> &str {
        &self.path[0]
    }
}

/// The comparison of one released crate, and one more for each crate that its items have moved to.
pub(super) fn comparisons(
    crate_name: &str,
    released_api: impl Fn(&str) -> Result<Api>,
    current_api: impl Fn(&str) -> Result<Api>,
) -> Result<Vec<Comparison>> {
    let (mut released, current) = (released_api(crate_name)?, current_api(crate_name)?);
    let (own_name, exports_now) = (crate_name.replace('-', "_"), current.exports());
    let mut lost = Vec::new();
    // By the crates that they moved from and to.
    let mut moves: BTreeMap<[String; 2], Vec<(Export, Export)>> = BTreeMap::new();
    for was in released.exports() {
        let was_own = was.home() == own_name;
        let Some(now) = exports_now.iter().find(|now| now.name == was.name) else {
            lost.extend((!was_own).then_some(was.name));
            continue;
        };
        // An item that stays in its crate under its name is in that crate's own comparison.
        let stays = was.home() == now.home() && (was_own || was.path.last() == now.path.last());
        if !stays {
            released.stop_exporting(&was);
            let homes = [was.home(), now.home()].map(str::to_owned);
            moves.entry(homes).or_default().push((was, now.clone()));
        }
    }

    let mut comparisons = vec![Comparison { title: own_name.clone(), released, current, lost }];
    for ([from, to], items) in moves {
        let (was, now): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        comparisons.push(Comparison {
            title: format!("the items, now in {to}, of {own_name}"),
            released: released_api(&from)?.exporting_only(&own_name, &was)?,
            current: current_api(&to)?.exporting_only(&own_name, &now)?,
            lost: Vec::new(),
        });
    }
    Ok(comparisons)
}

impl Api {
    /// Reads a crate's file from the folder that rustdoc wrote.
    pub(super) fn read(docs: &Path, crate_name: &str) -> Result<Self> {
        let file = docs.join(format!("{}.json", crate_name.replace('-', "_")));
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

    fn root_items(&self) -> Vec<Value> {
        let items = self.item(&self.0["root"])["inner"]["module"]["items"].as_array();
        items.cloned().unwrap_or_default()
    }

    fn set_root_items(&mut self, items: Vec<Value>) {
        self.root_mut()["inner"]["module"]["items"] = items.into();
    }

    fn stop_exporting(&mut self, export: &Export) {
        self.set_root_items(self.root_items().into_iter().filter(|id| *id != export.id).collect());
    }

    fn exports(&self) -> Vec<Export> {
        let export = |id: Value| {
            let item = Some(self.item(&id)).filter(|item| item["visibility"] == "public")?;
            // Both a `use` and a definition have the name, and the id of what is defined.
            let entry = item["inner"].get("use").unwrap_or(item);
            let is_hidden = item["attrs"].to_string().contains("doc(hidden)");
            if is_hidden || entry["is_glob"] == true {
                return None;
            }
            let summary = &self.0["paths"][entry["id"].to_string()];
            Some(Export {
                name: entry["name"].as_str()?.to_owned(),
                kind: summary["kind"].as_str()?.to_owned(),
                path: serde_json::from_value(summary["path"].clone()).ok()?,
                id,
            })
        };
        self.root_items().into_iter().filter_map(export).collect()
    }

    /// This crate as if it were named `crate_name`, and exported these of its items and no others.
    fn exporting_only(mut self, crate_name: &str, exports: &[Export]) -> Result<Self> {
        let mut items = Vec::new();
        // rustdoc numbers its items from zero, so the highest ids are free.
        for (id, export) in (0..u32::MAX).rev().zip(exports) {
            let source = export.path.join("::");
            let target = self.id_of(export).ok_or(format!("rustdoc does not describe {source}"))?;
            self.0["index"][id.to_string()] = json!({
                "id": id, "crate_id": 0, "visibility": "public", "links": {}, "attrs": [],
                "inner": {
                    "use": { "source": source, "name": export.name, "id": target, "is_glob": false }
                },
            });
            items.push(id.into());
        }
        self.set_root_items(items);
        self.root_mut()["name"] = crate_name.into();
        Ok(self)
    }

    fn id_of(&self, export: &Export) -> Option<u32> {
        let (path, mut summaries) = (json!(export.path), self.0["paths"].as_object()?.iter());
        let (id, _) =
            summaries.find(|(_, item)| item["path"] == path && item["kind"] == export.kind)?;
        id.parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A crate that exports each struct of a path under a name. It defines those of its own paths.
    fn api(crate_name: &str, exports: &[(&str, &str)]) -> Api {
        let root = json!({ "name": crate_name, "inner": { "module": {} } });
        let mut api = Api(json!({ "root": 0, "index": { "0": root }, "paths": {} }));
        let mut items = Vec::new();
        for (id, (name, path)) in (1..).zip(exports) {
            let (target, path) = (100 + id, Vec::from_iter(path.split("::")));
            api.0["paths"][target.to_string()] = json!({ "kind": "struct", "path": path });
            api.0["index"][id.to_string()] = json!({
                "visibility": "public", "inner": { "use": { "name": name, "id": target } },
            });
            items.push(id.into());
        }
        api.set_root_items(items);
        api
    }

    fn exported(api: &Api) -> Vec<String> {
        let line = |export: Export| format!("{} as {}", export.path.join("::"), export.name);
        api.exports().into_iter().map(line).collect()
    }

    #[test]
    fn a_moved_type_is_compared_with_its_new_definition_and_a_lost_name_is_found() {
        let released = |_: &str| {
            let own = [("Book", "book::Book"), ("Prices", "book::run::Prices")];
            Ok(api("book", &[own[0], own[1], ("Valuer", "core::Valuer")]))
        };
        let current = |name: &str| match name {
            "book" => Ok(api(name, &[("Book", "book::Book"), ("Prices", "risk::price::Priced")])),
            _ => Ok(api(name, &[("Quotes", "risk::Quotes"), ("Priced", "risk::price::Priced")])),
        };
        let comparisons = comparisons("book", released, current).unwrap();
        let [stayed, moved] = &comparisons[..] else { unreachable!() };
        assert_eq!(stayed.lost, ["Valuer"]);
        assert_eq!(exported(&stayed.released), ["book::Book as Book", "core::Valuer as Valuer"]);
        assert_eq!(exported(&moved.released), ["book::run::Prices as Prices"]);
        assert_eq!(exported(&moved.current), ["risk::price::Priced as Prices"]);
    }
}
