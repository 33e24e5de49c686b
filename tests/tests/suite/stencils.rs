//! Linear recursions on the agenda engine, against the interpreter. Their joins move each site by a fixed distance,
//! or come close to that.

use sorites::{InputFormat, Model, Parser};
use sorites_tests::assert_close;

use crate::{engines, parser};

const MODEL: &str = r#"one = 0.6. two = 0.3. first("x") = 0.5. first("y") = 0.2. first("z") = 0.1.
    second("x") = 0.25. second("y") = 0.7. third("y") = 0.4. third("z") = 0.15."#;

const SPANS: &str = "s(I, J) += word(W, I, J) * first(W).
    s(I, K) += s(I, J) * word(W, J, K) * second(W).
    s(I, K) += word(W, I, J) * third(W) * s(J, K).
    s(I, K) += s(I, J) * s(J, K) * two.
    goal += s(0, N) * end(N) * one.";

/// Compares the total and the posterior of every item. The mean of the samples' log weights shows whether the edges are right.
fn compare(rules: &str, relations: &[&str], format: InputFormat, lines: &[&str]) {
    let [_, agenda, interpreter] = engines(rules).map(|algorithm| parser(&algorithm, MODEL));
    let model = Model::from_text("model", MODEL).unwrap();
    for line in lines {
        let run = |parser: &Parser| {
            let input = parser.input_as(line, format).unwrap();
            let marginals = parser.marginals(&input).unwrap().unwrap();
            let items = Vec::from_iter(relations.iter().flat_map(|name| marginals.of(name)));
            (marginals.log_weight(), items, marginals.counts().to_vec())
        };
        let (found, expected) = (run(&agenda), run(&interpreter));
        assert_close(found.0, expected.0);
        assert!(!expected.1.is_empty() && found.1.len() == expected.1.len(), "{line}");
        for (found, expected) in found.1.iter().zip(&expected.1) {
            assert_eq!(found.item, expected.item);
            assert_close(found.posterior, expected.posterior);
        }
        found.2.iter().zip(&expected.2).for_each(|(&a, &b)| assert_close(a, b));

        let samples = agenda.samples(&agenda.input_as(line, format).unwrap(), 4000, 1).unwrap();
        let mean = samples.iter().map(|it| it.log_weight()).sum::<f64>() / 4000.0;
        let terms = model.facts().zip(expected.2).map(|(fact, count)| count * fact.weight().ln());
        let expected: f64 = terms.sum();
        assert!((mean / expected - 1.0).abs() < 0.02, "{line}: {mean}, not {expected}");
    }
}

#[test]
fn arithmetic_and_conditions_on_positions_hold() {
    let rules = "a(0) += one.
        a(J) += a(I) * word(W, I, J) * first(W).
        a(J) += a(I) * word(W, I, J) * second(W) for I >= 2.
        a(K) += a(I) * word(W, I + 1, K) * third(W).
        a(I + 3) += a(I) * two for I >= 1.
        goal += a(N) * end(N).";
    compare(rules, &["a"], InputFormat::Tokens, &["x", "x y z y x z z y x", "z z z z"]);
}

/// The longest line has more sites in a bucket than an integer has bits.
#[test]
fn other_joins_add_to_the_same_heads() {
    compare(SPANS, &["s"], InputFormat::Tokens, &["y", "x y z y x", &"x y z ".repeat(23), "z z"]);
}

#[test]
fn two_relations_can_depend_on_each_other() {
    let rules = "input tokens(e, e_end). input tokens(f, f_end).
        m(0, 0) += one.
        m(I1, J1) += m(I, J) * e(W, I, I1) * f(W, J, J1) * first(W).
        m(I, J1) += m(I, J) * f(W, J, J1) * third(W).
        g(I1, J) += m(I, J) * e(W, I, I1) * second(W).
        g(I1, J) += g(I, J) * e(W, I, I1) * first(W).
        m(I, J1) += g(I, J) * f(_, J, J1) * two.
        goal += m(I, J) * e_end(I) * f_end(J).";
    let lines = ["x y z x y ||| x z y y", "x ||| x y y z", "y x x z x y x ||| y z x"];
    compare(rules, &["m", "g"], InputFormat::Tokens, &lines);
}

#[test]
fn a_premise_can_have_several_lengths() {
    let rules = "p(I, J) += word(W, I, J) * first(W).
        p(I, K) += word(V, I, J) * third(V) * word(W, J, K) * second(W).
        a(0) += one.
        a(J) += a(I) * p(I, J) * two.
        a(J) += a(I) * word(W, I, J) * second(W).
        goal += a(N) * end(N).";
    compare(rules, &["a", "p"], InputFormat::Tokens, &["z x y y z x", "x x z z", "z y"]);
}

/// In the second lattice, every arc with a `third` weight is two nodes long.
#[test]
fn the_arcs_of_a_lattice_can_have_several_lengths() {
    let lattices = [
        "((('x',0,1),('y',0,2),),(('y',0,1),('z',0,1),),(('z',0,2),('x',0,1),),(('y',0,1),),)",
        "((('x',0,1),('z',0,2),),(('x',0,1),('y',0,2),),(('x',0,1),),(('x',0,1),),)",
    ];
    compare(SPANS, &["s"], InputFormat::Plf, &lattices);
}
