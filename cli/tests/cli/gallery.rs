//! The manual's gallery is what the command says of each shipped algorithm. `INSTA_UPDATE=always` writes it anew.

use std::collections::BTreeSet;
use std::fs;

use serde::Deserialize;

use crate::manual::{assert_generated, output};
use crate::root;

const INTRODUCTION: &str = "# The gallery

These algorithms ship with Sorites. Each is an ordinary rule file, which you can run by its name, [include](../reference/language.md#including-files) in a file of your own, or open in the [playground](../guides/playground.md).
Nothing in the compiler knows any of them by name or by shape.

The times are those that `sorites explain` gives after folding, for *n* tokens and labels that take *k* values. They leave out what is done once for a model.
Where a label is a set or a built term, as in `held_karp` and `ccg`, *k* itself can grow exponentially with the input.
";

/// An entry of `grammars/samples/gallery.json`, which the playground reads too.
#[derive(Deserialize)]
struct Family {
    family: String,
    algorithms: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    title: String,
    /// The part of the manual that tells its facts.
    about: String,
    model: Option<String>,
    input: String,
    semiring: Option<String>,
}

fn families() -> Vec<Family> {
    serde_json::from_str(&fs::read_to_string(root().join("grammars/samples/gallery.json")).unwrap())
        .unwrap()
}

impl Entry {
    /// Its page, and its row of the index.
    fn describe(&self) -> (String, String) {
        let Entry { name, title, about, .. } = self;
        let explanation = output(&format!("sorites explain {name}"), root());
        let bounds = |start| {
            explanation
                .lines()
                .find_map(|it| it.strip_prefix(start))
                .unwrap()
                .trim()
                .strip_suffix(" folded")
                .unwrap()
                .split_once(" as written, ")
                .unwrap()
        };
        let ((time, folded_time), (space, folded_space)) = (bounds("time:"), bounds("space:"));
        let input = format!("grammars/samples/{}", self.input);
        let model = String::from_iter(
            self.model.iter().map(|it| format!(" --model grammars/samples/{it}")),
        );
        let semiring =
            String::from_iter(self.semiring.iter().map(|it| format!(" --semiring {it}")));
        let commands =
            [format!("cat {input}"), format!("sorites parse {name}{model} {input}{semiring}")];
        let transcript =
            String::from_iter(commands.iter().map(|it| format!("$ {it}\n{}", output(it, root()))));
        let page = format!(
            "# {title}

This ships as `{name}`. See also [its inputs and results](../{about}).

![The inference rules of {name}]({name}.svg)

| [for *n* tokens and *k* labels](index.md) | as written | folded |
| --- | --- | --- |
| time | {time} | {folded_time} |
| space | {space} | {folded_space} |

## A sample

```console
{transcript}```

## The source
{}",
            source(&format!("grammars/{name}.rules"))
        );
        (page, format!("| [{title}]({name}.md) | `{name}` | {folded_time} |\n"))
    }
}

/// A rule file, and then those that it includes.
fn source(path: &str) -> String {
    let text = fs::read_to_string(root().join(path)).unwrap();
    let included = text.lines().filter_map(|it| it.strip_prefix("include ")?.strip_suffix('.'));
    let included = included.map(|name| source(&format!("grammars/common/{name}.rules")));
    format!("\n`{path}`:\n\n```prolog\n{text}```\n{}", String::from_iter(included))
}

#[test]
fn the_gallery_has_every_shipped_algorithm() {
    let listed = families().into_iter().flat_map(|it| it.algorithms).map(|it| it.name);
    let shipped = sorites::algorithms::ALL.iter().map(|it| it.name.to_string());
    assert_eq!(BTreeSet::from_iter(listed), BTreeSet::from_iter(shipped));
}

#[test]
fn the_pages_are_up_to_date() {
    let (mut index, mut contents) = (INTRODUCTION.to_string(), String::new());
    for Family { family, algorithms } in families() {
        index += &format!("\n## {family}\n\n| algorithm | name | time |\n| --- | --- | --- |\n");
        for entry @ Entry { name, title, .. } in &algorithms {
            let ((page, row), picture) =
                (entry.describe(), output(&format!("sorites explain {name} --svg"), root()));
            assert_generated(&format!("gallery/{name}.md"), &page);
            assert_generated(&format!("gallery/{name}.svg"), &picture);
            index += &row;
            contents += &format!("  - [{title}](gallery/{name}.md)\n");
        }
    }
    assert_generated("gallery/index.md", &index);
    let old = fs::read_to_string(root().join("docs/SUMMARY.md")).unwrap();
    let others = String::from_iter(old.split_inclusive('\n').filter(|it| !it.starts_with("  - ")));
    assert_generated(
        "SUMMARY.md",
        &others.replace("(gallery/index.md)\n", &format!("(gallery/index.md)\n{contents}")),
    );
}
