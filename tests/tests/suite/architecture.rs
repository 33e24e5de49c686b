//! The layers of `docs/internals/architecture.md`, held against the manifests and the imports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The folder and the name of each crate. One may depend only on those before it.
const CRATES: [(&str, &str); 26] = [
    ("grammars", "sorites-rules"),
    ("compiler/ir", "sorites-ir"),
    ("dsl", "sorites-dsl"),
    ("compiler", "sorites-compiler"),
    ("compiler/macros", "sorites-macros"),
    ("runtime", "sorites-runtime"),
    ("grammars/compiled", "sorites-grammars"),
    ("tasks/align", "sorites-align"),
    ("tasks/embed", "sorites-embed"),
    ("tasks/inspect", "sorites-inspect"),
    ("tasks/layer", "sorites-layer"),
    ("tasks/lsp", "sorites-lsp"),
    ("tasks/mt", "sorites-mt"),
    ("tasks/treebank", "sorites-treebank"),
    ("tasks/dependencies", "sorites-dependencies"),
    ("tasks/freestyle", "sorites-freestyle"),
    ("tasks/fst", "sorites-fst"),
    ("tasks/meant", "sorites-meant"),
    ("tasks/mk", "sorites-mk"),
    ("tasks/yamada_knight", "sorites-yamada-knight"),
    (".", "sorites"),
    ("cli/records", "sorites-records"),
    ("cli/commands", "sorites-commands"),
    ("cli", "sorites-cli"),
    ("playground", "sorites-playground"),
    ("python", "sorites-python"),
];

/// The same for the modules of the runtime.
const RUNTIME: [&str; 4] = ["core", "formats", "engine", "learn"];

/// The path of a module within its crate.
type Module = Vec<String>;

/// Each module that names something in another, with that other.
type Imports = BTreeSet<(Module, Module)>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The text of each module of the crate in a folder.
fn sources(folder: &str) -> BTreeMap<Module, String> {
    let start = Some(root().join(folder).join("src"))
        .filter(|it| it.is_dir())
        .unwrap_or(root().join(folder));
    let (mut sources, mut pending) = (BTreeMap::new(), vec![start.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs")
            && path != root().join(folder).join("build.rs")
        {
            let own: PathBuf = path.strip_prefix(&start).unwrap().with_extension("");
            let mut module =
                Vec::from_iter(own.iter().map(|part| part.to_str().unwrap().to_string()));
            module.pop_if(|last| ["lib", "main", "mod"].contains(&last.as_str()));
            sources.insert(module, fs::read_to_string(path).unwrap());
        }
    }
    sources
}

/// Every path in some code, with `a::{b, c}` as two. A module's own tests are passed over.
fn paths(code: TokenStream, prefix: &[String], found: &mut Vec<Vec<String>>) {
    let (mut path, mut colons) = (prefix.to_vec(), 2);
    for token in code {
        let goes_on = std::mem::take(&mut colons);
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => colons = goes_on + 1,
            TokenTree::Ident(name) if goes_on == 2 => path.push(name.to_string()),
            TokenTree::Group(group)
                if goes_on == 2 && group.delimiter() == Delimiter::Brace && !path.is_empty() =>
            {
                paths(group.stream(), &std::mem::take(&mut path), found)
            }
            token => {
                let ended = std::mem::take(&mut path);
                match token {
                    TokenTree::Ident(name) => path.push(name.to_string()),
                    TokenTree::Group(group) if ended != ["tests"] => {
                        paths(group.stream(), &[], found)
                    }
                    TokenTree::Punct(mark) if mark.as_char() == ',' => {
                        (path, colons) = (prefix.to_vec(), 2)
                    }
                    _ => {}
                }
                found.extend((ended.len() > prefix.len().max(1)).then_some(ended));
            }
        }
    }
    found.extend((path.len() > prefix.len().max(1)).then_some(path));
}

fn imports(sources: &BTreeMap<Module, String>) -> Imports {
    let mut imports = Imports::new();
    for (module, text) in
        sources.iter().filter(|(module, _)| module.last().is_none_or(|it| it != "tests"))
    {
        let mut found = Vec::new();
        paths(text.parse().unwrap(), &[], &mut found);
        for path in found {
            let mut target = module.clone();
            for part in path {
                match part.as_str() {
                    "crate" => target.clear(),
                    "super" => _ = target.pop(),
                    "self" => {}
                    _ if sources
                        .contains_key(&[&target[..], std::slice::from_ref(&part)].concat()) =>
                    {
                        target.push(part)
                    }
                    _ => break,
                }
            }
            imports.extend((target != *module).then(|| (module.clone(), target)));
        }
    }
    imports
}

/// The imports that lie on a circle. One between the insides of two folders counts as one between
/// those folders, so folders may not import each other either.
fn circular(imports: &Imports) -> Vec<String> {
    let sibling = |own: &Module, other: &Module| {
        let shared = own.iter().zip(other).take_while(|(a, b)| a == b).count();
        [&own[..shared], &[own.get(shared).map_or("mod".into(), String::clone)]].concat().join("/")
    };
    let mut edges =
        Vec::from_iter(imports.iter().map(|(from, to)| (sibling(from, to), sibling(to, from))));
    loop {
        let (from, to): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        if edges.extract_if(.., |edge| !to.contains(&edge.0) || !from.contains(&edge.1)).count()
            == 0
        {
            return edges.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    for (folder, _) in CRATES {
        assert_eq!(circular(&imports(&sources(folder))), [""; 0], "in {folder}");
    }
}

#[test]
fn a_circle_is_found_however_it_is_spelt() {
    let sources = [
        ("", "pub use a::A;"),
        ("a", "use crate::{b::inner::B, c};"),
        ("b", ""),
        ("c", ""),
        ("b/inner", "fn f() -> super::super::a::A {}"),
    ];
    let sources = sources.map(|(module, text)| {
        (module.split_terminator('/').map(String::from).collect(), text.to_string())
    });
    assert_eq!(circular(&imports(&sources.into())), ["a -> b", "b -> a"]);
}

#[test]
fn each_layer_of_the_runtime_imports_only_from_those_above_it() {
    let place = |module: &Module| {
        RUNTIME.iter().position(|layer| module[0] == *layer).expect("it is in a layer")
    };
    let imports = imports(&sources("runtime"));
    assert!(imports.len() > 500);
    for (from, to) in imports.iter().filter(|(from, _)| !from.is_empty()) {
        assert!(place(to) <= place(from), "{from:?} imports {to:?}");
    }
}

#[test]
fn each_crate_depends_only_on_those_above_it() {
    for (place, (folder, own)) in CRATES.iter().enumerate() {
        let manifest = fs::read_to_string(root().join(folder).join("Cargo.toml")).unwrap();
        assert!(manifest.contains(&format!("name = \"{own}\"")));
        let tables = manifest
            .split("\n[")
            .filter(|it| it.starts_with("dependencies]") || it.starts_with("build-dependencies]"));
        let names = tables.flat_map(str::lines).filter_map(|line| line.split([' ', '.']).next());
        for name in names.filter(|name| name.starts_with("sorites")) {
            assert!(CRATES[..place].iter().any(|above| above.1 == name), "{own} depends on {name}");
        }
    }
}

/// `sorites-commands` and `sorites-records` are the parts of the command that the programs which it builds have too.
#[test]
fn the_front_ends_use_sorites_alone() {
    for (module, text) in ["cli", "playground", "python"].into_iter().flat_map(sources) {
        let mut found = Vec::new();
        paths(text.parse().unwrap(), &[], &mut found);
        found.retain(|path| {
            path[0].starts_with("sorites_")
                && !["sorites_commands", "sorites_records"].contains(&&*path[0])
        });
        assert_eq!(found, [[""; 0]; 0], "in {module:?}");
    }
}
