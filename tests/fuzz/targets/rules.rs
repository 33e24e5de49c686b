//! Rules give diagnostics or a parser, and formatting them is stable.

#![no_main]

use sorites::__compiler::{FACADE_RUNTIME, Source, check, compile, format};
use sorites::{Boolean, Engine, Model, Parser};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("rules", text);
    if let Ok(once) = format(&source) {
        assert_eq!(format(&Source::new("rules", &once)).unwrap(), once);
    }
    match check(&source) {
        Err(report) => assert!(!report.to_string().is_empty()),
        Ok(checked) => {
            assert!(compile(&checked, FACADE_RUNTIME).to_source().contains("fn algorithm"));
            let algorithm = sorites::interpret("rules", text).unwrap();
            let [interpreted, agenda] = [Engine::Interpreter, Engine::Agenda].map(|engine| {
                let parser =
                    Parser::new(&algorithm.clone().with_engine(engine).ok()?, &Model::default())
                        .ok()?;
                parser.value::<Boolean>(&parser.input("a").ok()?).ok()
            });
            assert_eq!(interpreted, agenda);
        }
    }
});
