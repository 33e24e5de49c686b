//! Cube pruning against the enumeration of every translation, each scored by the definition of back-off.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::LN_10;

use sorites::{Engine, Error, LanguageModel, Rescoring, algorithms};
use sorites_tests::assert_close;

use crate::{engines, parser};

type Words = Vec<&'static str>;

/// The logarithm and the back-off weight of each n-gram. Its prefix or its suffix may be missing.
struct Ngrams {
    weights: BTreeMap<Words, (f32, f32)>,
    order: usize,
}

impl Ngrams {
    fn random(random: &mut fastrand::Rng) -> Ngrams {
        let (order, words) = (random.usize(1..=4), ["<s>", "</s>", "<unk>", "x", "y", "z"]);
        let mut ngrams = Vec::from(words.map(|it| vec![it]));
        for _ in 0..random.usize(..60) {
            ngrams.push(
                (0..random.usize(1..=order)).map(|_| words[random.usize(..words.len())]).collect(),
            );
        }
        let mut weights =
            || (-3.0 * random.f32(), if random.bool() { 0.5 - 2.0 * random.f32() } else { 0.0 });
        Ngrams { weights: ngrams.into_iter().map(|it| (it, weights())).collect(), order }
    }

    fn model(&self) -> LanguageModel {
        let section = |order| self.weights.iter().filter(move |it| it.0.len() == order);
        let mut text = "\\data\\\n".to_string();
        (1..=self.order)
            .for_each(|order| text += &format!("ngram {order}={}\n", section(order).count()));
        for order in 1..=self.order {
            text += &format!("\\{order}-grams:\n");
            text.extend(
                section(order)
                    .map(|(words, own)| format!("{} {} {}\n", own.0, words.join(" "), own.1)),
            );
        }
        LanguageModel::from_text("ngrams", &(text + "\\end\\\n")).unwrap()
    }

    fn of_last(&self, words: &[&'static str]) -> f64 {
        let backoff =
            || self.weights.get(&words[..words.len() - 1]).map_or(0.0, |it| f64::from(it.1));
        self.weights
            .get(words)
            .map_or_else(|| backoff() + self.of_last(&words[1..]), |it| it.0.into())
    }

    fn log_probability(&self, sentence: &[&'static str]) -> f64 {
        let known = sentence
            .iter()
            .map(|&it| if self.weights.contains_key(&[it][..]) { it } else { "<unk>" });
        let words = Vec::from_iter(["<s>"].into_iter().chain(known).chain(["</s>"]));
        LN_10
            * (2..=words.len())
                .map(|end| self.of_last(&words[end.saturating_sub(self.order)..end]))
                .sum::<f64>()
    }
}

struct Grammar {
    pairs: BTreeMap<(Words, Words), f64>,
    cues: BTreeMap<(&'static str, &'static str), f64>,
}

const COPY: f64 = -4.0;
const INVERTED: f64 = -0.5;
const EDGES: [&str; 4] = ["left_first", "left_last", "right_first", "right_last"];

fn phrase(words: &[&'static str], most: usize, random: &mut fastrand::Rng) -> Words {
    (0..random.usize(..=most)).map(|_| words[random.usize(..words.len())]).collect()
}

impl Grammar {
    fn random(random: &mut fastrand::Rng) -> Grammar {
        let mut pair = || {
            ((phrase(&["a", "b"], 2, random), phrase(&["x", "y", "z"], 3, random)), -random.f64())
        };
        let pairs = (0..5).map(|_| pair()).collect();
        let cues = EDGES.iter().flat_map(|&edge| [(edge, "a"), (edge, "b")]);
        Grammar { pairs, cues: cues.map(|it| (it, random.f64() - 0.5)).collect() }
    }

    fn facts(&self) -> String {
        let pairs = self
            .pairs
            .iter()
            .map(|((source, target), score)| format!("pair({source:?}, {target:?}) = {score}."));
        let cues = self
            .cues
            .iter()
            .map(|((edge, word), score)| format!("cue({edge}, {word:?}) = {score}."));
        Vec::from_iter(pairs.chain(cues).chain([format!("copy = {COPY}. inverted = {INVERTED}.")]))
            .join("\n")
    }

    /// Each translation of some words, with its best score.
    fn translations(&self, words: &[&'static str]) -> HashMap<Words, f64> {
        let of = |source: &[&str]| {
            Vec::from_iter(
                self.pairs.iter().filter(|it| it.0.0 == source).map(|it| (it.0.1.clone(), *it.1)),
            )
        };
        let mut blocks = of(words);
        blocks.extend((words.len() == 1).then(|| (words.to_vec(), COPY)));
        let mut all = blocks.clone();
        for (first, before) in of(&[]) {
            all.extend(
                blocks
                    .iter()
                    .map(|(second, after)| ([&first[..], second].concat(), before + after)),
            );
        }
        for middle in 1..words.len() {
            let edges =
                EDGES.into_iter().zip([0, middle - 1, middle, words.len() - 1].map(|it| words[it]));
            let inverted = INVERTED + edges.map(|it| self.cues[&it]).sum::<f64>();
            let rights = self.translations(&words[middle..]);
            for (left, own) in self.translations(&words[..middle]) {
                for (right, other) in &rights {
                    all.push(([&left[..], right].concat(), own + other));
                    all.push(([right, &left[..]].concat(), own + other + inverted));
                }
            }
        }
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        all.into_iter().collect()
    }
}

fn exact(model: LanguageModel, weight: f64) -> Rescoring {
    let mut rescoring = Rescoring::new(model);
    (rescoring.weight, rescoring.pop_limit) = (weight, usize::MAX);
    rescoring
}

#[test]
fn with_no_pruning_the_decoder_equals_enumeration() {
    let (mut compared, algorithm) = (0, algorithms::translate());
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (ngrams, grammar) = (Ngrams::random(&mut random), Grammar::random(&mut random));
        let (words, weight) =
            ([vec!["a"], phrase(&["a", "b"], 2, &mut random)].concat(), 2.0 * random.f64());
        let total = |(own, score): (Words, f64)| {
            (own.join(" "), score + weight * ngrams.log_probability(&own))
        };
        let expected =
            HashMap::<String, f64>::from_iter(grammar.translations(&words).into_iter().map(total));
        let mut scores = Vec::from_iter(expected.values().copied());
        scores.sort_by(|a, b| b.total_cmp(a));
        for engine in [Engine::Bucket, Engine::Agenda, Engine::Tensor, Engine::Interpreter] {
            let parser = parser(&algorithm.clone().with_engine(engine).unwrap(), &grammar.facts());
            let input = parser.input(&words.join(" ")).unwrap();
            let mut found = parser.rescored(&input, &exact(ngrams.model(), weight), 60).unwrap();
            assert!(found.len() == scores.len().min(60) && !input.was_pruned(), "seed {seed}");
            for (own, score) in found.iter().zip(&scores) {
                // The model keeps the n-grams that the file lacks in single precision.
                assert!((own.log_weight() - score).abs() < 1e-4, "seed {seed}");
                assert!((expected[own.result().unwrap()] - score).abs() < 1e-4, "seed {seed}");
            }
            compared += found.len();
            found.sort_by_key(|it| it.result().map(String::from));
            assert!(found.windows(2).all(|it| it[0].result() != it[1].result()), "seed {seed}");
        }
    }
    assert!(compared > 10_000, "{compared}");
}

const BIGRAMS: &str = include_str!("../../../grammars/samples/translate.arpa");

fn bigrams() -> Rescoring {
    exact(LanguageModel::from_text("bigrams", BIGRAMS).unwrap(), 1.0)
}

/// `le héron` has -0.4 - 0.3 - 0.5 - 0.8 in base 10, which beats the better weight of the path through `la`.
#[test]
fn it_rescores_a_lattice_under_other_rules() {
    let rules = "path(0) += 1.  path(J) += path(I) * word(_, I, J).  goal += path(N) * end(N).
        output said(W) from word(W, _, _).  rescore said.";
    for algorithm in engines(rules) {
        let parser = parser(&algorithm, "");
        let input =
            parser.input("((('le', -1.0, 1), ('la', -0.5, 1),), (('héron', 0.0, 1),),)").unwrap();
        assert_eq!(parser.best(&input).unwrap().unwrap().result(), Some("la héron"));
        let found = parser.rescored(&input, &bigrams(), 5).unwrap();
        assert_eq!(
            Vec::from_iter(found.iter().map(|it| it.paths().unwrap()[0].join(" "))),
            ["le héron", "la héron"]
        );
        assert!((found[0].log_weight() - (-1.0 - 2.0 * LN_10)).abs() < 1e-6);
    }
}

#[test]
fn a_long_input_does_not_overflow_the_stack() {
    let rules =
        "path(0) += 1.  path(J) += path(I) * word(W, I, J) * says(W, _).  goal += path(N) * end(N).
        output said(V) from says(_, V).  rescore said.";
    let parser = parser(&engines(rules)[1], r#"says("a", "le"). says("a", "héron")."#);
    let found =
        parser.rescored(&parser.input(&"a ".repeat(20_000)).unwrap(), &bigrams(), 2).unwrap();
    assert_eq!(found[0].result().unwrap(), "le héron ".repeat(10_000).trim_end());
    assert_close(
        found[1].log_weight(),
        bigrams().model.log_probability(found[1].result().unwrap()),
    );
}

#[test]
fn a_cycle_is_refused_only_if_it_can_spell_words() {
    let rescored = |rules: &str| {
        let parser = parser(
            &engines(&format!("{rules} output said(W) from word(W, _, _). rescore said."))[1],
            "",
        );
        parser.rescored(&parser.input("le").unwrap(), &bigrams(), 3).map(|it| it.len())
    };
    let round = "goal += again. again += word(_, 0, 1). again += 0.5 * again.";
    assert!(
        matches!(rescored(round), Err(Error::Search(cause)) if cause.starts_with("again is derived from itself"))
    );
    assert_eq!(
        rescored("goal += word(_, 0, 1) * idle. idle += end(_). idle += 0.5 * idle.").unwrap(),
        1
    );
}

#[test]
fn a_rescore_line_must_name_one_output_of_words() {
    for (lines, cause) in [
        ("rescore said.", "no `output` line has the name `said`"),
        ("output said(W, I) from word(W, I, _). rescore said.", "has one argument"),
        ("output result(W) from word(W, _, _). rescore result.", "a meaning of its own"),
        (
            "output a(W) from word(W, _, _). output result(W) from word(W, _, _). rescore a.",
            "can be no other",
        ),
        ("output a(W) from word(W, _, _). rescore a. rescore b.", "only one string"),
    ] {
        let report =
            sorites::from_rules("rules", &format!("goal += word(_, _, _). {lines}")).unwrap_err();
        assert!(report.to_string().contains(cause), "{report}");
    }
    // It is still a name for relations and outputs.
    let rules = "rescore(W) += word(W, _, _). rescore += rescore(_). goal += rescore. output rescore(W) from rescore(W).";
    let parser = parser(&engines(rules)[0], "");
    assert_eq!(crate::best(&parser, "a").outputs().unwrap(), [r#"rescore("a")"#]);
    assert!(matches!(
        parser.rescored(&parser.input("a").unwrap(), &bigrams(), 1),
        Err(Error::Setting(_))
    ));
}
