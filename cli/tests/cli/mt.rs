//! `sorites mt`

use std::fs;

use crate::corpora::data;
use crate::{Outcome, root, run, script, sorites};

const BITEXT: &str = include_str!("../../../grammars/samples/bitext.txt");

/// Its true links. Five pairs are too few for the aligner to find them all.
const LINKS: &str = "0-0 1-1\n0-0 1-2 2-1\n0-0 1-1\n0-0 1-2 2-1\n0-0 1-1\n";

/// Runs a line of `sh` where the folder `model` has been trained on the sample, and `text` is a file.
fn with_model(text: &str, line: &str) -> Outcome {
    let files = [("bitext", BITEXT), ("links", LINKS), ("text", text)];
    script(&files, &format!("sorites mt train bitext --links links -o model 2>/dev/null && {line}"))
}

/// A made-up language, in which an adjective follows its noun, the verb comes last, and `very big` is one word.
fn bitext(lines: std::ops::Range<usize>) -> String {
    let noun_phrase = |number: usize| {
        let (noun, adjective) = (number % 11, number / 11 % 8);
        match adjective {
            0..3 => (format!("the n{noun}"), format!("N{noun}")),
            3 => (format!("the very big n{noun}"), format!("N{noun} HUGE")),
            _ => (format!("the a{adjective} n{noun}"), format!("N{noun} A{adjective}")),
        }
    };
    String::from_iter(lines.map(|line| {
        let (subject, object, verb) =
            (noun_phrase(line * 37 + line / 88), noun_phrase(line * line / 3), line % 7);
        format!("{} v{verb} {} ||| {} {} V{verb}\n", subject.0, object.0, subject.1, object.1)
    }))
}

const SCORE: &str = "sed 's/ |||.*//' test | sorites mt translate --model model > out && sed 's/.*||| //' test | sorites mt score out - --json";

fn bleu(outcome: Outcome) -> f64 {
    outcome.success().json()[0]["bleu"].as_f64().unwrap()
}

#[test]
fn it_learns_to_reorder_and_tunes_on_pairs_that_it_holds_out() {
    let files = [("bitext", bitext(0..1000)), ("test", bitext(1000..1100))];
    let outcome =
        script(&files, &format!("sorites mt train bitext -o model --tuning-rounds 2 && {SCORE}"));
    assert!(
        outcome.stderr.starts_with("950 pairs to learn from, and 50 to tune on"),
        "{}",
        outcome.stderr
    );
    assert!(bleu(outcome) > 99.0);
}

#[test]
fn inductions_that_know_the_words_translate_sentences_that_they_have_not_seen() {
    let files =
        [("bitext", bitext(0..400)), ("dev", bitext(400..440)), ("test", bitext(1000..1040))];
    for kind in ["ternary", "chunks", "biaffix,chunks --mix-rounds"] {
        let train = format!(
            "sorites mt train bitext --dev dev -o model --tuning-rounds 2 --induction {kind}"
        );
        let score = bleu(script(&files, &format!("{train} && {SCORE}")));
        assert!(score > 99.0, "{kind}: {score}");
    }
}

/// Each long pair is two short ones in inverted order, so cutting it costs the grammar nothing.
#[test]
fn cutting_finds_the_pairs_that_longer_ones_are_made_of() {
    let short = |it: usize| (format!("a{it} b{it} c{it}"), format!("x{it} y{it}"));
    let lines = (0..12).map(|it| (short(it), short((it + 1) % 12)));
    let bitext = String::from_iter(
        lines.map(|((e, f), (g, h))| format!("{e} ||| {f}\n{e} {g} ||| {h} {f}\n")),
    );
    for kind in ["biaffix", "guided"] {
        let line = format!(
            "sorites mt train bitext -o model --induction {kind} --save-rounds && ls model/{kind}-1/model.json >&2 && cut -d'|' -f1-4 model/phrases-*"
        );
        let outcome = script(&[("bitext", &bitext)], &line).success();
        let mut expected = Vec::from_iter((0..12).map(short).map(|(e, f)| format!("{e} ||| {f} ")));
        expected.sort();
        assert_eq!(Vec::from_iter(outcome.stdout.lines()), expected, "{kind}");
    }
}

#[test]
fn every_line_gets_a_line_whatever_the_threads() {
    let long = "the grey fish ".repeat(700);
    let text = format!(
        "the grey fish\n\n  \nthe ||| \"crab\\\" (x) \u{fffd} <s>\nthe 10\u{a0}000\n((('a', 0, 1),),)\n{long}\n"
    );
    let translate = |threads: usize| {
        with_model(&text, &format!("sorites mt translate --model model text --threads {threads}"))
            .success()
            .stdout
    };
    let output = translate(1);
    let lines = Vec::from_iter(output.lines());
    assert_eq!(
        lines[..6],
        [
            "le poisson gris",
            "",
            "",
            "le ||| \"crab\\\" (x) \u{fffd} <s>",
            "le 10\u{a0}000",
            "((('a', 0, 1),),)"
        ]
    );
    assert_eq!(["le", "gris", "poisson"].map(|it| lines[6].matches(it).count()), [700; 3]);
    assert_eq!(translate(3), output);
}

#[test]
fn the_features_of_a_translation_add_up_to_its_score() {
    let outcome = with_model(
        "a grey heron",
        "cat model/model.json | tr -d '\\n'; echo; sorites mt translate --model model text --kbest 4",
    );
    let (manifest, lines) = outcome.stdout.split_once('\n').unwrap();
    let weights = &serde_json::from_str::<serde_json::Value>(manifest).unwrap()["weights"];
    assert!(lines.starts_with("0 ||| un héron gris ||| ") && lines.lines().count() == 4, "{lines}");
    for fields in lines.lines().map(|it| Vec::from_iter(it.split(" ||| "))) {
        let features = Vec::from_iter(fields[2].split(' '));
        let weighed = features.chunks(2).map(|it| {
            weights[it[0].trim_end_matches('=')].as_f64().unwrap() * it[1].parse::<f64>().unwrap()
        });
        assert!(
            (weighed.sum::<f64>() - fields[3].parse::<f64>().unwrap()).abs() < 1e-2,
            "{fields:?}"
        );
    }
}

#[test]
fn it_translates_lattices() {
    let lattices = "((('the', -20, 1), ('a', -1, 1),), (('grey', 0, 1), ('heron', -40, 2),), (('fish', 0, 1),),)\n()";
    with_model(lattices, "sorites mt translate --model model text --input-format plf")
        .shows("un poisson gris\n\n", "");
}

#[test]
fn bad_pairs_are_reported_and_passed_over() {
    let files = [("bitext", format!("no separator\n{BITEXT} ||| empty\n"))];
    let outcome = script(
        &files,
        "sorites mt train bitext -o model && echo the fish | sorites mt translate --model model",
    )
    .success();
    outcome.shows("le poisson", "warning: bitext:1: the line has no `|||`");
    outcome.shows("le poisson", "warning: bitext:7: the first side is empty");
    script(&[("bitext", "\n")], "sorites mt train bitext -o model; ls")
        .shows("bitext\n", "the bitext has no pairs");
}

#[test]
fn links_can_come_from_a_file() {
    let train = |links: &str| {
        script(
            &[("bitext", "a b ||| x y\n\nc ||| z\n"), ("links", links)],
            "sorites mt train bitext -o m --links links && echo a | sorites mt translate --model m",
        )
    };
    assert_eq!(train("0-1 1-0\n\n0-0\n").success().stdout, "y\n");
    train("0-1\n\n0-1\n").shows("", "links:3: the link 0-1 lies outside a pair of 1 and 1 tokens");
    train("0-1\n0-0\n").shows("", "these links have 2 lines, and the bitext has 3");
}

#[test]
fn a_damaged_folder_is_refused_with_the_cause() {
    let shorten = |file: &str| format!("f=$(echo model/{file}); head -c 60 $f > part; mv part $f");
    for (damage, cause) in [
        (shorten("phrases-*"), "the file is cut short: it has 60 of its"),
        (shorten("language-*"), "the file is cut short: it has 60 of its"),
        (shorten("model.json"), "model.json: the file is cut short"),
        ("echo >> $(echo model/cues-*)".into(), "no longer has the checksum"),
        ("rm model/cues-*".into(), "cannot read model/cues-"),
        (
            "sed 's/\"version\": 1/\"version\": 2/' model/model.json > m; mv m model/model.json"
                .into(),
            "upgrade Sorites",
        ),
    ] {
        let outcome =
            with_model("a", &format!("{damage}; sorites mt translate --model model text"));
        assert!(
            outcome.status == 1 && outcome.stderr.contains(cause),
            "{damage}: {}",
            outcome.stderr
        );
    }
    let files = [("bitext", BITEXT), ("model/model.json", "{}")];
    script(&files, "sorites mt train bitext -o model; cat model/model.json")
        .shows("{}", "is no sorites translation model");
}

/// The run is killed once it has saved its first round of tuning.
#[test]
fn a_killed_run_leaves_the_old_model_and_resumes_to_the_same_new_one() {
    let files =
        [("old", BITEXT.to_string()), ("bitext", bitext(0..600)), ("dev", bitext(600..700))];
    let line = "set -e; sorites mt train old -o model 2>/dev/null
        train='sorites mt train bitext --dev dev --tuning-rounds 12'
        $train -o model 2>/dev/null & until [ -e model/unfinished/tuning-0-.stage ]; do sleep 0.01; done; kill -9 $!; wait
        echo the fish | sorites mt translate --model model
        $train -o model --threads 1; $train -o whole --threads 3 2>/dev/null; diff -r model whole";
    let outcome = script(&files, line).success();
    assert_eq!(outcome.stdout, "le poisson\n");
    assert!(!outcome.stderr.contains("aligning"), "{}", outcome.stderr);
}

#[test]
fn a_folder_of_version_1_opens() {
    let mut command = sorites("mt translate --model tests/stored/translation-1");
    assert_eq!(run(command.write_stdin("a grey heron\n")).success().stdout, "un héron gris\n");
}

#[test]
fn the_pairs_that_a_phrasal_grammar_generates_have_parses_under_it() {
    let model = "--model grammars/samples/phrasal_itg.facts";
    let pairs =
        run(&mut sorites(&format!("generate {model} -n 50 --max-length 6"))).success().stdout;
    let parses =
        run(sorites(&format!("parse phrasal_itg {model} --json")).write_stdin(pairs)).json();
    assert!(parses.len() == 50 && parses.iter().all(|it| it["log_weight"].is_f64()));
    assert!(parses.iter().any(|it| it["outputs"].as_array().unwrap().len() > 2));
}

#[test]
fn references_must_have_a_line_for_each_translation() {
    script(&[("a", "x\ny\n"), ("b", "x\n")], "sorites mt score a a b")
        .shows("", "b has 1 lines, and the translations have 2");
}

/// The data's own notes give the first figure, from sacreBLEU.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn it_beats_thot_on_multi30k_with_no_tuning() {
    let (folder, reference) = (tempfile::tempdir().unwrap(), data("multi30k/test.de"));
    let score =
        |text: Vec<u8>| bleu(run(sorites("mt score - --json").arg(&reference).write_stdin(text)));
    let thot = score(fs::read(root().join(data("multi30k/thot.de"))).unwrap());
    assert!((thot - 31.16).abs() < 0.005, "{thot}");
    run(sorites("mt train --tuning-rounds 0 -o")
        .arg(folder.path())
        .arg(data("multi30k/train.en-de.gz")))
    .success();
    let outcome =
        run(sorites("mt translate --model").arg(folder.path()).arg(data("multi30k/test.en")))
            .success();
    let own = score(outcome.stdout.into());
    assert!(own > thot, "{own}");
}
