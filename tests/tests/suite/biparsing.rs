//! The transduction grammars, against their definitions, each other and closed forms.

use std::collections::BTreeMap;

use sorites::{
    Algorithm, Corpus, Count, Inside, Model, Parser, Search, Settings, Trainer, algorithms,
};
use sorites_tests::random::{self, Sample};
use sorites_tests::transduction::Grammar;
use sorites_tests::{assert_close, cases};

use crate::{best, parser, parsers, value};

const GRAMMARS: [&str; 4] = ["itg", "litg", "ltg", "plitg"];

fn with_beam(algorithm: Algorithm, count: usize) -> Algorithm {
    algorithm.with_search(Search::Beam { count, threshold: 0.0 }).unwrap()
}

/// The same facts over one nonterminal, which the agenda engine gives dense rows.
fn bracketing(sample: &Sample) -> Sample {
    let merged = |fact: &String| {
        let arguments = fact.split(['(', ')']).nth(1).unwrap().split(", ");
        let arguments: Vec<_> =
            arguments.map(|it| if ["b", "c"].contains(&it) { "a" } else { it }).collect();
        format!("{}({})", fact.split('(').next().unwrap(), arguments.join(", "))
    };
    let facts = sample.facts.iter().map(|(fact, &weight)| (merged(fact), weight));
    Sample { facts: facts.collect(), lines: sample.lines.clone() }
}

#[test]
fn weights_and_expected_counts_are_those_of_every_derivation() {
    for case in GRAMMARS.map(cases::named) {
        let [bucket, agenda, _, uncompiled, interpreted] = case.engines();
        let engines = [with_beam(agenda.clone(), 1000), bucket, agenda, uncompiled, interpreted];
        random::check(case, 40, 2, |sample| {
            let mut parsed = 0;
            for sample in [sample, &bracketing(sample)] {
                let (model, parsers) = (sample.model(), sample.parsers(&engines));
                let (facts, grammar) = (Vec::from_iter(model.facts()), Grammar::new(&model));
                for line in &sample.lines {
                    let (mut total, mut counts) = (0.0, BTreeMap::<_, f64>::new());
                    for derivation in grammar.derivations(line) {
                        let weight: f64 = derivation.iter().map(|&it| facts[it].weight()).product();
                        derivation.iter().for_each(|&it| *counts.entry(it).or_default() += weight);
                        total += weight;
                    }
                    for parser in &parsers {
                        let input = parser.input(line).unwrap();
                        assert_close(parser.value::<Inside>(&input).unwrap().ln(), f64::ln(total));
                        let found =
                            parser.marginals(&input).unwrap().map_or(vec![], |it| it.parameters());
                        assert_eq!(found.len(), counts.len());
                        for (&fact, count) in &counts {
                            let own = found.iter().find(|it| it.item == facts[fact].to_string());
                            assert_close(own.unwrap().posterior, count / total);
                        }
                    }
                    parsed += usize::from(total > 0.0);
                }
            }
            parsed
        });
    }
}

/// A second start symbol that derives nothing makes the rows sparse, and changes no result.
#[test]
fn a_narrow_beam_keeps_the_same_items_in_dense_rows_and_in_sparse_ones() {
    let (e, f) = (["a", "b", "c", "d", "e", "g"], ["u", "v", "w", "x", "y"]);
    let words = |side: &[&str]| {
        Vec::from_iter(side.iter().map(|it| format!("{it:?}")).chain(["[]".into()]))
    };
    let mut weights = (1..).map(|number| (f64::from(number) * 1.7).sin().powi(4) / 10.0 + 1e-4);
    let mut model = String::from("start(a). stop(a) = 0.1. stop(b) = 0.1.\n");
    for way in ["straight_left", "straight_right", "inverted_left", "inverted_right"] {
        model += &format!("move(a, {way}, x, a) = {}.\n", weights.next().unwrap());
    }
    for (e, f) in words(&e).iter().flat_map(|e| words(&f).into_iter().map(move |f| (e, f))) {
        model += &format!("lex(x, {e}, {f}) = {}.\n", weights.next().unwrap());
    }
    let line = format!("{} ||| {}", e.join(" "), f.join(" "));
    let exhaustive = value::<Inside>(&parser(&algorithms::plitg(), &model), &line).ln();
    for count in [2, 5, 12] {
        let [dense, sparse] = ["", "start(b)."]
            .map(|more| parser(&with_beam(algorithms::plitg(), count), &(model.clone() + more)));
        let weight = value::<Inside>(&dense, &line).ln();
        assert_close(weight, value::<Inside>(&sparse, &line).ln());
        assert!(weight.is_finite() && weight < exhaustive - 0.01, "{weight}, {exhaustive}");
        assert_eq!(value::<Count>(&dense, &line), value(&sparse, &line));
        assert_eq!(best(&dense, &line), best(&sparse, &line));
    }
}

/// Pairs and single words from the left give the Delannoy number D(n, 2) = 2n² + 2n + 1 of derivations. The
/// lengths lie on both sides of what affine joins take, and then of what the keys of dense rows hold.
#[test]
fn the_derivations_of_a_long_pair_have_their_closed_form() {
    let rule = |[e, f]: [&str; 2]| format!("rule(a, straight_left, {e}, {f}, a).\n");
    let rules = [["\"x\"", "\"y\""], ["\"x\"", "[]"], ["[]", "\"y\""]].map(rule).concat();
    let [_, generated, _, planned, _] = cases::named("litg").engines();
    for algorithm in [generated, planned] {
        let parser = parser(&with_beam(algorithm, 25), &format!("start(a). stop(a).\n{rules}"));
        for n in [1_u32, 255, 256, 65_535, 65_536] {
            let (input, n) =
                (parser.input(&("x ".repeat(n as usize) + "||| y y")).unwrap(), f64::from(n));
            let (marginals, total) =
                (parser.marginals(&input).unwrap().unwrap(), 2.0 * n * (n + 1.0) + 1.0);
            assert_close(marginals.log_weight(), total.ln());
            // Of those, n(n + 1) have one pair and n(n - 1) / 2 have two.
            assert_close(marginals.counts()[2], 2.0 * n * n / total);
        }
    }
}

/// Every derivation uses each token once. So if each token's weights are 2⁶⁰ times lighter, the beam keeps the same
/// items, the total is lighter by a known factor and no posterior changes. Only the lighter model leaves the floats.
#[test]
fn a_beam_gives_the_same_posteriors_beyond_the_range_of_a_float() {
    let (e, f) = (
        ["a", "b", "c", "d", "e", "g", "h", "i", "j", "k"],
        ["q", "r", "s", "t", "u", "v", "w", "x", "y"],
    );
    let line = format!("{} ||| {}", e.join(" "), f.join(" "));
    let words = |side: &[&str]| {
        Vec::from_iter(side.iter().map(|it| (format!("{it:?}"), 1)).chain([("[]".into(), 0)]))
    };
    let ways = ["straight_left", "straight_right", "inverted_left", "inverted_right"];
    let moves = String::from_iter(
        ways.iter().zip(1..).map(|(way, n)| format!("move(a, {way}, a, a) = 0.{n}.\n")),
    );
    let rules = ways.map(|way| format!("rule(a, {way}, E, F, a)"));
    let lex = ["lex(a, E, F)".to_string()];
    let grammars = [
        (algorithms::litg(), "stop(a).", &rules[..]),
        (algorithms::plitg(), &format!("stop(a). {moves}"), &lex),
        (algorithms::itg(), "rule(a, straight, a, a) = 0.4. rule(a, inverted, a, a) = 0.3.", &lex),
    ];
    for (algorithm, structure, patterns) in grammars {
        let [heavy, light] = [0, -60].map(|power| {
            let mut weights = (1..).map(|it| (f64::from(it) * 1.7).sin().powi(4) / 10.0 + 1e-4);
            let mut model = format!("start(a). {structure}\n");
            for ((e, m), (f, n)) in
                words(&e).iter().flat_map(|e| words(&f).into_iter().map(move |f| (e, f)))
            {
                for pattern in patterns.iter().filter(|_| m + n > 0) {
                    let weight = weights.next().unwrap() * 2_f64.powi(power * (m + n));
                    model += &format!(
                        "{} = {weight:e}.\n",
                        pattern.replace("E, F", &format!("{e}, {f}"))
                    );
                }
            }
            let parser = parser(&with_beam(algorithm.clone(), 12), &model);
            let input = parser.input(&line).unwrap();
            let marginals = parser.marginals(&input).unwrap().unwrap();
            let items = [marginals.of("rest"), marginals.of("span")].concat();
            let posteriors =
                items.iter().map(|it| it.posterior).chain(marginals.counts().iter().copied());
            (marginals.log_weight(), Vec::from_iter(posteriors), input.was_pruned())
        });
        assert!(heavy.2 && heavy.1.len() == light.1.len());
        assert_close(light.0, heavy.0 - 19.0 * 60.0 * 2_f64.ln());
        heavy.1.iter().zip(light.1).for_each(|(&heavy, light)| assert_close(light, heavy));
    }
}

/// With the lexicon taken out, a word adds at most a beam's worth of items with their successors.
#[test]
fn a_beam_builds_linearly_many_items() {
    let items = [20, 200].map(|length| {
        let rule = |word| format!("rule(a, straight_left, \"{word}\", \"{word}\", a) = 0.001. rule(a, straight_left, \"{word}\", [], a) = 1e-5. rule(a, straight_right, [], \"{word}\", a) = 1e-5.\n");
        let model = "start(a). stop(a).".to_string() + &String::from_iter((0..length).map(rule));
        let (parser, side) = (parser(&with_beam(algorithms::litg(), 25), &model), String::from_iter((0..length).map(|word| format!("{word} "))));
        let input = parser.input(&format!("{side} ||| {side}")).unwrap();
        assert_eq!(parser.best(&input).unwrap().unwrap().links().unwrap(), Vec::from_iter((0..length).zip(0..length)));
        input.items() as usize / length
    });
    assert!(items.iter().all(|&per_word| per_word < 2 * 25 * 3 + 10), "{items:?}");
}

/// Taking `x/y` first is heavier, and leaves `z` with no way to go.
#[test]
fn a_pair_that_the_beam_loses_is_found_by_a_wider_one() {
    let model = "A -> [x/y B] 0.9\nA -> [x/y C] 0.1\nC -> [z/w C] 0.5\nC -> ε/ε 0.5\nB -> ε/ε 1";
    let narrow = with_beam(algorithms::litg(), 1);
    assert_eq!(value::<Count>(&parser(&narrow, model), "x z ||| y w"), Count::from(0));
    let widening = parser(&narrow.with_widening(), model);
    assert_close(value::<Inside>(&widening, "x z ||| y w").ln(), 0.025_f64.ln());
    assert_eq!(value::<Count>(&widening, "x z ||| y w"), Count::from(1));
    assert_eq!(value::<Count>(&widening, "x z ||| w y"), Count::from(0));
}

/// The LITG that has a rule for each move and each biterminal of its preterminal.
fn expanded(sample: &Sample) -> Sample {
    let (model, mut facts) = (sample.model(), BTreeMap::<_, f64>::new());
    for fact in model.facts() {
        let [parent, way, preterminal, child] = &fact.arguments()[..] else {
            facts.extend((fact.relation() != "lex").then(|| (fact.to_string(), fact.weight())));
            continue;
        };
        for lex in
            model.facts().filter(|it| it.relation() == "lex" && it.arguments()[0] == *preterminal)
        {
            let rule =
                format!("rule({parent}, {way}, {}, {child})", lex.arguments()[1..].join(", "));
            *facts.entry(rule).or_default() += fact.weight() * lex.weight();
        }
    }
    Sample { facts, lines: Vec::new() }
}

#[test]
fn a_plitg_weighs_what_the_litg_that_it_expands_to_does() {
    let (plitg, litg) = ([algorithms::plitg()], [algorithms::litg()]);
    random::check(cases::named("plitg"), 100, 5, |sample| {
        let ([own], [expanded]) = (sample.parsers(&plitg), expanded(sample).parsers(&litg));
        let has_parse = |line: &&String| {
            let weight = value::<Inside>(&own, line).ln();
            assert_close(weight, value::<Inside>(&expanded, line).ln());
            weight.is_finite()
        };
        sample.lines.iter().filter(has_parse).count()
    });
}

/// Five leaves have 14 binary trees, and each of the four inner nodes is straight or inverted. Of
/// the permutations of four words, an ITG lacks only the two that turn inside out.
#[test]
fn an_itg_has_its_trees_and_its_permutations() {
    let lexicon: String =
        ["a", "b", "c", "d"].map(|word| format!("lex(x, {word:?}, {word:?}). ")).concat();
    for parser in parsers(
        "itg",
        &format!("start(x). rule(x, straight, x, x). rule(x, inverted, x, x). {lexicon}"),
    ) {
        assert_eq!(value::<Count>(&parser, "a a a a a ||| a a a a a"), Count::from(14 * 16));
        for inside_out in ["b d a c", "c a d b"] {
            assert_eq!(
                value::<Count>(&parser, &format!("a b c d ||| {inside_out}")),
                Count::from(0)
            );
        }
        assert_eq!(
            best(&parser, "a b c d ||| b a d c").links().unwrap(),
            [(0, 1), (1, 0), (2, 3), (3, 2)]
        );
    }
}

#[test]
fn model_1_is_a_product_of_sums() {
    let model =
        r#"lex("a", "x") = 0.5. lex("b", "x") = 0.25. lex("b", "y") = 0.75. lex([], "y") = 0.125."#;
    for parser in parsers("ibm1", model) {
        assert_close(value::<Inside>(&parser, "a b a ||| y x").ln(), (0.875_f64 * 1.25).ln());
        assert_eq!(best(&parser, "a b ||| y x").links().unwrap(), [(0, 1), (1, 0)]);
    }
}

#[test]
fn a_bare_bitext_teaches_each_biparser_to_swap_the_adjective() {
    for name in ["ibm1", "itg", "litg", "ltg", "plitg", "two_way_ibm1"] {
        for search in [Search::Exhaustive, Search::Beam { count: 25, threshold: 0.0 }] {
            let algorithm = (cases::named(name).compiled)().with_search(search).unwrap();
            let corpus = Corpus::open("../grammars/samples/bitext.txt").unwrap();
            let mut trainer =
                Trainer::new(&algorithm, Model::default(), corpus, Settings::default()).unwrap();
            while trainer.step(|_| ()).unwrap().is_some() {}
            let parser = Parser::new(&algorithm, &trainer.model()).unwrap();
            let found = best(&parser, "the grey heron ||| le héron gris");
            assert_eq!(found.links().unwrap(), [(0, 0), (1, 2), (2, 1)], "{name}, {search:?}");
        }
    }
}

/// Each model knows only that `x` goes with `v`, against what the corpus would suggest.
#[test]
fn the_model_of_one_algorithm_seeds_another() {
    let seeds = [
        (r#"lex("x", "v") = 0.5."#, &["itg", "litg", "plitg"][..]),
        (r#"translate(forward, "x", "v") = 0.5."#, &["itg"]),
        ("a -> <x/v a> 0.5\na -> ε/ε 0.5", &["itg"]),
        ("a -> x/ε a ε/v 0.5\na -> ε/ε 0.5", &["itg"]),
    ];
    for (name, seed) in
        seeds.iter().flat_map(|(seed, names)| names.iter().map(move |it| (it, seed)))
    {
        let (algorithm, seed) =
            ((cases::named(name).compiled)(), Model::from_text("seed", seed).unwrap());
        let corpus = Corpus::from_reader("corpus", "x y ||| u v\nx ||| u".as_bytes()).unwrap();
        let model = Trainer::new(&algorithm, seed, corpus, Settings::default()).unwrap().model();
        let parser = Parser::new(&algorithm, &model).unwrap();
        assert_eq!(parser.warnings(), [], "{name}");
        assert_eq!(best(&parser, "x y ||| u v").links().unwrap(), [(0, 1)], "{name}");
        let normalised: f64 =
            model.facts().filter(|it| it.relation() != "start").map(|it| it.weight()).sum();
        assert_close(normalised, if *name == "plitg" { 2.0 } else { 1.0 });
    }
}
