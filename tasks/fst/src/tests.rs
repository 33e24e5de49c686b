//! Holds each operation against its definition, on the weights of all short strings.

use std::collections::BTreeMap;

use sorites_runtime::{Inside, Model, Parser};

use crate::automaton::{EMPTY, Label, START};
use crate::{Fst, Intersection, Notation, Refusal, Semiring, Side, Source};

const LONGEST: usize = 3;
const DELTA: f64 = 1e-9;

/// The cost of each input with each output.
type Relation = BTreeMap<[Vec<Label>; 2], f64>;

fn read<const N: usize>(texts: [&str; N]) -> (Notation, [Fst; N]) {
    let sources = texts.map(|text| Source { name: "test".into(), text: text.into() });
    let (notation, automata) = Notation::read(&sources, false, None).unwrap();
    (notation, automata.try_into().unwrap())
}

fn written(notation: &Notation, fst: &Fst) -> String {
    let mut text = Vec::new();
    notation.write(fst, &mut text).unwrap();
    String::from_utf8(text).unwrap().replace('\t', " ")
}

fn sum(pairs: impl IntoIterator<Item = ([Vec<Label>; 2], f64)>, semiring: Semiring) -> Relation {
    let mut weights = Relation::new();
    for (sides, cost) in
        pairs.into_iter().filter(|it| it.0.iter().all(|side| side.len() <= LONGEST))
    {
        let sum = weights.entry(sides).or_default();
        *sum =
            if semiring == Semiring::Log { *sum + (-cost).exp() } else { sum.max((-cost).exp()) };
    }
    weights
        .into_iter()
        .filter(|it| it.1 > 0.0)
        .map(|(sides, weight)| (sides, -weight.ln()))
        .collect()
}

/// It lists every path. Any cycle must have a label.
fn relation(fst: &Fst, semiring: Semiring) -> Relation {
    let mut pending = Vec::from_iter(fst.states().take(1).map(|_| (START, [vec![], vec![]], 0.0)));
    let mut paths = Vec::new();
    while let Some((state, sides, cost)) = pending.pop() {
        for arc in fst.leaving(state) {
            let mut longer = sides.clone();
            longer[0].extend((arc.input != EMPTY).then_some(arc.input));
            longer[1].extend((arc.output != EMPTY).then_some(arc.output));
            pending.extend(longer.iter().all(|it| it.len() <= LONGEST).then_some((
                arc.to,
                longer,
                cost + arc.cost,
            )));
        }
        paths.push((sides, cost + fst.finals[state]));
    }
    sum(paths, semiring)
}

/// It has no cycle and four states, so no string is longer than [`LONGEST`].
fn random(random: &mut fastrand::Rng, is_acceptor: bool) -> String {
    let mut text = String::from("0 1 a a 9\n");
    for _ in 0..random.usize(3..10) {
        let [input, output] = [(); 2].map(|()| ["a", "b", "<eps>"][random.usize(..3)]);
        let (from, output) = (random.usize(..3), if is_acceptor { input } else { output });
        text += &format!(
            "{from} {} {input} {output} {}\n",
            random.usize(from + 1..4),
            random.i8(-2..6)
        );
    }
    text + &format!("3 0.5\n{} 1\n", random.usize(..3))
}

fn each_case(
    is_acceptor: bool,
    check: impl Fn([Fst; 2], [Relation; 2], Semiring) -> (Fst, Relation),
) {
    for seed in 0..300 {
        let (rng, semiring) = (
            &mut fastrand::Rng::with_seed(seed),
            [Semiring::Tropical, Semiring::Log][seed as usize % 2],
        );
        let (_, automata) = read([&random(rng, is_acceptor), &random(rng, is_acceptor)]);
        let relations = automata.each_ref().map(|it| relation(it, semiring));
        let (result, expected) = check(automata, relations, semiring);
        let found = relation(&result, semiring);
        let is_near = found.values().zip(expected.values()).all(|(a, b)| (a - b).abs() < 1e-7);
        assert!(
            found.keys().eq(expected.keys()) && is_near,
            "seed {seed}: {found:?}, {expected:?}"
        );
    }
}

fn concatenated(a: &Relation, b: &Relation, semiring: Semiring) -> Relation {
    let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
    sum(
        pairs.map(|(a, b)| ([0, 1].map(|side| [&a.0[side][..], &b.0[side]].concat()), a.1 + b.1)),
        semiring,
    )
}

#[test]
fn composition_counts_each_pair_of_paths_once() {
    each_case(false, |[a, b], [first, second], semiring| {
        let pairs = first
            .iter()
            .flat_map(|a| second.iter().filter(|b| a.0[1] == b.0[0]).map(move |b| (a, b)));
        let expected = pairs.map(|(a, b)| ([a.0[0].clone(), b.0[1].clone()], a.1 + b.1));
        (a.compose(b).unwrap(), sum(expected, semiring))
    });
}

#[test]
fn the_rational_operations_equal_their_definitions() {
    each_case(false, |[a, b], [first, second], it| {
        (a.union(&b), sum(first.into_iter().chain(second), it))
    });
    each_case(false, |[a, b], [first, second], it| {
        (a.concat(&b), concatenated(&first, &second, it))
    });
    let mapped = |own: Relation, semiring, change: fn([Vec<Label>; 2]) -> [Vec<Label>; 2]| {
        sum(own.into_iter().map(|(sides, cost)| (change(sides), cost)), semiring)
    };
    each_case(false, |[a, _], [own, _], it| (a.invert(), mapped(own, it, |[x, y]| [y, x])));
    each_case(false, |[a, _], [own, _], it| {
        (a.project(Side::Output), mapped(own, it, |[_, y]| [y.clone(), y]))
    });
    each_case(false, |[a, _], [own, _], it| {
        (a.reverse(), mapped(own, it, |sides| sides.map(|it| it.into_iter().rev().collect())))
    });
}

#[test]
fn a_closure_repeats_the_paths() {
    let (_, [fst]) = read(["0 1 a 1.5\n1 0.25"]);
    let costs = |is_plus| {
        Vec::from_iter(
            relation(&fst.closure(is_plus), Semiring::Log).values().map(|it| (it * 100.0).round()),
        )
    };
    assert_eq!(
        [costs(false), costs(true)],
        [vec![0.0, 175.0, 350.0, 525.0], vec![175.0, 350.0, 525.0]]
    );
}

#[test]
fn optimising_keeps_the_weights_and_gives_the_form_that_is_asked_for() {
    each_case(false, |[a, _], [own, _], semiring| {
        let result = a.without_empty_arcs(semiring).unwrap();
        assert!(result.arcs.iter().all(|arc| !arc.is_empty()));
        (result, own)
    });
    each_case(false, |[a, _], [own, _], _| (a.minimize(DELTA), own));
    each_case(true, |[a, _], [own, _], semiring| {
        let optimised = |fst: Fst| {
            fst.without_empty_arcs(semiring)
                .unwrap()
                .determinize(semiring, DELTA, None)
                .unwrap()
                .minimize(1e-6)
        };
        let (result, other) = (optimised(a.clone()), optimised(optimised(a.reverse()).reverse()));
        assert!(
            result.states().all(|it| result.leaving(it).is_sorted_by(|a, b| a.input < b.input))
        );
        assert_eq!(result.finals.len(), other.finals.len(), "the least number of states is unique");
        (result, own)
    });
}

#[test]
fn a_cycle_of_empty_arcs_is_a_geometric_series_or_is_named() {
    let (notation, [fst]) = read(["7 8 <eps> 0.693147180559945\n8 7 <eps>\n7 9 a\n9"]);
    let result = fst.without_empty_arcs(Semiring::Log).unwrap();
    assert_eq!(written(&notation, &result), "0 1 a -0.693147181\n1\n");
    let (_, [fst]) = read(["7 8 <eps> -1.0\n8 7 <eps>\n7 9 a\n9"]);
    for result in [fst.clone().without_empty_arcs(Semiring::Tropical), fst.shortest_paths(1)] {
        assert!(matches!(result, Err(Refusal::Diverges(it)) if it == [7, 8, 7] || it == [8, 7, 8]));
    }
}

#[test]
fn the_shortest_paths_may_go_round_a_cycle() {
    let (notation, [fst]) = read(["0 0 a 1.0\n0 1 b 0.5\n0 1 c 3.0\n1 0.25"]);
    let expected = "0 1 b 0.5\n0 2 a 1.0\n1 0.25\n2 3 b 0.5\n3 0.25\n";
    assert_eq!(written(&notation, &fst.shortest_paths(2).unwrap()), expected);
}

#[test]
fn a_transducer_holds_its_output_back_until_the_input_decides() {
    let (notation, [fst]) = read(["0 1 a x\n0 2 a y\n1\n2 3 b z\n3"]);
    let expected = "0 1 a <eps>\n1 2 b y\n1 3 <eps> x\n2 3 <eps> z\n3\n";
    assert_eq!(
        written(&notation, &fst.determinize(Semiring::Tropical, DELTA, None).unwrap()),
        expected
    );
}

#[test]
fn a_determinization_that_cannot_end_names_the_cause() {
    for (text, cause) in [
        (
            "0 1 a\n0 2 a\n1 1 b 1\n2 2 b 2\n1 3 c\n2 3 d\n3",
            "the states 1 and 2 with ever new differences",
        ),
        ("0 1 a x\n0 2 a y\n1 1 a x\n2 2 a y\n1 3 c c\n2 3 d d\n3", "labels ahead"),
        ("0 1 a x\n0 1 a y\n1", "several outputs for one input, as the paths to state 1"),
    ] {
        let (_, [fst]) = read([text]);
        let message =
            fst.determinize(Semiring::Tropical, DELTA, Some(1000)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn zero_is_the_empty_label_only_among_numbers() {
    for (text, empty_arcs) in [("0 1 0 0\n1 2 5 7\n2", 1), ("0 1 0 0\n1 2 a b\n2", 0)] {
        let (_, [fst]) = read([text]);
        assert_eq!(fst.arcs.iter().filter(|arc| arc.is_empty()).count(), empty_arcs);
    }
}

/// Whatever is read of a damaged text can be worked on, and what is written of it reads again.
#[test]
fn damage_gives_an_error_or_an_automaton() {
    let read =
        |text: String| Notation::read(&[Source { name: "damaged".into(), text }], false, None);
    let survivors = (0..1000).filter(|&seed| {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut text = random(rng, true).into_bytes();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..text.len());
            text[at] = b"0139 \n-.ea"[rng.usize(..10)];
        }
        let Ok((notation, mut automata)) = read(String::from_utf8(text).unwrap()) else {
            return false;
        };
        let fst = automata.remove(0);
        let results = [
            fst.clone().without_empty_arcs(Semiring::Log),
            fst.clone().determinize(Semiring::Log, DELTA, Some(500)),
            fst.clone().shortest_paths(3),
            fst.clone().compose(fst.reverse()),
            Ok(fst.minimize(DELTA)),
        ];
        results
            .iter()
            .flatten()
            .for_each(|it| assert!(read(written(&notation, it)).is_ok(), "seed {seed}"));
        true
    });
    assert!((100..900).contains(&survivors.count()));
}

fn intersection(grammar: &str, acceptor: &str) -> Result<Intersection, Refusal> {
    let (notation, [fst]) = read([acceptor]);
    Intersection::new(&Model::from_text("grammar", grammar).unwrap(), fst, &notation)
}

fn inside(grammar: &Intersection, sentence: &str) -> f64 {
    let parser = Parser::new(&sorites_grammars::earley(), &grammar.model().unwrap()).unwrap();
    parser.value::<Inside>(&parser.input(sentence).unwrap()).unwrap().ln().exp()
}

/// The trees of `S -> S S [p] | 'a' [q]` with a factor of z for each word weigh G(z) = (1 - √(1 - 4pqz)) / 2p in all.
/// Those with an even number of words weigh the mean of G(z) and G(-z).
#[test]
fn a_cyclic_intersection_equals_a_closed_form() {
    let (p, q, z) = (0.4, 0.6, (-0.25f64).exp());
    let all = |z: f64| (1.0 - (1.0 - 4.0 * p * q * z).sqrt()) / (2.0 * p);
    let mut even =
        intersection("S -> S S [0.4] | 'a' [0.6]", "0 1 a 0.25\n1 2 a 0.25\n2 0 <eps>\n2").unwrap();
    let (four_words, total) = (5.0 * p * p * p * (q * z).powi(4), (all(z) + all(-z)) / 2.0);
    assert!(
        (inside(&even, "a a a a") / four_words - 1.0).abs() < 1e-9 && inside(&even, "a a a") == 0.0
    );
    assert!((even.normalize().unwrap() - total.ln()).abs() < 1e-7);
    assert!((inside(&even, "a a a a") * total / four_words - 1.0).abs() < 1e-7);
}

#[test]
fn long_and_empty_productions_are_intersected_too() {
    let own = intersection(
        "S -> 'a' S 'b' 'b' [0.5] | [0.5]",
        "0 0 a 1.0\n0 1 b\n0 2 b\n1 0 b\n2 0 b\n0",
    )
    .unwrap();
    let expected = [0.5, 0.125 * (-2f64).exp() * 4.0];
    assert!(
        ["", "a a b b b b"]
            .iter()
            .zip(expected)
            .all(|(it, weight)| (inside(&own, it) - weight).abs() < 1e-12)
    );
}

#[test]
fn an_intersection_that_diverges_or_is_empty_is_refused() {
    let message =
        intersection("S -> S S | 'a'", "0 0 a\n0").unwrap().normalize().unwrap_err().to_string();
    assert!(message.contains("S^0-0 derives have no finite sum"), "{message}");
    assert!(matches!(intersection("S -> 'a'", "0 0 b\n0"), Err(Refusal::Grammar(_))));
}
