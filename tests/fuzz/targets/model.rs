//! A model in any format is refused or read, and what is written of it reads back the same.

#![no_main]

use std::collections::BTreeMap;
use std::sync::LazyLock;

use sorites::{Algorithm, Model, Parser, algorithms};
use sorites_fuzz::file;

static ACCEPTOR: LazyLock<Algorithm> = LazyLock::new(algorithms::wfsa);

fn weights(model: &Model) -> BTreeMap<String, f64> {
    model.facts().filter(|it| it.weight() > 0.0).map(|it| (it.to_string(), it.weight())).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = file(bytes);
    if let Ok(model) = Model::read(&path) {
        model.warnings();
        assert_eq!(weights(&Model::unpack(&model.pack()).unwrap()), weights(&model));
        let mut facts = Vec::new();
        model.write_facts(&mut facts).unwrap();
        assert_eq!(weights(&Model::read(file(&facts).path()).unwrap()), weights(&model));
        drop(Parser::new(&ACCEPTOR, &model));
        drop(Model::read_all(&[path.path().into(), path.path().into()]));
        // A latent grammar is written to files of other names.
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        if model.write(&path).is_ok() {
            assert_eq!(weights(&Model::read(&path).unwrap()), weights(&model));
        }
    }
});
