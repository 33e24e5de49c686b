//! Damaged counts, checkpoints and packed models are refused.

#![no_main]

use std::sync::LazyLock;

use sorites::{Algorithm, Corpus, Counts, Model, Settings, Trainer, algorithms};

static CKY: LazyLock<Algorithm> = LazyLock::new(algorithms::cky);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (path, corpus) = (sorites_fuzz::file(bytes), Corpus::from_examples("corpus", ["a".into()]));
    let model =
        Model::unpack(bytes).or_else(|_| Model::from_text("model", "S -> 'a' | 'b'")).unwrap();
    if let Ok(mut trainer) = Trainer::new(&CKY, model, corpus, Settings::default()) {
        drop(trainer.resume(&path));
        drop(Counts::read(&path).and_then(|counts| trainer.update(&counts)));
    }
});
