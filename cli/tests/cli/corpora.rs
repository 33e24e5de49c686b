//! Results on public corpora, against those of other programs. `SORITES_DATA` says where they are.

use std::fs;
use std::path::PathBuf;

use crate::{file, root, run, sorites};

fn data(path: &str) -> PathBuf {
    root().join(std::env::var_os("SORITES_DATA").expect("SORITES_DATA is set")).join(path)
}

fn lines(path: &str) -> Vec<String> {
    String::from_utf8_lossy(&fs::read(data(path)).unwrap()).lines().map(String::from).collect()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn treebank_weights() {
    for semiring in ["viterbi", "inside"] {
        let mut command = sorites(&format!("parse cky --json --semiring {semiring} --model"));
        let outcome =
            run(command.arg(data("gum-pcfg/grammar.pcfg")).arg(data("gum-pcfg/sentences.txt")))
                .success();
        let (results, expected) = (outcome.json(), lines(&format!("gum-pcfg/{semiring}.txt")));
        assert_eq!((results.len(), expected.len(), outcome.stderr.as_str()), (200, 200, ""));
        for (result, expected) in results.iter().zip(expected) {
            let error = result["log_weight"].as_f64().unwrap() - expected.parse::<f64>().unwrap();
            assert!(error.abs() < 1e-6, "{result} against {expected}");
        }
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn treebank_trees_are_the_same_on_both_engines() {
    let short =
        lines("gum-pcfg/sentences.txt").into_iter().filter(|line| line.split(' ').count() <= 9);
    let short = file(short.collect::<Vec<_>>().join("\n"));
    let [native, interpreted] = ["native", "interpret"].map(|engine| {
        let mut command = sorites(&format!("parse cky --json --engine {engine} --model"));
        run(command.arg(data("gum-pcfg/grammar.pcfg")).arg(&short)).success().stdout
    });
    assert_eq!((native.matches("(ROOT ").count(), &native), (19, &interpreted));
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn published_parse_counts() {
    for (name, sentences) in [("atis", 98), ("commandtalk", 162)] {
        let lines = lines(&format!("nltk-grammars/large_grammars/{name}_sentences.txt"));
        let cases = lines
            .iter()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.split_once(':'));
        let (expected, input): (Vec<_>, Vec<_>) =
            cases.map(|(count, tokens)| (count.trim(), tokens)).unzip();
        let mut command = sorites("parse cky --json --semiring count --model");
        command.arg(data(&format!("nltk-grammars/large_grammars/{name}.cfg")));
        let results = run(command.write_stdin(input.join("\n"))).success().json();
        assert_eq!(results.len(), sentences);
        assert_eq!(
            results.iter().map(|result| result["count"].as_str().unwrap()).collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn every_nltk_grammar_is_read() {
    let folders = fs::read_dir(data("nltk-grammars")).unwrap().map(|folder| folder.unwrap().path());
    let files =
        folders.flat_map(|folder| fs::read_dir(folder).unwrap()).map(|file| file.unwrap().path());
    let grammars =
        files.filter(|path| path.extension().is_some_and(|extension| extension != "txt"));
    let grammars: Vec<_> = grammars.collect();
    assert_eq!(grammars.len(), 13);
    for grammar in grammars {
        run(sorites("parse cky --model").arg(grammar)).success();
    }
}
