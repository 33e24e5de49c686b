//! Arcs and spans that come with an input, and the rule files that read them, against enumeration.

use sorites::{
    Column, Corpus, Count, InputFormat, Inside, Model, Settings, Trainer, Viterbi, algorithms,
};
use sorites_tests::{assert_close, cases};

use crate::{best, parser, parsers, tree, value};

/// The head of each word in every projective tree that has one root.
fn projective_trees(length: usize) -> Vec<Vec<usize>> {
    let heads = |code: usize| {
        Vec::from_iter((0..length).map(|at| code / (length + 1).pow(at as u32) % (length + 1)))
    };
    let is_tree = |heads: &Vec<usize>| {
        let above =
            |word: usize| std::iter::successors(Some(word), |&it| Some(heads[it.checked_sub(1)?]));
        let is_under = |word, head| above(word).take(length + 1).any(|it| it == head);
        heads.iter().filter(|&&head| head == 0).count() == 1
            && heads.iter().zip(1..).all(|(&head, word)| {
                is_under(word, 0)
                    && (head.min(word) + 1..head.max(word)).all(|it| is_under(it, head))
            })
    };
    (0..(length + 1).pow(length as u32)).map(heads).filter(is_tree).collect()
}

fn arcs(length: usize, score: impl Fn(usize, usize) -> f64) -> Vec<(usize, usize, f64)> {
    let pairs = (0..=length).flat_map(|head| (1..=length).map(move |word| (head, word)));
    pairs.filter(|it| it.0 != it.1).map(|(head, word)| (head, word, score(head, word))).collect()
}

/// There are C(3n - 2, n - 1) / n of them.
#[test]
fn eisner_counts_the_projective_trees() {
    for parser in parsers("eisner", "") {
        for length in 1..=12_u64 {
            let expected =
                (1..length).fold(1, |ways, at| ways * (3 * length - 1 - at) / at) / length;
            assert_eq!(
                value::<Count>(&parser, &"w ".repeat(length as usize)),
                Count::from(expected)
            );
            assert!(length > 5 || projective_trees(length as usize).len() as u64 == expected);
        }
    }
}

/// With the larger scale, the weights are far beyond the range of a float.
#[test]
fn eisner_has_the_best_tree_the_total_and_the_posteriors_of_enumeration() {
    for (parser, scale) in parsers("eisner", "").iter().flat_map(|it| [(it, 1.0), (it, 900.0)]) {
        let score = |head: usize, word: usize| scale * ((head * 7 + word * word) as f64).sin();
        let weigh = |heads: Vec<usize>| {
            (heads.iter().zip(1..).map(|(&it, word)| score(it, word)).sum::<f64>(), heads)
        };
        let trees = Vec::from_iter(projective_trees(5).into_iter().map(weigh));
        let (greatest, heads) = trees.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let total = greatest + trees.iter().map(|it| (it.0 - greatest).exp()).sum::<f64>().ln();

        let input = parser.input_with_scores(&[["w"; 5]], vec![arcs(5, score)]).unwrap();
        let best = parser.best(&input).unwrap().unwrap();
        assert!(
            best.heads().count() == 5 && best.heads().all(|(word, head)| heads[word - 1] == head)
        );
        assert_close(best.log_weight(), *greatest);
        assert_close(parser.value::<Viterbi>(&input).unwrap().ln(), *greatest);
        assert_close(parser.value::<Inside>(&input).unwrap().ln(), total);
        let posteriors = parser.marginals(&input).unwrap().unwrap().scores().remove(0);
        assert_eq!(posteriors.len(), 25);
        for (head, word, posterior) in posteriors {
            let with_arc = trees.iter().filter(|it| it.1[word - 1] == head);
            assert!(
                (posterior - with_arc.map(|it| (it.0 - total).exp()).sum::<f64>()).abs() < 1e-9
            );
        }
    }
}

#[test]
fn dmv_weighs_each_tree_by_its_generative_story() {
    let weight = |fact: &str| {
        0.1 + fact.bytes().fold(0_u32, |hash, it| hash.wrapping_mul(31).wrapping_add(it.into()))
            as f64
            % 17.0
            / 20.0
    };
    let (words, mut facts) = (["x", "y", "y", "x"], std::collections::BTreeSet::new());
    let stories = projective_trees(words.len()).into_iter().map(|heads| {
        let mut story = Vec::new();
        for (word, at) in words.iter().zip(1..) {
            story.extend((heads[at - 1] == 0).then(|| format!("root({word:?})")));
            for (way, side) in [("left", 1..at), ("right", at + 1..words.len() + 1)] {
                let mut valence = "none";
                for child in side.filter(|it| heads[it - 1] == at) {
                    story.push(format!(
                        "go({way}, {word:?}, {})",
                        std::mem::replace(&mut valence, "some")
                    ));
                    story.push(format!("child({way}, {word:?}, {:?})", words[child - 1]));
                }
                story.push(format!("stop({way}, {word:?}, {valence})"));
            }
        }
        facts.extend(story.clone());
        story.iter().map(|fact| weight(fact)).product::<f64>()
    });
    let total: f64 = stories.sum();
    for parser in parsers(
        "dmv",
        &String::from_iter(facts.iter().map(|it| format!("{it} = {}.\n", weight(it)))),
    ) {
        assert_close(value::<Inside>(&parser, &words.join(" ")).ln(), total.ln());
    }
}

#[test]
fn brackets_in_a_sentence_rule_out_the_spans_that_cross_them() {
    let grammars = [parsers("brackets", ""), parsers("constrained_cky", "S -> S S | 'a'")];
    // Each bracket, and the whole, takes the Catalan number for its parts.
    for (line, expected) in [
        ("a a a a a a", 42),
        ("[ a a a ] a a a", 2 * 5),
        ("a [ a [ a a ] a ] a", 2 * 2),
        ("[ a a a a a a a a a a a a ] ||| *", 0),
        ("a a a ||| 0-1 1-2 2-3 1-3 0-3", 1),
    ] {
        for parser in grammars.iter().skip(usize::from(expected == 0)).flatten() {
            assert_eq!(value::<Count>(parser, line), Count::from(expected), "{line}");
        }
    }
}

/// In `a b c d`, `c` is the root, `a` depends on `b`, and the others on `c`.
const SENTENCE: &str = "1\ta\t_\t_\t_\t_\t2\t_\t_\t_\n2\tb\t_\t_\t_\t_\t3\t_\t_\t_\n3\tc\t_\t_\t_\t_\t0\t_\t_\t_\n4\td\t_\t_\t_\t_\t3\t_\t_\t_";

#[test]
fn a_dependency_tree_allows_the_spans_of_a_head_with_whole_dependents() {
    for parser in parsers("brackets", "") {
        let input = parser.input_as(SENTENCE, InputFormat::Conllu(Column::Form)).unwrap();
        let trees = parser.k_best(&input, 9).unwrap();
        let mut trees =
            Vec::from_iter(trees.iter().map(|it| it.tree().unwrap().to_string().replace("x ", "")));
        trees.sort();
        assert_eq!(trees, ["((((a) (b)) (c)) (d))", "(((a) (b)) ((c) (d)))"]);
    }
}

/// The first line is sparse enough for the agenda engine, and the others are not.
#[test]
fn constrained_em_never_lowers_the_likelihood_and_learns_the_brackets() {
    let spans = String::from_iter((2..=12).map(|end| format!(" 0-{end}")));
    let text = format!("{} |||{spans}\n[ [ a b ] a ] b\n[ a a ] b\nb a b", "a b ".repeat(6));
    let model = "S -> S A [0.2] | A S [0.4] | A A [0.4]\nA -> 'a' [0.7] | 'b' [0.3]";
    let curves = cases::named("constrained_cky").engines().map(|algorithm| {
        let (corpus, model) = (
            Corpus::from_reader("corpus", text.as_bytes()).unwrap(),
            Model::from_text("model", model).unwrap(),
        );
        let mut trainer = Trainer::new(&algorithm, model, corpus, Settings::default()).unwrap();
        let curve = Vec::from_iter(std::iter::from_fn(|| {
            trainer.step(|it| assert_eq!(it.skipped, None)).unwrap()
        }));
        assert!(
            curve.windows(2).all(|pair| pair[1].log_likelihood >= pair[0].log_likelihood - 1e-12)
        );
        let free = sorites::Parser::new(&algorithms::cky(), &trainer.model()).unwrap();
        assert_eq!(tree(&free, "a b a"), "(S (S (A a) (A b)) (A a))");
        curve[9].log_likelihood
    });
    curves.iter().for_each(|&last| assert_close(last, curves[3]));
}

#[test]
fn a_diagram_weighs_the_assignments_that_it_allows() {
    for parser in parsers("cfd", include_str!("../../../grammars/samples/cfd.facts")) {
        assert_close(value::<Inside>(&parser, "example").ln(), f64::ln((2.0 + 3.0) * (1.0 + 0.5)));
        assert_eq!(value::<Count>(&parser, "example"), Count::from(4));
        assert_eq!(best(&parser, "example").outputs().unwrap(), ["true(y)"]);
    }
}

#[test]
fn malformed_scores_and_conllu_get_their_line_and_cause() {
    let (arcs, spans) = (parser(&algorithms::eisner(), ""), parser(&algorithms::brackets(), ""));
    let (plain, conllu) = (InputFormat::Auto, InputFormat::Conllu(Column::Form));
    let cases = [
        (&arcs, plain, "a b ||| 0-3".to_string()),
        (&arcs, plain, "a b ||| 1-0".into()),
        (&arcs, plain, "a b ||| 0-1 0-1:2".into()),
        (&arcs, plain, "a b ||| 0-1:-0.5".into()),
        (&arcs, plain, "a b ||| 0-1:0,5".into()),
        (&arcs, plain, "a b ||| 0:1".into()),
        (&arcs, plain, "a b ||| 0-1 ||| 1-2".into()),
        (&arcs, conllu, SENTENCE.into()),
        (&spans, plain, "a b ||| 1-1".into()),
        (&spans, plain, "a [ b".into()),
        (&spans, conllu, SENTENCE.replace("\t0\t", "\t_\t")),
        (&spans, conllu, SENTENCE.replace("\t0\t", "\t9\t")),
        (&spans, conllu, SENTENCE.replace("4\td", "1\td")),
        (&spans, conllu, SENTENCE.replace("\tb\t_", "\tb")),
        (&spans, conllu, SENTENCE.replace("\tb\t", "\t\t")),
    ];
    let errors = cases.map(|(parser, format, text)| parser.input_as(&text, format).unwrap_err());
    insta::assert_snapshot!(errors.map(|it| format!("{}: {it}", it.line(1))).join("\n"));
    let nan = arcs.input_with_scores(&[["a"]], vec![vec![(0, 1, f64::NAN)]]);
    assert!(nan.unwrap_err().to_string().contains("out of range"));
}

#[test]
fn arcs_may_be_written_as_facts() {
    for parser in crate::parsers("eisner", "") {
        // The only tree has the arcs from the root to `b` and from `b` to `a`.
        let weight =
            crate::value::<sorites::Inside>(&parser, "a b ||| arc(0, 2) = 0.5. arc(2, 1) = 0.8.");
        sorites_tests::assert_close(weight.ln(), 0.4f64.ln());
        assert!(parser.input("a b ||| arc(0, 3).").is_err(), "there is no third word");
    }
}
