//! The transcripts in the README and the manual are what the commands print, and so are the pictures.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{root, run, sorites};

fn pages(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

/// A page that writes its own files is followed in an empty folder, and any other in the checkout.
#[test]
fn transcripts_are_true() {
    let mut commands = 0;
    for page in pages(&root().join("docs")).into_iter().chain([root().join("README.md")]) {
        let (text, empty) = (fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        commands +=
            follow(&page, &text, if text.contains(" file=") { empty.path() } else { root() });
    }
    assert!(commands > 60);
}

#[test]
fn the_contents_list_every_page() {
    let docs = root().join("docs");
    let contents = fs::read_to_string(docs.join("SUMMARY.md")).unwrap();
    for page in pages(&docs).iter().filter(|it| !it.ends_with("SUMMARY.md")) {
        let path = page.strip_prefix(&docs).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(contents.contains(&format!("({path})")), "{path}");
    }
}

/// Asserts that a file of the manual holds this text, or writes it under `INSTA_UPDATE=always`.
pub fn assert_generated(path: &str, text: &str) {
    let path = root().join("docs").join(path);
    if std::env::var("INSTA_UPDATE").is_ok_and(|it| it == "always") {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
    }
    assert_eq!(fs::read_to_string(&path).unwrap_or_default(), text, "{}", path.display());
}

/// Saves each block that is marked `file=NAME`, runs each `console` block, and counts the commands. What a
/// command sends to a file must be the picture of that name.
fn follow(page: &Path, text: &str, folder: &Path) -> usize {
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (mark, contents) = block.split_once('\n').unwrap();
        if let Some((_, name)) = mark.split_once(" file=") {
            fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            fs::write(folder.join(name), contents).unwrap();
        }
        for transcript in block.split("\n$ ").skip(1).filter(|_| mark == "console") {
            let (command, expected) = transcript.split_once('\n').unwrap_or((transcript, ""));
            let command = command.replace("cargo run --release --", "sorites");
            match command.split_once(" > ") {
                Some((command, name)) => {
                    assert_generated(&format!("pictures/{name}"), &output(command, folder))
                }
                None => assert_eq!(
                    output(&command, folder).trim(),
                    expected.trim(),
                    "{}: {command}",
                    page.display()
                ),
            }
            commands += 1;
        }
    }
    commands
}

/// What a command prints, with its messages first.
pub fn output(command: &str, folder: &Path) -> String {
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
