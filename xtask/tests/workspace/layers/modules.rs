//! Holds the modules inside each crate to one direction of imports.
//!
//! A module imports another if it, or a module below it, names an item that is defined there.
//! Re-exports are followed to the definition. What a parent defines is open to all its children.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::root;

/// Names from the root of a crate, as in `["run", "jobs"]`.
type ModulePath = Vec<String>;

/// A path that a module names, and the name under which it does.
struct Mention {
    path: Vec<String>,
    name: String,
}

/// What each module of one crate mentions.
struct Crate(BTreeMap<ModulePath, Vec<Mention>>);

impl Crate {
    fn read(folder: &Path) -> Self {
        let mut found = Self(BTreeMap::new());
        found.add_folder(&folder.join("src"), &[]);
        found
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let child = [module, &[stem.to_owned()]].concat();
            if path.is_dir() {
                self.add_folder(&path, &child);
            } else if path.extension().is_some_and(|extension| extension == "rs") && stem != "tests"
            {
                let is_parent = ["mod", "lib", "main"].contains(&stem);
                let module = if is_parent { module.to_vec() } else { child };
                self.0.insert(module, mentions(&fs::read_to_string(&path).unwrap()));
            }
        }
    }

    /// The module that defines what `path` names in `from`. None if that is in another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<ModulePath> {
        let mut module = from.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if index == 0 => return None,
                _ => {
                    let is_source = |mention: &&Mention| mention.name == *segment;
                    return match self.0.get(&module)?.iter().find(is_source) {
                        Some(source) => self.resolve(&module, &source.path),
                        None => Some(module),
                    };
                }
            }
        }
        Some(module)
    }

    /// For each module, the siblings that it imports.
    fn imports(&self) -> BTreeMap<String, BTreeSet<String>> {
        let mut imports: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for (from, mentions) in &self.0 {
            for to in mentions.iter().filter_map(|mention| self.resolve(from, &mention.path)) {
                if let Some(depth) = from.iter().zip(&to).position(|(one, other)| one != other) {
                    let sibling = to[..=depth].join("::");
                    imports.entry(from[..=depth].join("::")).or_default().insert(sibling);
                }
            }
        }
        imports
    }
}

/// The paths in a file's `use` lines, and those in its code that start at `crate` or `super`.
fn mentions(source: &str) -> Vec<Mention> {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = source.lines().map(|line| line.split("//").next().unwrap());
    let code = lines.collect::<Vec<_>>().join("\n");
    let mut found = Vec::new();
    for (start, _) in code.match_indices("use ") {
        if code[..start].ends_with(char::is_whitespace) || start == 0 {
            expand(&[], code[start + "use ".len()..].split(';').next().unwrap(), &mut found);
        }
    }
    let paths = code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    for path in paths.filter(|path| path.starts_with("crate::") || path.starts_with("super::")) {
        found.push(Mention { path: path.split("::").map(Into::into).collect(), name: "_".into() });
    }
    found
}

/// Adds each path of a tree such as `a::{b, c::{d as e}}`.
fn expand(prefix: &[String], tree: &str, found: &mut Vec<Mention>) {
    let (head, group) = tree.trim().split_once('{').unwrap_or((tree.trim(), ""));
    let (head, alias) = head.split_once(" as ").map_or((head, None), |(a, b)| (a, Some(b)));
    let mut path = prefix.to_vec();
    path.extend(head.split("::").filter(|segment| !segment.is_empty()).map(str::to_owned));
    let Some(group) = group.strip_suffix('}') else {
        let name = alias.or(path.last().map(String::as_str)).unwrap_or_default().to_owned();
        return found.push(Mention { path, name });
    };
    let mut depth = 0;
    let ends_branch = |c: char| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    };
    for branch in group.split(ends_branch).filter(|branch| !branch.trim().is_empty()) {
        expand(&path, branch, found);
    }
}

/// The modules that lie on a circle of imports, or between two circles.
fn circles(mut imports: BTreeMap<String, BTreeSet<String>>) -> BTreeMap<String, BTreeSet<String>> {
    loop {
        let before = imports.clone();
        imports.retain(|module, imported| {
            imported.retain(|other| before.contains_key(other));
            !imported.is_empty() && before.values().any(|others| others.contains(module))
        });
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let crates = fs::read_dir(root().join("crates")).unwrap().map(|entry| entry.unwrap().path());
    let mut found = Vec::new();
    for folder in crates.chain([root().join("xtask")]) {
        let imports = Crate::read(&folder).imports();
        let circles = circles(imports);
        if !circles.is_empty() {
            found.push(format!("{}: {circles:?}", folder.display()));
        }
    }
    assert!(found.is_empty(), "these modules import each other:\n{}", found.join("\n"));
}

#[test]
fn the_book_imports_one_way() {
    let order = ["model", "read", "run", "output"];
    let imports = Crate::read(&root().join("crates/bermudan-book")).imports();
    assert!(!imports.contains_key("model"), "model imports {:?}", imports["model"]);
    for (place, module) in order.iter().enumerate().skip(1) {
        for imported in &imports[*module] {
            assert!(order[..place].contains(&imported.as_str()), "{module} imports {imported}");
        }
    }
}

#[test]
fn a_circle_is_found_behind_a_re_export_and_in_code() {
    let sample = |last: &str| {
        let files = [
            ("", "pub use a::{Named as Renamed};"),
            ("a", "fn f() { crate::b::inner::g() }"),
            ("b", ""),
            ("b inner", last),
        ];
        let module = |name: &str| name.split_whitespace().map(str::to_owned).collect();
        let sample = Crate(files.map(|(name, text)| (module(name), mentions(text))).into());
        circles(sample.imports()).into_keys().collect::<Vec<_>>()
    };
    assert_eq!(sample("use crate::{Other, Renamed};"), ["a", "b"]);
    assert!(sample("use crate::Other; // crate::Renamed").is_empty());
}
