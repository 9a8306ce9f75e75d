//! The shape of the source, as docs/architecture.md describes it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

/// From the top down. Each module may use only those after it in its list.
const LAYERS: [(&str, &str); 3] = [
    ("", "testing cli import server http admin oauth accounts services store crypto config model texts files signals"),
    ("http", "openapi api scim casdoor pages forward_auth description observe extract arrival reply address"),
    ("http::pages", "dev console callback invitation links account logout sign_in kit"),
];

type Module = Vec<String>;

/// Every path in a file that leads out of it, made absolute.
struct Paths {
    here: Module,
    found: Vec<Module>,
}

impl Paths {
    fn note(&mut self, path: &[String]) {
        let ups = path.iter().take_while(|segment| *segment == "super").count();
        match path.first().map(String::as_str) {
            Some("crate") => self.found.push(path[1..].to_vec()),
            Some("super") => self.found.push([&self.here[..self.here.len() - ups], &path[ups..]].concat()),
            _ => {}
        }
    }

    fn walk(&mut self, before: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [before, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(step) => self.walk(&with(&step.ident), &step.tree),
            syn::UseTree::Name(last) => self.note(&with(&last.ident)),
            syn::UseTree::Rename(last) => self.note(&with(&last.ident)),
            syn::UseTree::Glob(_) => self.note(before),
            syn::UseTree::Group(group) => group.items.iter().for_each(|item| self.walk(before, item)),
        }
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.walk(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.note(&path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>());
        visit::visit_path(self, path);
    }

    /// The only modules within a file are its tests.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

fn read_sources(folder: &Path, module: &[String], into: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let inner = [module, &[name.to_owned()]].concat();
        if path.is_dir() {
            read_sources(&path, &inner, into);
        } else if path.extension().is_some_and(|extension| extension == "rs")
            && !["lib", "main", "tests"].contains(&name)
        {
            into.insert(if name == "mod" { module.to_vec() } else { inner }, std::fs::read_to_string(&path).unwrap());
        }
    }
}

/// Each use as one between two modules of the same folder: the folder, the user and the used.
fn uses(sources: &BTreeMap<Module, String>) -> BTreeSet<(String, String, String)> {
    let mut uses = BTreeSet::new();
    for (module, source) in sources {
        let mut paths = Paths { here: module.clone(), found: Vec::new() };
        paths.visit_file(&syn::parse_file(source).unwrap());
        for path in paths.found {
            let shared = module.iter().zip(&path).take_while(|(own, other)| own == other).count();
            if shared < module.len() && path.get(..=shared).is_some_and(|used| sources.contains_key(used)) {
                uses.insert((module[..shared].join("::"), module[shared].clone(), path[shared].clone()));
            }
        }
    }
    uses
}

fn faults(sources: &BTreeMap<Module, String>) -> Vec<String> {
    let (mut uses, mut faults) = (uses(sources), Vec::new());
    for (folder, user, used) in &uses {
        let Some((_, order)) = LAYERS.iter().find(|(name, _)| name == folder) else { continue };
        let place = |name: &str| order.split(' ').position(|layer| layer == name);
        if place(user).zip(place(used)).is_none_or(|(above, below)| above >= below) {
            faults.push(format!("{folder}::{user} uses {used}, which is not listed below it"));
        }
    }
    // What is left once all that leads nowhere is taken away is a circle.
    loop {
        let all = uses.clone();
        uses.retain(|(folder, user, used)| {
            let within = || all.iter().filter(|other| other.0 == *folder);
            within().any(|other| other.1 == *used) && within().any(|other| other.2 == *user)
        });
        if uses.len() == all.len() {
            break;
        }
    }
    faults.extend(uses.iter().map(|(folder, user, used)| format!("{folder}::{user} uses {used}, in a circle")));
    faults
}

fn sources() -> BTreeMap<Module, String> {
    let mut sources = BTreeMap::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    sources
}

#[test]
fn dependencies_point_down_and_form_no_circle() {
    assert_eq!(faults(&sources()), [""; 0]);
}

#[test]
fn a_use_that_points_up_or_closes_a_circle_is_found() {
    let (mut sources, mut expected) = (sources(), Vec::new());
    for (module, addition, fault) in [
        ("store users", "use crate::{model, admin::tokens};", "::store uses admin, which is not listed below it"),
        ("http pages kit form", "fn f() { super::super::account::page() }", "http::pages::kit uses account, which"),
        ("crypto argon", "use super::password;", "crypto::argon uses password, in a circle"),
    ] {
        sources.get_mut(&module.split(' ').map(str::to_owned).collect::<Module>()).unwrap().push_str(addition);
        expected.push(fault);
    }
    let found = faults(&sources);
    for fault in expected {
        assert!(found.iter().any(|each| each.starts_with(fault)), "{fault}");
    }
}
