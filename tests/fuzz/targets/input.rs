//! Sentences, lattices, trees, scores and CoNLL-U are refused or parsed.

#![no_main]

use std::sync::LazyLock;

use sorites::__runtime::io::conllu::Sentence;
use sorites::__runtime::io::{decoded, examples};
use sorites::{Column, InputFormat, Model, Parser, algorithms};

static PARSERS: LazyLock<[Parser; 4]> = LazyLock::new(|| {
    let model = Model::from_text("model", "q\nq -> a(q b)\nq -> a").unwrap();
    [algorithms::brackets(), algorithms::eisner(), algorithms::rtg(), algorithms::ibm1()]
        .map(|it| Parser::new(&it, &model).unwrap())
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    use InputFormat::{Auto, Conllu, Fst, FstAcceptor, FstTransducer, Moses, Penn, Plf, Tiburon};
    for format in [
        Auto,
        Plf,
        Moses,
        Fst,
        FstAcceptor,
        FstTransducer,
        Penn,
        Tiburon(1),
        Tiburon(2),
        Conllu(Column::Form),
    ] {
        let all = decoded(bytes).into_iter().flat_map(|text| examples(text, format));
        for text in all.take(4).filter_map(|line| line.ok()?.text.ok()) {
            if let Some(written) = Sentence::from_text(&text).map(|it| it.to_string()) {
                assert_eq!(Sentence::from_text(&written).unwrap().to_string(), written);
            }
            for parser in &*PARSERS {
                let input = parser
                    .input_as(&text, format)
                    .ok()
                    .filter(|it| it.sentences().iter().all(|it| it.len() < 12));
                input.iter().for_each(|input| drop(parser.best(input)));
            }
        }
    }
});
