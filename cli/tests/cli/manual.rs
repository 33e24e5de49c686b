//! The transcripts in the README and the manual are what the commands print.

use std::fs;
use std::path::Path;

use crate::{root, run, sorites};

/// The pages that write their own files.
const SELF_CONTAINED: [&str; 2] = ["docs/tutorial.md", "docs/language.md"];

#[test]
fn transcripts_are_true() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| !SELF_CONTAINED.iter().any(|it| page.ends_with(it)));
    let commands = pages.chain([root().join("README.md")]).map(|page| follow(&page, root()));
    assert!(commands.sum::<usize>() > 0);
}

#[test]
fn the_tutorial_and_the_language_work_from_an_empty_folder() {
    for page in SELF_CONTAINED {
        assert!(follow(&root().join(page), tempfile::tempdir().unwrap().path()) > 0);
    }
}

/// Saves each block that is marked `file=NAME`, runs each `console` block, and counts the commands.
fn follow(page: &Path, folder: &Path) -> usize {
    let (text, mut commands) = (fs::read_to_string(page).unwrap(), 0);
    for block in text.split("```").skip(1).step_by(2) {
        let (mark, contents) = block.split_once('\n').unwrap();
        if let Some((_, name)) = mark.split_once(" file=") {
            fs::write(folder.join(name), contents).unwrap();
        }
        for transcript in block.split("\n$ ").skip(1).filter(|_| mark == "console") {
            let (command, expected) = transcript.split_once('\n').unwrap_or((transcript, ""));
            let printed = output(&command.replace("cargo run --release --", "sorites"), folder);
            assert_eq!(printed.trim(), expected.trim(), "{}: {command}", page.display());
            commands += 1;
        }
    }
    commands
}

fn output(command: &str, folder: &Path) -> String {
    let words = shlex::split(command).unwrap();
    let mut program = match &*words[0] {
        "cat" => return fs::read_to_string(folder.join(&words[1])).unwrap(),
        "sorites" => sorites(""),
        built => assert_cmd::Command::new(folder.join(built)),
    };
    let outcome = run(program.current_dir(folder).args(&words[1..]));
    // These depend on what the cache holds, and on how busy the machine is.
    let is_kept = |line: &&str| !line.starts_with("note: ") || !line.contains("compil");
    String::from_iter(outcome.stderr.split_inclusive('\n').filter(is_kept)) + &outcome.stdout
}
