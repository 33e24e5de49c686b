//! A grammar that is compiled in together with its rules, so that the program needs no file.

use std::sync::LazyLock;

use sorites::{Error, Parser};

mod arithmetic {
    include!(concat!(env!("OUT_DIR"), "/arithmetic.rs"));
}

static PARSER: LazyLock<Parser> =
    LazyLock::new(|| arithmetic::parser().expect("the build has checked it"));

/// The tree of an expression such as `x + 2 * y`, if it has one.
pub fn tree(expression: &str) -> Result<Option<String>, Error> {
    let best = PARSER.best(&PARSER.input(expression)?)?;
    Ok(best.and_then(|best| best.tree().map(ToString::to_string)))
}

#[test]
fn trees() {
    let trees =
        ["x + 2 * y", "x ^ 2 ^ y", "( x + y ) * 2", "x + * y"].map(|it| (it, tree(it).unwrap()));
    insta::assert_debug_snapshot!(trees);
}

/// The macro does the same with no build script. It needs the feature `embed`.
#[test]
fn in_place() {
    let parser = sorites::include_parser!("src/arithmetic.rules", "src/arithmetic.cfg").unwrap();
    let best = parser.best(&parser.input("y").unwrap()).unwrap().unwrap();
    assert_eq!(best.tree().unwrap().to_string(), "(Sum (Product (Power (Atom y))))");
    assert_eq!(parser.warnings(), []);
}
