//! `sorites mt meant`

use std::cmp::Ordering;

use crate::corpora::data;
use crate::{Outcome, run, script, sorites};

/// The translation has the right action and agent, loses a word of the patient, and lacks the second frame.
fn shell(line: &str) -> Outcome {
    let files = [
        ("own", "a b c\n"),
        ("own.roles", "a - (A0*)\nb b (V*)\nc - (A1*)\n"),
        ("other", "a b c d e\n"),
        ("other.roles", "a B-ARG0 O\nb B-V O\nc B-ARG1 O\nd I-ARG1 B-ARG0\ne O B-V\n"),
        ("cat", "cat\n"),
        ("dog", "Dog\n"),
        ("vectors", "3 2\ncat 1 0\ndog 3 4\nemu 0 1\n"),
        ("bitext", "dog ||| cat\n"),
    ];
    script(&files, line)
}

/// The roles weigh 2, 2 and 1, and the patients have an F-score of 2/3. So the first frame scores 14/15, which is the precision.
/// It covers four words of the reference and the other frame two, so the recall is two thirds of that.
#[test]
fn frames_are_scored_as_by_hand() {
    let line = "sorites mt meant own other --similarity f-score --roles own.roles other.roles";
    shell(line).shows(&format!("{:.6}\n", 14.0 / 15.0 * 0.8), "mean");
    shell(&format!("{line} --role-weights ARG1=0")).shows("0.800000\n", "mean");
}

/// Two words have four more derivations, in which each is paired with none. The cosine of their vectors is 0.6.
#[test]
fn one_word_against_another_equals_the_formulas_of_the_papers() {
    shell("sorites mt meant cat dog --vectors vectors")
        .shows(&format!("{:.6}\n", 0.6 + 4.0 * 0.03 * 0.03), "mean");
    let inside: f64 = 0.5 + 4.0 * 0.25 * 0.015 * 0.015;
    shell("sorites mt meant cat dog --bitext bitext")
        .shows(&format!("{:.6}\n", 1.0 / (1.0 - inside.ln())), "mean");
}

#[test]
fn files_that_do_not_line_up_are_refused_at_the_first_line_that_differs() {
    let roles = |edit: &str| {
        shell(&format!(
            "sed '{edit}' own.roles > edited; sorites mt meant own other --roles edited other.roles"
        ))
    };
    roles("2s/b b/x b/").shows("", "edited:2: expected the word `b`, as at own:1");
    roles("3d").shows("", "edited:3: expected the word `c`");
    roles("3s/)//").shows("", "edited:3: a role is still open");
    roles("1s/)//").shows("", "edited:2: `(V*)` neither starts, continues nor ends");
    roles("d").shows("", "edited:1: the file ends, with no roles for own:1");
    shell("(cat cat; echo) | sorites mt meant - cat").shows("1.000000\n", "mean 1.000000");
    shell("sorites mt meant cat dog --vectors /dev/null").shows("", "the file has no vectors");
    shell("cat cat dog | sorites mt meant - dog")
        .shows("", "dog:2: this file has 1 lines, and <stdin> has 2");
    shell("head -3 vectors | sorites mt meant cat dog --vectors -")
        .shows("", "<stdin>:3: the file is cut short");
    shell("sed '3s/ 4//' vectors | sorites mt meant cat dog --vectors -")
        .shows("", "<stdin>:3: expected a word and 2 numbers");
}

/// The data's own notes give the tau of sentence BLEU.
#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn imeant_agrees_with_people_better_than_bleu_does() {
    let numbers = |text: String| Vec::from_iter(text.lines().map(|it| it.parse::<f64>().unwrap()));
    let own =
        run(sorites("mt meant").args([data("mlqe-et-en/mt.en"), data("mlqe-et-en/ref-1.en")]));
    let (own, human) = (
        numbers(own.success().stdout),
        numbers(std::fs::read_to_string(data("mlqe-et-en/DA-z.scores")).unwrap()),
    );
    let pairs = (0..own.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let signs =
        Vec::from_iter(pairs.map(|(a, b)| [&own, &human].map(|it| it[a].total_cmp(&it[b]))));
    let untied = |side: usize| signs.iter().filter(|it| it[side] != Ordering::Equal).count() as f64;
    let tau = signs.iter().map(|&[a, b]| f64::from(a as i8 * b as i8)).sum::<f64>()
        / (untied(0) * untied(1)).sqrt();
    assert!(tau > 0.284, "{tau}");
}
