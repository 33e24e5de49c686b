//! EM and its variants, against updates worked out by hand.

use std::collections::BTreeMap;

use sorites::{Algorithm, Corpus, Counts, Error, Iteration, Model, Settings, Trainer, algorithms};
use sorites_tests::{assert_close, cases, random};

fn corpus(text: &str) -> Corpus {
    Corpus::from_reader("corpus", text.as_bytes()).unwrap()
}

fn settings(iterations: usize, change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.iterations = iterations;
    change(&mut settings);
    settings
}

fn trainer(model: &str, corpus: Corpus, settings: Settings) -> Trainer {
    Trainer::new(&algorithms::cky(), Model::from_text("model", model).unwrap(), corpus, settings)
        .unwrap()
}

fn finish(trainer: &mut Trainer) -> Vec<Iteration> {
    std::iter::from_fn(|| trainer.step(|_| ()).unwrap()).collect()
}

fn weights(trainer: &Trainer) -> BTreeMap<String, f64> {
    trainer.model().facts().map(|fact| (fact.to_string(), fact.weight())).collect()
}

/// `x` is an `a` three times in four, and `y` is always a `b`. Nothing uses `c`.
const MIXTURE: &str =
    "s -> a [0.6] | b [0.4]\na -> 'x' [1]\nb -> 'x' [0.5] | 'y' [0.5]\nc -> 'x' [0.3] | 'y' [0.9]";

/// The weights of `s -> a` and of `b -> 'x'` after one iteration.
fn update(corpus: Corpus, change: impl FnOnce(&mut Settings)) -> [f64; 2] {
    let mut trainer = trainer(MIXTURE, corpus, settings(1, change));
    finish(&mut trainer);
    let weights = weights(&trainer);
    assert_eq!((weights["rule(c, [\"x\"])"], weights["rule(c, [\"y\"])"]), (0.3, 0.9));
    [weights["rule(s, [a])"], weights["rule(b, [\"x\"])"]]
}

#[test]
fn each_variant_makes_its_own_update() {
    let assert_update = |found: [f64; 2], expected: [f64; 2]| {
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected))
    };
    let plain = [1.5 / 3.0, 0.5 / 1.5];
    assert_update(update(corpus("x\nx\ny"), |_| ()), plain);
    assert_update(update(corpus("2 x\n1\ty\n0 y").weighted(), |_| ()), plain);
    assert_update(update(corpus("x\nx\ny"), |it| it.prior = 0.5), [2.0 / 4.0, 1.0 / 2.5]);
    assert_update(update(corpus("x\nx\ny"), |it| it.reserve = 1.0), [1.5 / 4.0, 0.5 / 2.5]);
    assert_update(update(corpus("x\nx\ny"), |it| it.viterbi = true), [2.0 / 3.0, 0.0]);
    // ψ(4) - ψ(2) = 1/2 + 1/3, and ψ(5/2) - ψ(1) = 8/3 - 2 ln 2.
    let variational = [(-5.0_f64 / 6.0).exp(), 4.0 * (-8.0_f64 / 3.0).exp()];
    assert_update(
        update(corpus("x\nx\ny"), |it| (it.prior, it.variational) = (0.5, true)),
        variational,
    );
    // One batch, half way from the first weights to its counts.
    assert_update(
        update(corpus("x\nx\ny"), |it| (it.batch, it.step_decay) = (Some(3), 1.0)),
        [2.1 / 4.0, 1.0 / 2.5],
    );
}

#[test]
fn stepwise_em_updates_after_each_batch() {
    let mut trainer = trainer(
        "s -> 'x' [0.5] | 'y' [0.5]",
        corpus("x\ny"),
        settings(1, |it| (it.batch, it.step_decay) = (Some(1), 1.0)),
    );
    // The counts go from (1/2, 1/2) to (5/4, 1/4), and then to (5/6, 5/6).
    assert_close(finish(&mut trainer)[0].log_likelihood, (0.5_f64 / 6.0).ln());
    assert_close(weights(&trainer)["rule(s, [\"x\"])"], 0.5);
}

#[test]
fn em_never_lowers_the_likelihood_and_the_engines_agree() {
    for case in cases::all().filter(|case| case.rules.contains("normalize")) {
        let engines = case.engines();
        random::check(case, 60, 4, |sample| {
            let curve = |algorithm: &Algorithm| -> Result<Vec<f64>, Error> {
                // A random start is normalised, which the sample is not.
                let settings = settings(6, |it| it.random_start = true);
                let mut trainer = Trainer::new(
                    algorithm,
                    sample.model(),
                    corpus(&sample.lines.join("\n")),
                    settings,
                )?;
                std::iter::from_fn(|| trainer.step(|_| ()).transpose())
                    .map(|iteration| Ok(iteration?.log_likelihood))
                    .collect()
            };
            let [generated @ .., Ok(interpreted)] = engines.each_ref().map(curve) else { return 0 };
            for compiled in generated.map(Result::unwrap) {
                // Agreement is not EM, and promises nothing of the likelihood.
                let rises = compiled.windows(2).all(|pair| pair[1] >= pair[0] - 1e-7);
                assert!(rises || case.rules.contains("\nagree "), "{compiled:?}");
                compiled.iter().zip(&interpreted).for_each(|(&compiled, interpreted)| {
                    assert!((compiled - interpreted).abs() < 1e-6)
                });
            }
            1
        });
    }
}

#[test]
fn examples_with_no_parse_are_reported_and_left_out() {
    let (mut trainer, mut skipped) =
        (trainer(MIXTURE, corpus("x\n\nz\ny"), Settings::default()), Vec::new());
    let iteration = trainer.step(|progress| {
        skipped.extend(progress.skipped.map(|why| format!("{}: {why}", progress.line)))
    });
    let iteration = iteration.unwrap().unwrap();
    assert_eq!(
        (iteration.skipped, skipped.join("; ").as_str()),
        (2, "2: the line is empty; 3: unknown word \"z\"")
    );
    assert_close(iteration.log_likelihood, (0.8_f64 * 0.2).ln());

    let mut hopeless = self::trainer(MIXTURE, corpus("z"), Settings::default());
    assert!(matches!(hopeless.step(|_| ()), Err(Error::CannotTrain(_))));
    assert!(weights(&hopeless).values().all(|weight| weight.is_finite()));
}

#[test]
fn a_grammar_without_weights_starts_uniform() {
    let mut trainer = trainer("s -> s | 'x' | 'y' | 'z'", corpus("x"), settings(1, |_| ()));
    assert_close(finish(&mut trainer)[0].log_likelihood, (1.0_f64 / 3.0).ln());
}

#[test]
fn init_rules_count_over_the_corpus() {
    let rules = "input tokens(e, e_end). input tokens(f, f_end). normalize t(E, _), jump(E, _).
        init t(E, [F]) += e(E, _, _) * f(F, _, _).
        init jump(E, J - I) += 0.5 * e(E, I, _) * f(\"X\", J, _).
        goal += t(E, [F]) * e(E, I, _) * f(F, J, _) * jump(E, J - I).";
    let algorithm = sorites::interpret("rules", rules).unwrap();
    let trainer = Trainer::new(
        &algorithm,
        Model::default(),
        corpus("3 a ||| X\n1 b a ||| X Y").weighted(),
        Settings::default(),
    );
    let expected = [
        ("jump(\"a\", -1)", 0.5 / 7.0),
        ("jump(\"a\", 0)", 1.5 / 7.0),
        ("jump(\"b\", 0)", 0.2),
        ("t(\"a\", [\"X\"])", 4.0 / 7.0),
        ("t(\"a\", [\"Y\"])", 1.0 / 7.0),
        ("t(\"b\", [\"X\"])", 0.4),
        ("t(\"b\", [\"Y\"])", 0.4),
    ];
    let found = weights(&trainer.unwrap());
    assert_eq!(found.keys().collect::<Vec<_>>(), expected.map(|fact| fact.0));
    found.values().zip(expected).for_each(|(&found, (_, weight))| assert_close(found, weight));
}

/// Rules that see only words are run over tallies, and one that names a position on each example.
#[test]
fn init_rules_give_the_same_facts_by_either_route() {
    let inits = "init t(K, E, F) += 2 * e(E, AT, _) * f(F, _, _) * scale(K) for E != F PLACED.
        init t(k, E, []) += e(E, AT, _) * f(_, _, _) for kind(_) PLACED.
        init t(k, E, F) += f(F, _, _) * e(E, AT, _) * scale(_) for E = F PLACED.
        init u(E, F, G) += e(E, AT, _) * e(F, _, _) * f(G, _, _) for kind(k) PLACED.";
    let [tallied, interpreted] = [["_", ""], ["I", ", I >= 0"]].map(|[at, placed]| {
        let rules = format!(
            "input tokens(e, e_end). input tokens(f, f_end). normalize v(_). kind(k). kind(l).
             goal += t(_, _, _) * u(_, _, _) * v(_). {}",
            inits.replace("AT", at).replace("PLACED", placed)
        );
        let model = Model::from_text("model", "v(a). scale(k) = 0.5. scale(l) = 3.").unwrap();
        let corpus =
            corpus("3 a b a ||| a c\n1 b ||| c c\n2 ((('a', -1, 1), ('d', -2, 1)),) ||| c")
                .weighted();
        let algorithm = sorites::interpret("rules", &rules).unwrap();
        weights(&Trainer::new(&algorithm, model, corpus, Settings::default()).unwrap())
    });
    assert_eq!(Vec::from_iter(tallied.keys()), Vec::from_iter(interpreted.keys()));
    tallied.values().zip(interpreted.values()).for_each(|(&a, &b)| assert_close(a, b));
    assert_close(tallied["t(l, \"b\", \"c\")"], 2.0 * 3.0 * (3.0 + 2.0));
    assert_close(tallied["t(k, \"a\", \"a\")"], 3.5 * 3.0 * 2.0);
}

#[test]
fn pruning_drops_only_rare_facts_that_name_two_words() {
    let model =
        r#"lex("a", "x") = 0.5. lex("a", "y") = 0.5. lex("b", "x") = 0.01. lex([], "x") = 0.01."#;
    let (model, settings) =
        (Model::from_text("model", model).unwrap(), settings(1, |it| it.prune = 0.1));
    let mut trainer =
        Trainer::new(&algorithms::ibm1(), model, corpus("a b ||| x\na ||| y"), settings).unwrap();
    finish(&mut trainer);
    let (weights, own) = (weights(&trainer), 0.5 / 0.52);
    assert_eq!((weights[r#"lex("b", "x")"#], weights[r#"lex([], "x")"#]), (0.0, 1.0));
    assert_close(weights[r#"lex("a", "x")"#], own / (own + 1.0));
}

/// `a` and `y` meet once in the 10 cases of each. `c` has nothing but `x`, however rare that is for `x`.
#[test]
fn init_rules_can_leave_out_words_that_are_rare_together() {
    let corpus = corpus("9 a ||| x\n9 b ||| y\n1 a ||| y\n1 c ||| x").weighted();
    let settings = settings(0, |it| it.prune_init = 0.2);
    let trainer = Trainer::new(&algorithms::ibm1(), Model::default(), corpus, settings).unwrap();
    let pairs = Vec::from_iter(weights(&trainer).into_keys().filter(|it| !it.contains("[]")));
    assert_eq!(pairs, [r#"lex("a", "x")"#, r#"lex("b", "y")"#, r#"lex("c", "x")"#]);
}

const AMBIGUOUS: &str = "s -> s a | a s | a a | b b\na -> 'x' | 'y' | a b\nb -> 'x' | 'y' | s";
const SENTENCES: &str = "x y\nx x y\ny x y x\ny y\nx y y x x";

#[test]
fn training_stops_at_convergence_and_reports_held_out_likelihood() {
    let trainer = trainer(
        "s -> 'x' [0.5] | 'y' [0.5]",
        corpus("x\nx\nx\ny"),
        settings(100, |it| it.tolerance = 1e-9),
    );
    let iterations = finish(&mut trainer.with_held_out(corpus("y\nz")).unwrap());
    assert_eq!((iterations.len(), iterations[1].held_out_skipped), (3, 1));
    assert_close(iterations[1].held_out_log_likelihood.unwrap(), 0.25_f64.ln());
}

#[test]
fn the_best_of_the_seeded_runs_wins() {
    let train = |seed, restarts| {
        let mut trainer = trainer(
            AMBIGUOUS,
            corpus(SENTENCES),
            settings(3, |it| (it.seed, it.restarts) = (seed, restarts)),
        );
        let (expected, mut reports) = (trainer.remaining(), 0);
        while trainer.step(|_| reports += 1).unwrap().is_some() {}
        assert_eq!((reports, trainer.remaining()), (expected, 0));
        trainer.counts(&corpus(SENTENCES), |_| ()).unwrap().log_likelihood()
    };
    let scores: Vec<_> = (0..8).map(|restarts| train(1, restarts)).collect();
    assert!(scores.is_sorted() && scores[7] > scores[0], "{scores:?}");
    assert!(train(1, 7) == scores[7] && train(2, 7) != scores[7]);
}

#[test]
fn a_run_resumed_at_any_iteration_ends_with_the_same_bits() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let variants: [fn(&mut Settings); 3] =
        [|it| it.viterbi = true, |it| (it.batch, it.prior) = (Some(2), 0.1), |it| it.restarts = 2];
    for variant in variants {
        let new = || trainer(AMBIGUOUS, corpus(SENTENCES), settings(4, variant));
        let (mut unbroken, mut broken) = (new(), new());
        for expected in finish(&mut unbroken) {
            assert_eq!(broken.step(|_| ()).unwrap(), Some(expected));
            broken.checkpoint(&path).unwrap();
            broken = new();
            broken.resume(&path).unwrap();
        }
        assert_eq!((finish(&mut broken), weights(&broken)), (vec![], weights(&unbroken)));
    }
}

#[test]
fn a_checkpoint_for_something_else_is_refused() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let new = |model, text, prior| trainer(model, corpus(text), settings(4, |it| it.prior = prior));
    new(MIXTURE, "x", 0.0).checkpoint(&path).unwrap();
    let saved = std::fs::read_to_string(&path).unwrap();
    let refusals = [
        (new(AMBIGUOUS, "x", 0.0), saved.clone(), "other facts"),
        (new(MIXTURE, "y", 0.0), saved.clone(), "another corpus"),
        (new(MIXTURE, "x", 1.0), saved.clone(), "other settings: prior = 0.0"),
        (new(MIXTURE, "x", 0.0), saved[..saved.len() / 2].to_string(), "cut short"),
        (new(MIXTURE, "x", 0.0), saved.replace("\"version\":3", "\"version\":99"), "version 99"),
        (new(MIXTURE, "x", 0.0), saved.replace("[0.6,", "["), "damaged"),
    ];
    for (mut trainer, contents, cause) in refusals {
        std::fs::write(&path, contents).unwrap();
        let error = trainer.resume(&path).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn saved_counts_of_parts_add_up_to_those_of_the_whole() {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let mut trainer = trainer(MIXTURE, corpus("x\nx\ny"), Settings::default());
    let [first, mut sum] =
        ["x\nz", "x\ny"].map(|part| trainer.counts(&corpus(part), |_| ()).unwrap());
    first.write(&path).unwrap();
    assert_eq!(Counts::read(&path).unwrap(), first);
    assert_eq!([(); 2].map(|()| sum.add(&first).unwrap()), [true, false]);
    assert!(matches!(first.clone().add(&sum), Err(Error::OverlappingCounts)));
    assert_eq!((sum.examples(), sum.skipped()), (3, 1));
    sum.values()
        .iter()
        .zip([1.5, 1.5, 1.5, 0.5, 1.0, 0.0, 0.0, 3.0])
        .for_each(|(&found, expected)| assert_close(found, expected));

    trainer.update(&sum).unwrap();
    assert_close(weights(&trainer)["rule(s, [a])"], 0.5);
    assert!(matches!(trainer.update(&sum), Err(Error::ForeignCounts)));
    assert!(matches!(
        sum.add(&trainer.counts(&corpus("x"), |_| ()).unwrap()),
        Err(Error::ForeignCounts)
    ));
}

/// These files were saved in each version of their formats, and every later release must open them.
#[test]
fn stored_files_of_every_version_open() {
    let stored = |name| format!("{}/stored/{name}", env!("CARGO_MANIFEST_DIR"));
    let resumed = ["checkpoint-1.json", "checkpoint-2.json", "checkpoint-3.json"].map(|name| {
        let mut resumed = trainer(MIXTURE, corpus("x\nx\ny"), Settings::default());
        resumed.resume(stored(name)).unwrap();
        resumed
    });
    let updated = ["counts-1.json", "counts-2.json"].map(|name| {
        let mut updated = trainer(MIXTURE, corpus("x\nx\ny"), Settings::default());
        updated.update(&Counts::read(stored(name)).unwrap()).unwrap();
        updated
    });
    for trainer in resumed.iter().chain(&updated) {
        assert_close(weights(trainer)["rule(b, [\"x\"])"], 1.0 / 3.0);
    }
    for mut resumed in resumed {
        assert_eq!(resumed.step(|_| ()).unwrap().unwrap().iteration, 2);
    }
}
