//! A rule file compiled by `build.rs`.

use sorites::{Error, Model, Parser};

mod segmenter {
    include!(concat!(env!("OUT_DIR"), "/segmenter.rs"));
}

/// The likeliest words that spell `text`, or none if no words do.
pub fn segment(model: &Model, text: &str) -> Result<Vec<String>, Error> {
    let parser = Parser::new(&segmenter::algorithm(), model)?;
    let letters: Vec<_> = text.chars().map(String::from).collect();
    let best = parser.best(&parser.input_from_tokens(&[letters])?)?;
    let words = best.iter().filter_map(|best| best.tree()).flat_map(|tree| tree.constituents());
    Ok(words.map(|(word, _)| word.to_string()).collect())
}

#[test]
fn the_likelier_words_win() {
    let facts = r#"
        unigram(no, ["n", "o"]) = 0.3.
        unigram(now, ["n", "o", "w"]) = 0.3.
        unigram(here, ["h", "e", "r", "e"]) = 0.3.
        unigram(where, ["w", "h", "e", "r", "e"]) = 0.1.
    "#;
    let model = Model::from_text("words", facts).unwrap();
    assert_eq!(segment(&model, "nowhere").unwrap(), ["now", "here"]);
}

#[test]
fn snapshots() {
    let rules = include_str!("segmenter.rules");
    insta::assert_snapshot!("code", sorites::snapshot::code(rules).unwrap());
    insta::assert_snapshot!("plan", sorites::snapshot::plan(rules).unwrap());

    let facts = r#"unigram(a, ["a"]) = 0.5. unigram(aa, ["a", "a"]) = 0.5."#;
    let model = Model::from_text("words", facts).unwrap();
    let results = sorites::snapshot::results(&segmenter::algorithm(), &model, "a a a a\na b");
    insta::assert_snapshot!("results", results.unwrap());
}
