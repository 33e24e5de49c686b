//! Rules compiled in place: one set written inline, and one from a file.

use sorites::{Algorithm, Count, Error, Model, Parser};

/// Whether the brackets in a line of tokens are balanced.
pub fn is_balanced(line: &str) -> Result<bool, Error> {
    let algorithm = sorites::rules!(
        r#"
        balanced(I, I).
        balanced(I, L) :- word("(", I, A), balanced(A, B), word(")", B, K), balanced(K, L).
        goal :- balanced(0, N), end(N).
        "#
    );
    Ok(count(&algorithm, line)? == Count::from(1))
}

/// In how many ways a line can be cut into runs of equal tokens.
pub fn segmentations(line: &str) -> Result<Count, Error> {
    count(&sorites::include_rules!("src/segments.rules"), line)
}

fn count(algorithm: &Algorithm, line: &str) -> Result<Count, Error> {
    let parser = Parser::new(algorithm, &Model::default())?;
    parser.value(&parser.input(line)?)
}

#[test]
fn inline_rules() {
    assert!(is_balanced("( ( ) ( ) ) ( )").unwrap());
    assert!(!is_balanced("( ) ) (").unwrap());
}

#[test]
fn rules_from_a_file() {
    // Each of the three places between equal tokens is cut or not.
    assert_eq!(segmentations("one one one two two").unwrap(), Count::from(8));
}
