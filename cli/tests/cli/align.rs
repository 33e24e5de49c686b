//! `sorites align`

use std::fs;

use crate::{file, root, run, sorites};

const SAMPLE: &str = "grammars/samples/bitext.txt";
const LINKS: &str = "0-0 1-1\n0-0 1-2 2-1\n0-0 1-1\n0-0 1-2 2-1\n0-0 1-1\n";

/// Pairs in which the word `n` translates `n`, and neighbours now and then swap.
fn numbers() -> String {
    let line = |seed: usize| {
        let first = Vec::from_iter(
            (1..4 + seed % 6).map(|place| (seed * seed * 7 + seed * place * 13 + place) % 37),
        );
        let mut second = first.clone();
        second.swap(seed % 3, 1);
        let spell =
            |side: &[usize], mark| String::from_iter(side.iter().map(|it| format!("{mark}{it} ")));
        format!("{}||| {}\n", spell(&first, 'e'), spell(&second, 'f'))
    };
    (0..150).map(line).collect()
}

#[test]
fn a_bitext_comes_from_a_file_from_standard_input_or_from_two_files() {
    let text = fs::read_to_string(root().join(SAMPLE)).unwrap();
    let sides = [0, 1].map(|side| {
        file(String::from_iter(
            text.lines().map(|it| format!("{}\r\n", it.split("|||").nth(side).unwrap())),
        ))
    });
    let outcomes = [
        run(sorites("align --algorithm two_way_ibm1").arg(SAMPLE)),
        run(sorites("align --algorithm two_way_ibm1")
            .write_stdin(format!("\u{feff}{}", text.trim_end()))),
        run(sorites("align --algorithm two_way_ibm1").args(&sides)),
    ];
    for outcome in outcomes.map(|it| it.success()) {
        assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), (LINKS, ""));
    }
}

#[test]
fn a_saved_model_and_any_number_of_threads_give_the_same_links() {
    let (bitext, model) = (file(numbers()), file(""));
    for algorithm in
        ["two_way_hmm", "two_way_ibm1", "ibm1", "itg --beam 9", "litg --beam 9", "ltg", "plitg"]
    {
        let align = |options: &str| sorites(&format!("align {} {options}", bitext.display()));
        let trained =
            run(align(&format!("--algorithm {algorithm} --threads 1 --save")).arg(&model))
                .success();
        assert_eq!(trained.stdout.lines().filter(|line| !line.is_empty()).count(), 150);
        let (saved, again) = (
            fs::read(&model).unwrap(),
            run(align(&format!("--algorithm {algorithm} --threads 2 --save")).arg(&model)),
        );
        let applied = run(align("--model").arg(&model)).success();
        assert!(
            trained.stdout == again.stdout && saved == fs::read(&model).unwrap(),
            "{algorithm}"
        );
        assert!(trained.stdout == applied.stdout && applied.stderr.is_empty(), "{algorithm}");
    }
}

#[test]
fn a_rule_file_or_a_grammar_or_a_model_of_another_algorithm_can_be_given() {
    let model = file("");
    run(sorites(&format!("align {SAMPLE} --algorithm ltg --save")).arg(&model)).success();
    let seeded =
        run(sorites(&format!("align {SAMPLE} --algorithm itg --iterations 1 --model")).arg(&model));
    assert_eq!(seeded.success().stdout, LINKS);

    let own = run(
        sorites(&format!("align {SAMPLE} --algorithm grammars/plitg.rules --save")).arg(&model)
    );
    assert_eq!(own.success().stdout, LINKS);
    let nameless = run(sorites(&format!("align {SAMPLE} --model")).arg(&model));
    assert!(nameless.status == 1 && nameless.stderr.contains("the rules of grammars/plitg.rules"));

    let mut command = sorites("align --algorithm itg --viterbi --model grammars/samples/itg.itg");
    let outcome =
        run(command.write_stdin("the fish ||| le poisson\nfish the ||| le poisson")).success();
    assert_eq!(outcome.stdout, "0-0 1-1\n\n");
    assert_eq!(outcome.stderr, "warning: line 2: the pair has no parse under this model\n");
}

#[test]
fn bad_lines_are_reported_and_keep_their_places() {
    let long = format!("{}||| x", "a ".repeat(1001));
    let bad: [(&[u8], _); 7] = [
        (b"", "warning: <stdin>:2: the line is blank"),
        (b" ||| le", "warning: <stdin>:2: the first side is empty"),
        (b"the |||", "warning: <stdin>:2: the second side is empty"),
        (
            long.as_bytes(),
            "warning: <stdin>:2: the first side has 1001 tokens, and the most is 1000",
        ),
        (b"the le", "error: <stdin>:2: the line has no `|||` between its two sides"),
        (b"the ||| le ||| 0-0", "error: <stdin>:2: the line has more than one `|||`"),
        (b"the ||| h\xe9ron", "error: <stdin>:2: this line is not UTF-8 text"),
    ];
    for (line, message) in bad {
        let outcome =
            run(sorites("align").write_stdin([b"a ||| un\n", line, b"\na ||| un\n"].concat()));
        assert_eq!(outcome.stdout, "0-0\n\n0-0\n");
        assert!(
            outcome.stderr.starts_with(message) && outcome.stderr.lines().count() == 1,
            "{}",
            outcome.stderr
        );
        assert_eq!(outcome.status, i32::from(message.starts_with("error")));
    }
    assert_eq!(run(sorites("align").write_stdin("")).success().stdout, "");
    assert_eq!(run(sorites("align").write_stdin("\n|||\n")).success().stdout, "\n\n");
}

#[test]
fn what_is_wrong_is_found_before_any_training() {
    let (short, long) = (file("a\n"), file("un\nle\n"));
    let [short, long] = [&short, &long].map(|path| path.display().to_string());
    let later = file("% sorites aligner, version 4, and more\n");
    let [outside, unreadable] = ["1-1 2-2", "0-0 1:1"].map(file);
    let refusals = [
        (format!("{short} {long}"), 1, format!("{long}:2: {short} ends before this line")),
        (format!("{long} {short}"), 1, format!("{long}:2: {short} ends before this line")),
        (
            format!("{SAMPLE} --gold {}", outside.display()),
            1,
            ":1: the link 2-2 lies outside".into(),
        ),
        (format!("{SAMPLE} --gold {}", unreadable.display()), 1, "found `1:1`".into()),
        (format!("{SAMPLE} --model {}", later.display()), 1, "version 4, and this release".into()),
        (format!("{SAMPLE} --model grammars/samples/itg.itg"), 1, "name its algorithm".into()),
        (format!("{SAMPLE} --save absent/model"), 1, "cannot write absent/model".into()),
        (format!("{short} {short} --lexicon {short}"), 2, "would replace the input".into()),
        (format!("{SAMPLE} --algorithm cky"), 2, "none of two_way_hmm".into()),
        (format!("{SAMPLE} --algorithm grammars/cky.rules"), 2, "two `input` lines".into()),
        (format!("{SAMPLE} --posterior 2"), 2, "at most 1".into()),
    ];
    for (arguments, status, message) in refusals {
        let outcome = run(&mut sorites(&format!("align {arguments}")));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{arguments}");
        assert!(outcome.stderr.contains(&message), "{}", outcome.stderr);
    }
}

#[test]
fn the_lexicon_counts_the_links() {
    let lexicon = file("");
    let mut command = sorites("align --lexicon");
    run(command
        .arg(&lexicon)
        .write_stdin("the ||| le\nthe ||| la\nthe ||| la\nit ||| le\nthe ||| la"))
    .success();
    let expected = "it\tle\t1\t1\t0.5\nthe\tla\t3\t0.75\t1\nthe\tle\t1\t0.25\t0.5\n";
    assert_eq!(fs::read_to_string(&lexicon).unwrap(), expected);
}
