//! Penn trees are refused or read, and then give a grammar, and score 100 against themselves.

#![no_main]

use sorites::{Induction, Treebank};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(treebank) = Treebank::read(sorites_fuzz::file(bytes).path()) {
        drop(treebank.induce(&Induction::default()));
        let score = treebank.score(&treebank).unwrap();
        assert!(score.sentences == 0 || score.f1() == 1.0);
    }
});
