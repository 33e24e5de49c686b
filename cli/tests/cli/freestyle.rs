//! `sorites freestyle`

use std::collections::BTreeMap;

use crate::corpora::data;
use crate::{Outcome, root, run, script, sorites};

/// Each verse has the scheme abab, and any two rhymes meet in some verse.
fn shell(line: &str) -> Outcome {
    let rhymes = [
        ["day", "play"],
        ["light", "night"],
        ["sea", "flea"],
        ["sing", "wing"],
        ["old", "cold"],
        ["fire", "wire"],
    ];
    let starts = ["we saw the", "they had a", "and so this", "all of that", "up goes my"];
    let pairs = (0..6).flat_map(|a| (0..6).filter(move |&b| a != b).map(move |b| [a, b]));
    let verses = pairs.enumerate().map(|(number, pair)| {
        String::from_iter((0..4).map(|at| {
            format!(
                "{} {},\n",
                starts[(number + at * (number / 5)) % 5],
                rhymes[pair[at % 2]][at / 2]
            )
        })) + "\n"
    });
    script(&[("verse", String::from_iter(verses))], line)
}

#[test]
fn planted_schemes_are_found() {
    assert_eq!(shell("sorites freestyle schemes verse").success().stdout, "1 2 1 2\n".repeat(30));
}

#[test]
fn an_answer_ends_in_the_planted_rhyme() {
    let stored = format!("cp {} model", root().join("tests/stored/freestyle-1.json").display());
    for training in ["sorites freestyle train verse -o model", &stored] {
        let line = format!(
            "{training} && printf 'We saw the night!\\n\\nthey had a wire\\nzebra\\n' | sorites freestyle answer --model model"
        );
        let answers = shell(&line).success().stdout;
        let ends = Vec::from_iter(answers.lines().map(|it| it.rsplit(' ').next().unwrap()));
        assert_eq!(ends, ["light", "", "fire", "zebra"], "{answers}");
    }
}

#[test]
fn verse_with_no_pair_of_lines_and_a_damaged_model_are_refused() {
    shell("head -1 verse | sorites freestyle train - -o model")
        .shows("", "no verse has two lines that rhyme");
    shell("echo | sorites freestyle answer --model verse")
        .shows("", "is no file of sorites freestyle model");
}

/// The F-score of the pairs of lines that rhyme, in per cent.
fn f_score(gold: &[&str], found: &[&str]) -> f64 {
    let (mut shared, mut all) = (0, 0);
    for schemes in gold.iter().zip(found) {
        let [gold, found] = [schemes.0, schemes.1].map(|it| Vec::from_iter(it.split_whitespace()));
        for (a, b) in (0..gold.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let rhymes = [&gold, &found].map(|it| usize::from(it[a] == it[b]));
            (shared, all) = (shared + rhymes[0] * rhymes[1], all + rhymes[0] + rhymes[1]);
        }
    }
    200.0 * shared as f64 / all as f64
}

/// The baseline knows from the gold which scheme is the commonest for each number of lines.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_schemes_of_real_poems_beat_the_commonest() {
    let manual = std::fs::read_to_string(root().join("docs/guides/freestyle.md")).unwrap();
    for name in ["english_gold/1819.pgold", "french_gold/1415.pgold"] {
        let mut tar = std::process::Command::new("tar");
        let text =
            tar.arg("xzOf").arg(data("rhymes/rhymedata.tar.gz")).arg(name).output().unwrap().stdout;
        let text = String::from_utf8_lossy(&text);
        let lines = Vec::from_iter(text.lines().map(str::trim));
        let words = |line: &str| {
            line.split_whitespace().filter(|it| it.contains(char::is_alphanumeric)).count()
        };
        let stanzas = lines.windows(2).filter(|it| {
            it[0].starts_with("POEM") && words(it[0]) == words(it[1]) + 1 && words(it[1]) > 0
        });
        let (verses, gold): (String, Vec<_>) = stanzas
            .map(|it| (Vec::from_iter(it[0].split_whitespace().skip(1)).join("\n") + "\n\n", it[1]))
            .unzip();
        let mut counts = BTreeMap::<_, BTreeMap<_, usize>>::new();
        gold.iter()
            .for_each(|&it| *counts.entry(words(it)).or_default().entry(it).or_default() += 1);
        let commonest = Vec::from_iter(
            gold.iter().map(|it| *counts[&words(it)].iter().max_by_key(|it| it.1).unwrap().0),
        );
        let found = run(sorites("freestyle schemes -").write_stdin(verses)).success().stdout;
        let (baseline, own) =
            (f_score(&gold, &commonest), f_score(&gold, &Vec::from_iter(found.lines())));
        println!("| {name} | {} | {baseline:.1} | {own:.1} |", gold.len());
        assert!(
            own > baseline && manual.contains(&format!("| {baseline:.1} | {own:.1} |")),
            "{own} against {baseline}"
        );
    }
}
