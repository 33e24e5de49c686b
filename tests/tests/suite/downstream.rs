//! A crate outside the workspace is rebuilt when its rule file, an included one or its grammar changes, and told
//! the line of an error.

use std::fs;
use std::path::Path;
use std::process::Command;

const MAIN: &str = r#"
mod built {
    include!(concat!(env!("OUT_DIR"), "/built.rs"));
}

fn main() {
    let inline = sorites::rules!("goal += 1.
        goal += word(_, I, _) INLINE.");
    for algorithm in [built::algorithm(), sorites::include_rules!("included.rules"), inline] {
        let parser = sorites::Parser::new(&algorithm, &sorites::Model::default()).unwrap();
        print!("{} ", parser.value::<sorites::Count>(&parser.input("a b c").unwrap()).unwrap());
    }
}
"#;

const WITH_MODELS: &str = r#"
mod built {
    include!(concat!(env!("OUT_DIR"), "/built.rs"));
}

fn main() {
    for parser in [built::parser(), sorites::include_parser!("built.rules", "included.cfg")] {
        let parser = parser.unwrap();
        print!("{} ", parser.value::<sorites::Count>(&parser.input("a a a").unwrap()).unwrap());
    }
}
"#;

#[test]
fn edits_rebuild_and_errors_point_at_their_line() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream");
    let write = |name: &str, text: &str| fs::write(root.join(name), text).unwrap();
    let run = || {
        let mut cargo = Command::new(env!("CARGO"));
        let output = cargo
            .args(["run", "--quiet", "--offline", "--target-dir", "target"])
            .current_dir(&root)
            .output()
            .unwrap();
        String::from_utf8(if output.status.success() { output.stdout } else { output.stderr })
            .unwrap()
    };
    let assert_reports = |place: &str| {
        let printed = run();
        assert!(
            printed.contains(place) && printed.contains("the variable `Oops` is not bound"),
            "{printed}"
        );
    };

    fs::create_dir_all(root.join("src")).unwrap();
    fs::copy(workspace.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    let dependency = format!(
        "sorites = {{ path = {workspace:?}, default-features = false, features = [\"embed\"] }}"
    );
    let package = "[package]\nname = \"downstream\"\nedition = \"2024\"\n[workspace]\n[profile.dev]\ndebug = false";
    write(
        "Cargo.toml",
        &format!("{package}\n[dependencies]\n{dependency}\n[build-dependencies]\n{dependency}\n"),
    );
    write("build.rs", r#"fn main() { sorites::Build::new().file("built.rules").run().unwrap() }"#);
    write("src/main.rs", &MAIN.replace(" INLINE", ""));
    let (tokens, pairs) = ("goal += word(_, _, _).", "goal += word(_, _, _) * word(_, _, _).");
    write("built.rules", tokens);
    write("included.rules", tokens);
    assert_eq!(run(), "3 3 4 ");

    write("included.rules", pairs);
    assert_eq!(run(), "3 9 4 ");
    write("built.rules", pairs);
    assert_eq!(run(), "9 9 4 ");

    write("src/shared.rules", tokens);
    write("built.rules", "include \"src/shared.rules\".");
    write("included.rules", "include \"src/shared.rules\". goal += 1.");
    assert_eq!(run(), "3 4 4 ");
    write("src/shared.rules", pairs);
    assert_eq!(run(), "9 10 4 ");
    // With the build script at rest, only the macro can notice the edit.
    write("built.rules", tokens);
    assert_eq!(run(), "3 10 4 ");
    write("src/shared.rules", tokens);
    assert_eq!(run(), "3 4 4 ");

    let broken = "% Two good lines.\ngoal += 1.\ngoal += 1 for Oops != a.";
    for file in ["built.rules", "included.rules"] {
        write(file, broken);
        assert_reports(&format!("--> {file}:3:15"));
        write(file, tokens);
    }
    write("src/main.rs", &MAIN.replace("INLINE", "for Oops != a"));
    assert_reports("--> src/main.rs:8:35");

    write(
        "build.rs",
        r#"fn main() { sorites::Build::new().file_with_model("built.rules", "built.cfg").run().unwrap() }"#,
    );
    write("src/main.rs", WITH_MODELS);
    write("built.rules", "include cky.");
    let (left, both) = ("S -> S 'a' | 'a'", "S -> S S | 'a'");
    write("built.cfg", left);
    write("included.cfg", both);
    assert_eq!(run(), "1 2 ");
    write("included.cfg", left);
    assert_eq!(run(), "1 1 ");
    write("built.cfg", both);
    assert_eq!(run(), "2 1 ");
    for file in ["built.cfg", "included.cfg"] {
        write(file, "S -> 'a'\nS -> 'b");
        let printed = run();
        assert!(printed.contains(&format!("{file}:2")), "{printed}");
        write(file, left);
    }
}
