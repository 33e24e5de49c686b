//! Kneser-Ney smoothing and the ARPA format.

use sorites::LanguageModel;

const BIGRAMS: &str = include_str!("../../../grammars/samples/translate.arpa");

/// By hand, with discounts of 0.5 and 1. Words follow 1 (`a`), 1 (`b`) and 2 (`</s>`) others, so they keep 1/8, 1/8 and
/// 1/4, and share 1/2 with `<unk>`. Then `<s> a` has 1/2 + 1/2 × 1/4, `a b` has 1/4 + 1/2 × 1/4, and `b </s>` has 1/2 + 1/2 × 3/8.
#[test]
fn a_small_corpus_gives_the_probabilities_of_the_formula() {
    let model = LanguageModel::estimate(["a b", "a"], 2).unwrap();
    let has = |sentence: &str, expected: f64| {
        (model.log_probability(sentence) - expected.ln()).abs() < 1e-6
    };
    assert!(has("a b", 0.625 * 0.375 * 0.6875));
    assert!(has("heron", 0.5 * 0.125 * 0.375));
}

#[test]
fn a_model_survives_its_own_file() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut sentence = |_| {
        String::from_iter(
            (0..random.usize(..9)).map(|_| format!("w{} ", random.u8(..6) * random.u8(..6))),
        )
    };
    let sentences = Vec::from_iter((0..400).map(&mut sentence));
    let model = LanguageModel::estimate(&sentences[..300], 4).unwrap();
    let again = LanguageModel::from_text("again", &model.to_arpa()).unwrap();
    assert!(sentences.iter().all(|it| model.log_probability(it) == again.log_probability(it)));
}

#[test]
fn other_tools_may_space_and_order_a_file_as_they_like() {
    let score = |text: &str| {
        LanguageModel::from_text("model", text).unwrap().log_probability("le héron gris nage")
    };
    let variants = [
        BIGRAMS.replace('\t', "  "),
        BIGRAMS.replace('\n', "\r\n"),
        BIGRAMS.replace("\n\n", "\n").replace("ngram 1=", "ngram  1 = "),
        format!("\u{feff}made by hand\n\n{}", BIGRAMS.replace("0\t<s>", "-inf\t<s>").trim_end()),
    ];
    assert!(variants.iter().all(|it| score(it) == score(BIGRAMS)));
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for (end, _) in BIGRAMS.trim_end().char_indices().skip("\\data\\".len()) {
        let error = LanguageModel::from_text("model", &BIGRAMS[..end]).unwrap_err().to_string();
        assert!(error.contains("cut short"), "{error}");
    }
}

#[test]
fn a_file_in_latin_1_is_not_misread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Vec::from_iter(BIGRAMS.chars().map(|it| it as u8))).unwrap();
    let error = LanguageModel::read(&file).unwrap_err().to_string();
    assert!(error.contains(":12: this line is not UTF-8 text"), "{error}");
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    for (old, new, expected) in [
        ("\\data\\", "data", "model:1: this is no ARPA file"),
        ("ngram 2=5", "ngram 3=5", "model:3: expected `ngram 2=COUNT`"),
        ("ngram 2=5", "ngram 2=99999999999999", "model:22: the header has 99999999999999 2-grams"),
        ("-0.3\tle héron", "-0.3\tle chat", "model:18: `chat` is not among the 1-grams"),
        ("-0.3\tle héron", "-0.3\t<s> le", "model:18: `<s> le` is listed twice"),
        ("-0.3\tle héron", "0.3\tle héron", "model:18: 0.3 is above 0"),
        ("-0.3\tle héron", "NaN\tle héron", "model:18: expected a logarithm, found `NaN`"),
        ("-0.3\tle héron", "-0.3\tle", "model:18: expected a logarithm, 2 of the words"),
        ("</s>", "stop", "model:22: the model has no 1-gram for `</s>`"),
    ] {
        let error =
            LanguageModel::from_text("model", &BIGRAMS.replace(old, new)).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}
