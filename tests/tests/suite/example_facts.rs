//! Facts that come with each example.

use sorites::{Corpus, Error, Inside, Model, Semiring, Settings, Trainer, Viterbi, algorithms};
use sorites_tests::assert_close;

use crate::{engines, parser, value};

const TAGS: &str = "input length(end). input facts(emit/2). normalize prior(_).
    upto(0) += 1. upto(I + 1) += upto(I) * emit(I, T) * prior(T). goal += upto(N) * end(N).";
const PRIOR: &str = "prior(noun) = 0.5. prior(verb) = 0.5.";
const LINE: &str = "2 ||| emit(0, noun) = 0.5. emit(1, verb) = 0.25. emit(1, noun) = 0.75.";

#[test]
fn they_have_values_and_posteriors() {
    for parser in engines(TAGS).map(|it| parser(&it, PRIOR)) {
        assert_close(value::<Inside>(&parser, LINE).ln().exp(), 0.125);
        assert!(
            value::<Inside>(&parser, "1 |||").is_zero(),
            "no fact is left from the last example"
        );
        let input = parser.input(LINE).unwrap();
        let marginals = parser.marginals(&input).unwrap().unwrap();
        let verb = marginals.of("emit").into_iter().find(|it| it.item == "emit(1, verb)").unwrap();
        assert_close(verb.posterior, 0.25);
        assert_eq!(marginals.counts().len(), 2);
        let doubled = parser.evaluator(|fact| Inside::from_weight(2.0 * fact.weight())).unwrap();
        assert_close(doubled.value(&input).unwrap().ln().exp(), 0.5);
    }
}

#[test]
fn the_model_is_trained_around_them() {
    for algorithm in engines(TAGS) {
        let corpus =
            Corpus::from_reader("corpus", format!("{LINE}\n1 ||| emit(0, verb).\n").as_bytes())
                .unwrap();
        let mut trainer = Trainer::new(
            &algorithm,
            Model::from_text("model", PRIOR).unwrap(),
            corpus,
            Settings::default(),
        )
        .unwrap();
        trainer.step(|_| ()).unwrap();
        assert_close(trainer.model().facts().next().unwrap().weight(), 1.75 / 3.0);
    }
}

#[test]
fn a_bad_one_is_an_error_with_its_cause() {
    let parser = parser(&engines(TAGS)[0], PRIOR);
    for (line, cause) in [
        ("1", "the rules read 2 of the fields"),
        ("1 ||| emit(0, noun) = 0.5", "expected `.` after the weight"),
        ("1 ||| emit(0, noun) = -1.", "is negative"),
        ("1 ||| emit(0, X).", "is a variable"),
        ("1 ||| emit(0).", "a fact of `emit/1`, and `input facts` names only `emit/2`"),
        ("1 ||| prior(noun).", "a fact of `prior/1`"),
        (
            "1 ||| emit(noun, 0).",
            "emit(noun, 0) has noun where the rules read a position, from 0 to 1",
        ),
        ("1 ||| emit(2, noun).", "from 0 to 1"),
    ] {
        let error = parser.input(line).unwrap_err().to_string();
        assert!(error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn an_input_belongs_to_the_parser_that_read_it() {
    let [first, second, _] = engines(TAGS).map(|it| parser(&it, PRIOR));
    assert!(matches!(
        second.value::<Inside>(&first.input(LINE).unwrap()),
        Err(Error::ForeignInput)
    ));
}

#[test]
fn a_token_matches_a_label_that_is_a_word_an_atom_or_an_integer() {
    let ctc = parser(&algorithms::ctc(), "");
    for (token, label) in [("a", "\"a\""), ("a", "a"), ("7", "7"), ("7", "\"7\""), ("a", "'a'")] {
        let line = format!(
            "2 ||| {token} ||| emit(0, 0) = 0.4. emit(0, {label}) = 0.6. emit(1, 0) = 0.3. emit(1, {label}) = 0.7."
        );
        assert_close(value::<Inside>(&ctc, &line).ln().exp(), 1.0 - 0.4 * 0.3);
    }
}

#[test]
fn rules_that_read_no_sentence_need_no_field_for_one() {
    for parser in engines("input facts(offer/1). goal min= offer(_).").map(|it| parser(&it, "")) {
        assert_close(
            value::<Viterbi>(&parser, "offer(a) = 3. offer(b) = -2. offer(b) = 7.").ln(),
            2.0,
        );
    }
}

#[test]
fn they_come_after_spans_and_beside_a_lattice() {
    let spans = "input spans(span). input facts(bonus/1). goal += span(I, _) * bonus(I).";
    let paths = "input string(word, end). input facts(bonus/1). goal += word(W, 0, _) * bonus(W).";
    for (rules, line, weight) in [
        (spans, "a b ||| 1-2:0.5 ||| bonus(1) = 3.", 1.5),
        (spans, "a b ||| bonus(0) = 3.", 6.0),
        (paths, "((('a', 0, 1), ('b', 0, 1),),) ||| bonus(a) = 3. bonus(b) = 4.", 7.0),
    ] {
        engines(rules)
            .iter()
            .for_each(|it| assert_close(value::<Inside>(&parser(it, ""), line).ln().exp(), weight));
    }
}
