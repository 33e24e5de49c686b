//! Penn trees are refused or read, and then give a grammar and a score.

#![no_main]

use sorites::{Induction, Treebank};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(treebank) = Treebank::read(sorites_fuzz::file(bytes).path()) {
        drop(treebank.induce(&Induction::default()));
        assert!(treebank.score(&treebank).ok().is_none_or(|it| it.matched <= it.gold));
    }
});
