//! Every line of a bitext has a pair or a flaw. The same bytes are tried as gold links, and as
//! examples with their gold outputs.

#![no_main]

use std::sync::LazyLock;

use sorites::align::{Bitext, Gold};
use sorites::{Algorithm, Corpus, FitSettings, Fitter, Model, algorithms};

static FITTED: LazyLock<[Algorithm; 2]> = LazyLock::new(|| [algorithms::crf(), algorithms::cky()]);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = sorites_fuzz::file(bytes);
    let Ok(bitext) = Bitext::open(&path) else { return };
    let whole =
        bitext.pairs().unwrap().filter(|pair| !pair.as_ref().unwrap().sides()[0].is_empty());
    assert_eq!(whole.count() + bitext.flaws().len(), bitext.lines());
    drop(Gold::read(&path, &bitext));
    for algorithm in FITTED.iter().filter(|_| bytes.len() < 60) {
        let (model, corpus) =
            (Model::from_text("model", "S -> S S | 'a'").unwrap(), Corpus::open(&path).unwrap());
        drop(Fitter::new(algorithm, model, &corpus, FitSettings::default(), |_| ()));
    }
});
