//! The aligner as a library. The command has its own tests.

use sorites::Model;
use sorites::align::{Accuracy, Aligner, Bitext, Decoding, Gold, Method};
use sorites_tests::assert_close;

fn bitext(text: &str) -> Bitext {
    Bitext::from_reader("bitext", text.as_bytes()).unwrap()
}

fn trained(name: &str) -> Aligner {
    let bitext = Bitext::open("../grammars/samples/bitext.txt").unwrap();
    Aligner::train(Method::named(name).unwrap(), None, &bitext, |_| ()).unwrap()
}

fn links(aligner: &Aligner, line: &str, decoding: Decoding) -> Vec<(usize, usize)> {
    let pair = bitext(line).pairs().unwrap().next().unwrap().unwrap();
    let [first, second] = pair.sides();
    aligner.align(&first, &second, decoding).unwrap().expect("it has a parse")
}

#[test]
fn the_other_methods_align_around_words_that_they_have_not_seen() {
    for name in Method::names().filter(|&name| name != "two_way_hmm") {
        let aligner = trained(name);
        for decoding in [Decoding::Likely, Decoding::Posterior(0.5), Decoding::Viterbi] {
            // `héron` is known, but not as a word of the first side.
            let found = links(&aligner, "héron so a fish ||| un poisson quoi", decoding);
            assert_eq!(found, [(2, 0), (3, 1)], "{name}, {decoding:?}");
        }
    }
}

#[test]
fn the_default_links_unseen_words_by_their_place() {
    let found =
        links(&trained("two_way_hmm"), "the Loire heron ||| le Loire héron", Decoding::Likely);
    assert_eq!(found, [(0, 0), (1, 1), (2, 2)]);
}

#[test]
fn a_pair_with_no_likely_link_gets_its_likeliest() {
    let model = Model::from_text(
        "model",
        r#"lex("a", "x") = 0.1. lex("b", "x") = 0.2. lex([], "x") = 0.7."#,
    );
    let aligner = Aligner::new(Method::named("ibm1").unwrap(), &model.unwrap()).unwrap();
    assert_eq!(links(&aligner, "a b ||| x", Decoding::Likely), [(1, 0)]);
    assert_eq!(links(&aligner, "a b ||| x", Decoding::Posterior(0.35)), []);
}

#[test]
fn only_spaces_and_tabs_separate_tokens() {
    let pair = bitext("10\u{a0}000\tfish  ||| 10\u{202f}000 poissons\r\n").pairs().unwrap().next();
    assert_eq!(pair.unwrap().unwrap().sides(), [["10␣000", "fish"], ["10␣000", "poissons"]]);
}

#[test]
fn accuracy_counts_sure_and_possible_links() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "0-0 1?1 1p0 2-2\n0-0\n").unwrap();
    let gold = Gold::read(&file, &bitext(&"a b c ||| x y z\n".repeat(3))).unwrap();
    let mut accuracy = Accuracy::default();
    for (line, found) in [(1, &[(0, 0), (1, 1), (2, 1)][..]), (2, &[(0, 0)]), (3, &[(1, 1)])] {
        gold.score(line, found, &mut accuracy);
    }
    assert_close(accuracy.precision(), 3.0 / 4.0);
    assert_close(accuracy.recall(), 2.0 / 3.0);
    assert_close(accuracy.error_rate(), 1.0 - 5.0 / 7.0);
}

/// This file was saved in version 1 of its format, and every later release must open it.
#[test]
fn a_stored_aligner_of_version_1_opens() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/aligner-1.facts");
    let method = Method::saved_in(path, None).unwrap();
    assert_eq!(method.beam, Some(7));
    let aligner = Aligner::new(method, &Model::read(path).unwrap()).unwrap();
    assert_eq!(links(&aligner, "grey heron ||| héron gris", Decoding::Likely), [(0, 1), (1, 0)]);
}

#[test]
fn a_stored_aligner_of_version_2_opens_and_folds_case() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/aligner-2.facts");
    let aligner =
        Aligner::new(Method::saved_in(path, None).unwrap(), &Model::read(path).unwrap()).unwrap();
    assert_eq!(links(&aligner, "Grey HERON ||| HÉRON Gris", Decoding::Likely), [(0, 1), (1, 0)]);
}

/// Its stems are those of `grey heron` and `héron gris`.
#[test]
fn a_stored_aligner_of_version_3_opens_and_reads_words_by_their_stems() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/aligner-3.facts");
    let aligner =
        Aligner::new(Method::saved_in(path, None).unwrap(), &Model::read(path).unwrap()).unwrap();
    assert_eq!(
        links(&aligner, "Greyish herons ||| Hérons grisâtres", Decoding::Likely),
        [(0, 1), (1, 0)]
    );
}

/// Each name occurs once, so nothing but its spelling tells against the order of the words.
#[test]
fn words_that_are_spelt_alike_are_linked() {
    let line = "petrov kuznetsov ||| кузнецов петров";
    let text = std::fs::read_to_string("../grammars/samples/bitext.txt").unwrap() + line;
    let found = [true, false].map(|uses_spelling| {
        let mut method = Method::default();
        method.uses_spelling = uses_spelling;
        links(
            &Aligner::train(method, None, &bitext(&text), |_| ()).unwrap(),
            line,
            Decoding::Likely,
        )
    });
    assert_eq!(found, [[(0, 1), (1, 0)], [(0, 0), (1, 1)]]);
}
