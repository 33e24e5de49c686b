//! Results on public corpora, against those of other programs. `SORITES_DATA` says where they are.

use std::fs;
use std::path::PathBuf;

use crate::{file, root, run, sorites};

pub fn data(path: &str) -> PathBuf {
    root().join(std::env::var_os("SORITES_DATA").expect("SORITES_DATA is set")).join(path)
}

const CONTEXT_FREE: [&str; 4] = ["cky", "earley", "ghr", "left_corner"];

/// Parses the first sentences of the treebank, and returns the results.
fn check_weights(algorithm: &str, semiring: &str, sentences: usize) -> Vec<serde_json::Value> {
    let mut command = sorites(&format!("parse {algorithm} --json --semiring {semiring} --model"));
    let input = lines("gum-pcfg/sentences.txt")[..sentences].join("\n");
    let outcome = run(command.arg(data("gum-pcfg/grammar.pcfg")).write_stdin(input)).success();
    let (results, expected) = (outcome.json(), lines(&format!("gum-pcfg/{semiring}.txt")));
    assert_eq!((results.len(), expected.len(), outcome.stderr.as_str()), (sentences, 200, ""));
    for (result, expected) in results.iter().zip(expected) {
        let error = result["log_weight"].as_f64().unwrap() - expected.parse::<f64>().unwrap();
        assert!(error.abs() < 1e-6, "{algorithm}: {result} against {expected}");
    }
    results
}

pub fn lines(path: &str) -> Vec<String> {
    String::from_utf8_lossy(&fs::read(data(path)).unwrap()).lines().map(String::from).collect()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn treebank_weights() {
    for algorithm in CONTEXT_FREE {
        ["viterbi", "inside"]
            .into_iter()
            .for_each(|semiring| _ = check_weights(algorithm, semiring, 200));
    }
    check_weights("cky --search astar", "viterbi", 200);
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn best_first_search_gives_the_treebank_weights_with_fewer_items() {
    let [all, knuth, guided] = ["exhaustive", "best-first", "astar"].map(|search| {
        let results = check_weights(&format!("earley --stats --search {search}"), "viterbi", 20);
        results.iter().map(|result| result["items"].as_u64().unwrap()).sum::<u64>()
    });
    assert!(all > knuth && knuth > guided, "{all}, {knuth}, {guided}");
}

/// Every word is unknown, and a grammar of one symbol gives each path a weight of its own.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn speech_lattices_weigh_the_sum_of_their_paths() {
    let (path, grammar) = ("fisher-lattices/fisher_dev.plf", file("S -> S 'UNK' [0.5] | [1]"));
    let mut command = sorites("parse earley --json --semiring inside --unknown UNK --model");
    let results = run(command.arg(&grammar).arg(data(path))).success().json();
    assert_eq!(results.len(), 400);
    for (result, lattice) in results.iter().zip(lines(path)) {
        // The forward algorithm. No word in the file has a bracket or a comma.
        let nodes = lattice[1..lattice.len() - 1].split_terminator("),),");
        let mut weights = vec![0.0; nodes.clone().count() + 1];
        weights[0] = 1.0;
        for (from, node) in nodes.enumerate() {
            for arc in node.split("),").map(|arc| arc.split(", ").collect::<Vec<_>>()) {
                weights[from + arc[2].parse::<usize>().unwrap()] +=
                    weights[from] * 0.5 * arc[1].parse::<f64>().unwrap().exp();
            }
        }
        let error = result["log_weight"].as_f64().unwrap() - f64::ln(weights[weights.len() - 1]);
        assert!(error.abs() < 1e-9, "{result} for {lattice}");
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
        for algorithm in CONTEXT_FREE {
            let mut command =
                sorites(&format!("parse {algorithm} --json --semiring count --model"));
            command.arg(data(&format!("nltk-grammars/large_grammars/{name}.cfg")));
            let results = run(command.write_stdin(input.join("\n"))).success().json();
            assert_eq!(results.len(), sentences);
            assert_eq!(
                results.iter().map(|result| result["count"].as_str().unwrap()).collect::<Vec<_>>(),
                expected
            );
        }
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

/// The log likelihoods of training, and the last column of a table of expected ones.
fn em_curve(algorithm: &str, model: &str, corpus: &[String], expected: &str) -> Vec<(f64, f64)> {
    let expected: Vec<f64> = lines(expected)[1..]
        .iter()
        .map(|row| row.rsplit('\t').next().unwrap().parse().unwrap())
        .collect();
    let (mut command, output) = (
        sorites(&format!("train {algorithm} - --json --iterations {} --model", expected.len())),
        file(""),
    );
    let found =
        run(command.arg(data(model)).arg("--output").arg(&output).write_stdin(corpus.join("\n")))
            .success()
            .json();
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .map(|iteration| iteration["log_likelihood"].as_f64().unwrap())
        .zip(expected)
        .collect()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn published_em_curves() {
    CONTEXT_FREE.into_iter().for_each(check_em_curves);
}

fn check_em_curves(algorithm: &str) {
    for (found, expected) in em_curve(
        algorithm,
        "gum-pcfg/grammar.pcfg",
        &lines("gum-pcfg/sentences.txt")[..20],
        "gum-pcfg/em-first-20.tsv",
    ) {
        // The table has two decimals.
        assert!((found - expected).abs() <= 0.005, "{found} against {expected}");
    }
    let earleyx = |name| format!("weighted-grammars/earleyx/{name}");
    for (found, negated) in em_curve(
        algorithm,
        &earleyx("testengger.grammar"),
        &lines(&earleyx("testeng.yld.a")),
        &earleyx("testengger.em.tsv"),
    ) {
        assert!((found + negated).abs() < 1e-6, "{found} against {negated}");
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn published_grammars_parse_and_are_written_back() {
    let folder = tempfile::tempdir().unwrap();
    for (model, copy) in [
        ("berkeley/wsj_1.gr", "a"),
        ("bubs/eng.R2.gr", "b"),
        ("bubs/eng.R2.P1.gr", "c"),
        ("earleyx/wsj500unk.grammar", "d"),
    ] {
        let (model, copy) = (data("weighted-grammars").join(model), folder.path().join(copy));
        let line = "The company is a bank .";
        run(sorites("train cky - --iterations 0 --model")
            .arg(&model)
            .arg("--output")
            .arg(&copy)
            .write_stdin(line))
        .success();
        let [original, copied] = [&model, &copy].map(|model| {
            run(sorites("parse cky --json --unknown UNK --restore-labels --model")
                .arg(model)
                .write_stdin(line))
            .success()
            .json()
        });
        let tree =
            "(ROOT (S (NP (DT The) (NN company)) (VP (VBZ is) (NP (DT a) (NN bank))) (. .)))";
        assert_eq!(
            (&original[0]["tree"], &original),
            (&tree.into(), &copied),
            "{}",
            model.display()
        );
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn a_treebank_grammar_has_the_f1_that_the_manual_reports() {
    let folder = tempfile::tempdir().unwrap();
    let grammar = folder.path().join("gum.pcfg");
    run(sorites("induce").arg(data("gum/train.ptb")).arg("--output").arg(&grammar)).success();
    let mut parse = sorites("parse cky --unknown UNK --restore-labels --model");
    let parses = file(run(parse.arg(&grammar).arg(data("gum/test.txt"))).success().stdout);
    let score = run(sorites("score").arg(data("gum/test.ptb")).arg(&parses)).success().stdout;
    assert!(
        fs::read_to_string(root().join("docs/guides/treebanks.md")).unwrap().contains(&score),
        "{score}"
    );
}

/// The error rate is worked out here, and the command must report the same.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_default_aligner_beats_the_published_error_rate_of_eflomal() {
    let is_short = |line: &String| line.split("|||").all(|it| it.split_whitespace().count() <= 30);
    let mut pairs = lines("hansards/test.en-fr");
    pairs.extend(lines("hansards/train.en-fr").into_iter().filter(is_short));
    let mut command = sorites("align --gold");
    let outcome =
        run(command.arg(data("hansards/test.gold")).write_stdin(pairs.join("\n"))).success();
    assert_eq!(outcome.stdout.lines().filter(|links| !links.is_empty()).count(), 114_311);

    let (mut right, mut all) = (0, 0);
    for (gold, found) in lines("hansards/test.gold").iter().zip(outcome.stdout.lines()) {
        let has = |link: String| usize::from(gold.split(' ').any(|it| it == link));
        right += found
            .split(' ')
            .map(|it| 2 * has(it.into()) + has(it.replace('-', "?")))
            .sum::<usize>();
        all += found.matches('-').count() + gold.matches('-').count();
    }
    let aer = 1.0 - right as f64 / all as f64;
    assert!(aer < 0.062 && outcome.stderr.ends_with(&format!("AER {aer:.4}\n")), "{aer}");
}

/// With grow-diag-final-and, eflomal has 0.250 and 0.251.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_same_defaults_beat_it_on_small_corpora() {
    for (language, most) in [("es", 0.19), ("ru", 0.23)] {
        let [gold, bitext] = ["gold", "txt"].map(|it| data(&format!("xl-wa/en-{language}.{it}")));
        let report = run(sorites("align --gold").args([gold, bitext])).success().stderr;
        let aer: f64 = report.split_whitespace().last().unwrap().parse().unwrap();
        assert!(aer <= most, "{report}");
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_longest_pair_of_the_hansards_is_aligned() {
    let mut pairs = lines("hansards/train.en-fr");
    let longest = pairs.iter().max_by_key(|pair| pair.split(' ').count()).unwrap().clone();
    assert!(longest.split("|||").any(|side| side.split_whitespace().count() == 424));
    pairs.splice(3000.., [longest]);
    for options in ["--iterations 1", "--algorithm litg", "--algorithm plitg"] {
        let outcome =
            run(sorites(&format!("align {options}")).write_stdin(pairs.join("\n"))).success();
        assert_eq!((outcome.stdout.lines().count(), outcome.stderr.as_str()), (3001, ""));
        assert!(outcome.stdout.lines().last().unwrap().split(' ').count() > 20, "{options}");
    }
}

/// The Berkeley Parser decodes by posteriors and smooths rare words, so its trees are only close to the best ones.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_berkeley_parsers_own_export_gives_trees_like_its_own() {
    let pairs = lines("gum/test.txt").into_iter().zip(lines("gum-latent/berkeley.ptb"));
    let (sentences, trees): (Vec<_>, Vec<_>) =
        pairs.filter(|it| it.0.split(' ').count() <= 10).take(60).unzip();
    let mut command = sorites("parse cky --unknown UNK --model");
    let parsed =
        run(command.arg(data("gum-latent/gum.grammar.gz")).write_stdin(sentences.join("\n")))
            .success();
    assert_eq!(parsed.stderr, "");
    let score = run(sorites("score --json")
        .arg(file(trees.join("\n")).as_os_str())
        .arg("-")
        .write_stdin(parsed.stdout));
    assert!(score.success().json()[0]["f1"].as_f64().unwrap() > 80.0);
}

/// The Berkeley Parser has 80.36.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn a_latent_grammar_reaches_an_f1_of_80() {
    let mut command =
        sorites("parse cky --semiring min-risk --unknown UNK --rare-words 0.1 --model");
    let parsed =
        run(command.args(["gum-latent/gum.grammar.gz", "gum/test.txt"].map(data))).success();
    let score =
        run(sorites("score --json").arg(data("gum/test.ptb")).arg("-").write_stdin(parsed.stdout));
    let score = &score.success().json()[0];
    assert!(score["f1"].as_f64().unwrap() >= 80.0 && score["unparsed"] == 0, "{score}");
}

/// The tensor engine's array for such a sentence has hundreds of megabytes, and takes it about ten times as long.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn a_long_sentence_under_a_treebank_grammar_stays_on_the_bucket_engine() {
    for words in [70, 300] {
        let mut explain = sorites("explain cky --model");
        let explained =
            run(explain.arg(data("gum-pcfg/grammar.pcfg")).write_stdin("unheard ".repeat(words)));
        assert!(explained.success().stdout.contains("\n  engine: bucket\n"), "{words} words");
    }
}
