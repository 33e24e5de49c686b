//! Conditional likelihood, against enumeration, finite differences and closed forms.

use sorites::{Algorithm, Corpus, Error, FitSettings, Fitter, Model, Parser, algorithms};
use sorites_tests::{assert_close, cases};

use crate::best;

fn try_fitter(
    algorithm: &Algorithm,
    model: &str,
    text: &str,
    settings: FitSettings,
) -> Result<Fitter, Error> {
    let corpus = Corpus::from_reader("corpus", text.as_bytes())?;
    Fitter::new(algorithm, Model::from_text("model", model)?, &corpus, settings, |_| ())
}

fn fitter(algorithm: &Algorithm, model: &str, text: &str) -> Fitter {
    try_fitter(algorithm, model, text, FitSettings::default()).unwrap()
}

fn finished(mut fitter: Fitter) -> Model {
    while fitter.step().unwrap().is_some() {}
    fitter.model()
}

fn weight(model: &Model, fact: &str) -> f64 {
    model.facts().find(|it| it.to_string() == fact).unwrap().weight()
}

fn unpenalised() -> FitSettings {
    let mut settings = FitSettings::default();
    (settings.l2, settings.tolerance) = (0.0, 1e-14);
    settings
}

/// Eight tags make the transitions a matrix for the vector kernel.
fn chain() -> Vec<(String, f64)> {
    let tags = || "abcdefgh".chars();
    let own = |t| {
        [
            format!("first({t})"),
            format!("last({t})"),
            format!("emission({t}, \"x\")"),
            format!("emission({t}, \"y\")"),
        ]
    };
    let moves = tags().flat_map(|s| tags().map(move |t| format!("transition({s}, {t})")));
    let facts = tags().flat_map(own).chain(moves).filter(|it| it != "transition(c, d)");
    facts.zip(0..).map(|(fact, at)| (fact, f64::from(at).sin().exp())).collect()
}

fn spelt(facts: &[(String, f64)]) -> String {
    facts.iter().map(|(fact, weight)| format!("{fact} = {weight:?}.\n")).collect()
}

#[test]
fn the_likelihood_of_a_crf_is_the_share_of_the_gold_among_all_taggings() {
    let (facts, tags) = (chain(), || "abcdefgh".chars());
    let of = |fact: String| facts.iter().find(|it| it.0 == fact).map_or(0.0, |it| it.1);
    let path = |s, t, u| {
        let words = [(s, 'x'), (t, 'y'), (u, 'x')]
            .map(|(tag, word)| format!("emission({tag}, \"{word}\")"));
        let rest = [
            format!("first({s})"),
            format!("transition({s}, {t})"),
            format!("transition({t}, {u})"),
            format!("last({u})"),
        ];
        words.into_iter().chain(rest).map(of).product::<f64>()
    };
    let all: f64 = tags()
        .flat_map(|s| tags().flat_map(move |t| tags().map(move |u| (s, t, u))))
        .map(|(s, t, u)| path(s, t, u))
        .sum();
    let partly: f64 = tags().map(|t| path('b', t, 'h')).sum();
    for algorithm in cases::named("crf").engines() {
        for (gold, expected) in [
            ("b a h", path('b', 'a', 'h')),
            ("tag(1, b) tag(2,a) tag(3, h)", path('b', 'a', 'h')),
            ("b _ h", partly),
        ] {
            assert_close(
                fitter(&algorithm, &spelt(&facts), &format!("x y x ||| {gold}")).log_likelihood(),
                (expected / all).ln(),
            );
        }
    }
}

#[test]
fn the_gradient_equals_finite_differences() {
    let listed = |text: &str| {
        Vec::from_iter(
            text.split("; ").zip(1..).map(|(it, at)| (it.to_string(), 0.1 + 0.03 * f64::from(at))),
        )
    };
    let cases = [
        ("crf", chain(), "x y x y ||| a b b h\ny ||| c\nx x ||| _ d"),
        (
            "cky",
            listed(
                r#"start(s); rule(s, [s, s]); rule(s, [s, t, s]); rule(s, [t]); rule(t, [s]); rule(s, ["x"]); rule(t, ["x"])"#,
            ),
            "x x x ||| (s (s x) (t x) (s x))\nx x ||| (s (s x) (s (t x)))",
        ),
        (
            "edit_distance",
            listed("copy; substitute; delete; insert"),
            "x y ||| y ||| 1-0\nx ||| y |||",
        ),
        (
            "scored_conditions",
            listed(r#"lex(a, "x"); lex(b, "x"); pair(a, b); pair(b, b); bonus("x")"#),
            "x ||| x x ||| 0-1:2 1-2:3 0-2 ||| * ||| 2 1",
        ),
    ];
    for (name, facts, text) in cases {
        for algorithm in cases::named(name).engines() {
            let gradient = fitter(&algorithm, &spelt(&facts), text).gradient().to_vec();
            assert!(gradient.iter().any(|slope| slope.abs() > 0.01), "{name}");
            for (at, slope) in gradient.iter().enumerate().take(facts.len()) {
                let [above, below] = [1e-5, -1e-5].map(|step| {
                    let mut facts = facts.clone();
                    facts[at].1 *= f64::exp(step);
                    fitter(&algorithm, &spelt(&facts), text).log_likelihood()
                });
                assert!((slope - (above - below) / 2e-5).abs() < 1e-7, "{name}: {}", facts[at].0);
            }
        }
    }
}

const COIN: &str = "fixed odds(_). side(T, 1) += choose(T, W) * odds(T) * word(W, 0, _). goal += side(_, N) * end(N). output tag(J, T) from side(T, J).";

/// `yes` comes up 3 times in 4 for `x`, and 9 in 10 for `y`, whose feature has twice the value. One
/// coefficient of ln 3 fits both, and so tells of `z`, which the corpus lacks.
#[test]
fn facts_share_the_coefficients_of_their_features() {
    let model = r#"odds(yes). odds(no). choose(yes, "x"). choose(yes, "y"). choose(yes, "z") = 2. choose(no, "x"). choose(no, "y").
        feature(f, choose(yes, "x")). feature(f, choose(yes, "y")) = 2. feature(f, choose(yes, "z")) = 3.
        feature(g, choose(no, "x")) = 0. feature(g, choose(no, "y")) = 0."#;
    let text = "x ||| yes\n".repeat(3) + &"y ||| yes\n".repeat(9) + "x ||| no\ny ||| no";
    let fitter =
        try_fitter(&sorites::interpret("coin", COIN).unwrap(), model, &text, unpenalised())
            .unwrap();
    assert!(fitter.warnings().is_empty());
    let model = finished(fitter);
    assert!((weight(&model, r#"choose(yes, "z")"#) - 2.0 * 27.0).abs() < 1e-3);
    assert_eq!([weight(&model, "odds(yes)"), weight(&model, r#"choose(no, "x")"#)], [1.0; 2]);
}

/// With one example of `yes`, the coefficients are c and -c, where c = 1 / (1 + exp(2c)).
#[test]
fn the_penalty_holds_the_coefficients_back() {
    let model = r#"odds(yes). odds(no). choose(yes, "x"). choose(no, "x")."#;
    let model = finished(fitter(&sorites::interpret("coin", COIN).unwrap(), model, "x ||| yes"));
    let coefficient = weight(&model, r#"choose(yes, "x")"#).ln();
    assert!((coefficient - 1.0 / (1.0 + f64::exp(2.0 * coefficient))).abs() < 1e-4);
}

#[test]
fn an_unknown_word_is_tagged_by_its_ending_in_any_script() {
    let mut settings = FitSettings::default();
    settings.unknown = Some("UNK".into());
    let text = "читать ||| verb\nписать ||| verb\nкнига ||| noun\nдорога ||| noun";
    let model = finished(try_fitter(&algorithms::crf(), "", text, settings).unwrap());
    let parser = Parser::new(&algorithms::crf(), &model).unwrap().with_unknown("UNK").unwrap();
    assert_eq!(
        ["знать", "нога"].map(|it| best(&parser, it).outputs().unwrap().concat()),
        ["tag(1, verb)", "tag(1, noun)"]
    );
}

#[test]
fn a_checkpoint_of_version_1_is_resumed_and_one_for_another_corpus_is_refused() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/stored/fit-checkpoint-1.json");
    let mut resumed = fitter(&algorithms::crf(), "", "x y ||| a b\n");
    let mut unbroken = fitter(&algorithms::crf(), "", "x y ||| a b\n");
    resumed.resume(path).unwrap();
    (0..2).for_each(|_| _ = unbroken.step().unwrap());
    assert_close(resumed.log_likelihood(), unbroken.log_likelihood());
    assert_eq!(resumed.step().unwrap().unwrap().iteration, 3);
    let error = fitter(&algorithms::crf(), "", "x y ||| b a").resume(path).unwrap_err();
    assert!(error.to_string().contains("another model or corpus"));
}

/// Three of four examples choose `a`, so the best weights give it three times the weight of `b`.
#[test]
fn an_output_that_depends_only_on_the_facts_of_an_example_is_held_to_the_gold() {
    let rules = "input facts(option/1).  chosen(X) += option(X) * weight(X).  goal += chosen(_).  output is(X) from chosen(X).";
    let corpus =
        ["a", "a", "b", "a"].map(|it| format!("option(a). option(b). ||| is({it})\n")).concat();
    let algorithm = sorites::from_rules("rules", rules).unwrap();
    let model =
        finished(try_fitter(&algorithm, "weight(a). weight(b).", &corpus, unpenalised()).unwrap());
    assert!((weight(&model, "weight(a)") / weight(&model, "weight(b)") - 3.0).abs() < 1e-2);
}

#[test]
fn malformed_gold_gets_its_line_and_cause() {
    let cases = [
        (algorithms::crf(), "", "x ||| a\nx y"),
        (algorithms::crf(), "", "x ||| a\n\nx y ||| a"),
        (algorithms::cky(), "S -> 'x'", "x ||| (S x"),
        (algorithms::cky(), "S -> 'x'", "x ||| (T x)"),
        (algorithms::cky(), "S -> 'x'", "1\tx\t_\t_\t_\t_\t0\t_\t_\t_"),
        (algorithms::dmv(), "", "x y ||| 2 root"),
        (algorithms::edit_distance(), "copy.", "x ||| x ||| 0:0"),
        (algorithms::eisner(), "", "x ||| 0"),
        (algorithms::rtg(), "", "x ||| y"),
    ];
    let errors = cases.map(|(rules, model, text)| {
        try_fitter(&rules, model, text, FitSettings::default()).unwrap_err().to_string()
    });
    insta::assert_snapshot!(errors.join("\n"));
}
