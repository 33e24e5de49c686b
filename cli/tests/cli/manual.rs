//! The transcripts in the README and the manual are what the commands print.

use std::fs;

use crate::{root, run, sorites};

#[test]
fn transcripts_are_true() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages.chain([root().join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        let blocks =
            text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for transcript in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, expected) = transcript.split_once('\n').unwrap_or((transcript, ""));
            let arguments = command
                .strip_prefix("sorites ")
                .or(command.strip_prefix("cargo run --release -- "))
                .unwrap();
            let outcome = run(&mut sorites(arguments));
            assert_eq!(
                (outcome.stderr + &outcome.stdout).trim(),
                expected.trim(),
                "{}: {command}",
                page.display()
            );
            commands += 1;
        }
    }
    assert!(commands > 0);
}
