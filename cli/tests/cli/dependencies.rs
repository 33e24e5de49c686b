//! CoNLL-U in and out, and the commands over dependency trees.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::corpora::data;
use crate::{file, run, sorites};

/// A sentence with these heads and relations, among lines that are no words.
fn sentence(attachments: [&str; 3]) -> String {
    let [a, b, c] = attachments.map(|it| it.replace(' ', "\t"));
    format!(
        "# sent_id = 1\n# text = vámonos ya\n1-2\tvámonos\t_\t_\t_\t_\t_\t_\t_\t_\n\
         1\tvamos\tir\tVERB\t_\t_\t{a}\t_\tHeads=0:0.9,2:0.1\n\
         2\tnos\tyo\tPRON\t_\t_\t{b}\t_\tSpaceAfter=No|Heads=1:0.6,3:0.4\n\
         2.1\tir\t_\t_\t_\t_\t_\t_\t1:conj\t_\n\
         3\tya mismo\tya\tADV\t_\t_\t{c}\t_\tHeads=1,0:0.5\n\n"
    )
}

#[test]
fn all_but_the_heads_passes_through() {
    let unparsable = sentence(["0 a", "1 b", "1 c"]).replace("Heads=1,0:0.5", "Heads=1:0");
    let outcome =
        run(sorites("parse eisner").write_stdin(sentence(["_ _"; 3]) + &unparsable)).success();
    let emptied = sentence(["_ _"; 3]).replace("Heads=1,0:0.5", "Heads=1:0");
    assert_eq!(outcome.stdout, sentence(["0 root", "1 dep", "1 dep"]) + &emptied);
    assert!(outcome.stderr.contains("<stdin>:9: no parse"), "{}", outcome.stderr);
}

#[test]
fn a_malformed_sentence_is_reported_by_its_line_and_kept() {
    let (good, bad) = (sentence(["0 root", "1 dep", "1 dep"]), sentence(["0 a", "7 b", "1 c"]));
    let outcome = run(sorites("parse eisner").write_stdin(format!("{good}{bad}{good}")));
    assert_eq!((outcome.status, outcome.stdout), (1, format!("{good}{bad}{good}")));
    assert!(outcome.stderr.contains("<stdin>:13: the head `7`"), "{}", outcome.stderr);
}

#[test]
fn blending_takes_the_tree_with_the_most_votes() {
    let parses = [
        ["2 x", "0 x", "1 a"],
        ["0 root", "1 obj", "2 x"],
        ["0 root", "3 x", "1 b"],
        ["0 x", "1 obj", "1 b"],
    ];
    let files = parses.map(|it| file(sentence(it)));
    let blend = |options: &str| run(sorites(&format!("blend {options}")).args(&files));
    assert_eq!(blend("").success().stdout, sentence(["0 root", "1 obj", "1 b"]));
    // The first parse is not projective, so even its great weight cannot bring all of it through.
    assert_eq!(blend("--weights 9,1,1,1").success().stdout, sentence(["2 x", "0 x", "2 x"]));
    assert_eq!(blend("--weights 1,1").status, 2);
    let other = file(sentence(parses[0]).replace("nos", "te"));
    let other = run(sorites("blend").arg(&files[0]).arg(&other));
    assert!(
        other.status == 1 && other.stderr.contains(":1: the words are not those at"),
        "{}",
        other.stderr
    );
}

#[test]
fn a_spanning_tree_may_cross_and_has_one_root_unless_a_parser_gives_more() {
    let blend = |parses: &[[&str; 3]]| {
        let files = Vec::from_iter(parses.iter().map(|&it| file(sentence(it))));
        run(sorites("blend --spanning-tree").args(&files)).success().stdout
    };
    for unanimous in [["2 x", "0 root", "1 a"], ["0 root", "0 root", "1 a"]] {
        assert_eq!(blend(&[unanimous; 3]), sentence(unanimous));
    }
    // Word by word, the majority would give the root two dependents.
    let parses = [
        ["0 root", "1 a", "2 a"],
        ["2 b", "0 root", "2 a"],
        ["0 root", "3 c", "1 c"],
        ["3 d", "0 root", "2 a"],
    ];
    assert_eq!(blend(&parses), sentence(["0 root", "1 a", "2 a"]));
}

/// In the held-out data the first parser is right about the pronoun, and the second about the adverb.
#[test]
fn each_parser_is_trusted_on_the_tags_that_it_gets_right() {
    let right = ["0 root", "1 obj", "1 advmod"];
    let [gold, first, second] = [right, ["0 root", "1 obj", "2 x"], ["0 root", "3 x", "1 advmod"]]
        .map(|it| file(sentence(it)));
    for learning in ["", "--learn 3"] {
        let options = format!(
            "--gold {} --held-out {},{}",
            gold.display(),
            first.display(),
            second.display()
        );
        let blend =
            run(sorites(&format!("blend --spanning-tree {options} {learning}"))
                .args([&first, &second]));
        assert_eq!(blend.success().stdout, sentence(right));
    }
}

/// The first two parsers share their errors, and so outvote the third although that is always right.
#[test]
fn learning_lets_one_parser_outvote_two() {
    let (right, wrong) =
        (sentence(["0 root", "1 obj", "1 advmod"]), sentence(["0 root", "1 obj", "2 x"]));
    let (gold, worse) = (file(right.repeat(10)), file(right.repeat(7) + &wrong.repeat(3)));
    let options = format!("--gold {0} --held-out {1},{1},{0}", gold.display(), worse.display());
    let errors = |rounds: usize| {
        let blend = run(sorites(&format!("blend --spanning-tree {options} --learn {rounds}"))
            .args([&worse, &worse, &gold]));
        blend.success().stdout.matches(&wrong).count()
    };
    assert_eq!([errors(0), errors(2)], [3, 0]);
}

#[test]
fn scores_count_heads_relations_and_tags() {
    let gold = file(sentence(["0 root", "1 obj:x", "1 advmod"]));
    let own = sentence(["0 dep", "1 obj", "2 advmod"]);
    let scores = score(gold.to_str().unwrap(), &own);
    let thirds = ["uas", "las", "upos"].map(|it| (scores[it].as_f64().unwrap() * 0.03).round());
    assert_eq!(thirds, [2.0, 1.0, 3.0]);
}

#[test]
fn projection_refuses_files_of_unequal_length() {
    let outcome =
        run(sorites("project grammars/samples/english.conllu -").write_stdin("la garza duerme\n"));
    assert!(
        outcome.status == 1 && outcome.stderr.contains("is 1 here, and 4 in"),
        "{}",
        outcome.stderr
    );
}

fn score(gold: &str, parses: &str) -> Value {
    run(sorites(&format!("score --json {gold} -")).write_stdin(parses)).success().json().remove(0)
}

/// The columns of each word.
fn words(text: &str) -> Vec<Vec<&str>> {
    let rows = text.lines().map(|line| Vec::from_iter(line.split('\t')));
    rows.filter(|row| row[0].parse::<usize>().is_ok()).collect()
}

/// The percentage of words that have the next or the last for their head, whichever is better.
fn neighbour_baseline(text: &str) -> f64 {
    let words = words(text);
    let ends = |at: usize| words.get(at + 1).is_none_or(|next| next[0] == "1");
    let number = |at: usize, column: usize| words[at][column].parse::<usize>().unwrap();
    let next = (0..words.len())
        .filter(|&at| number(at, 6) == if ends(at) { 0 } else { number(at, 0) + 1 });
    let last = (0..words.len()).filter(|&at| number(at, 6) == number(at, 0) - 1);
    100.0 * next.count().max(last.count()) as f64 / words.len() as f64
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_precision_of_projection_rises_with_its_confidence() {
    for name in ["pud/fr_pud-ud-test.conllu", "pud/de_pud-ud-test.conllu"] {
        let projected = run(sorites("project --min-confidence 0")
            .args([data("pud/en_pud-ud-test.conllu"), data(name)]));
        let (projected, gold) = (projected.success().stdout, read(name));
        let confidence =
            |it: &str| it.lines().next()?.strip_prefix("# confidence = ")?.parse::<f64>().ok();
        let precisions = [0.0, 0.5, 0.6, 0.7, 0.8].map(|least| {
            let kept = projected
                .split("\n\n")
                .zip(gold.split("\n\n"))
                .filter(|it| confidence(it.0) >= Some(least));
            let pairs =
                kept.clone().flat_map(|(own, gold)| words(own).into_iter().zip(words(gold)));
            let precision = 100.0 * pairs.clone().filter(|it| it.0[6] == it.1[6]).count() as f64
                / pairs.count() as f64;
            println!("{name} {least}: {} trees, {precision:.1}", kept.count());
            precision
        });
        assert!(precisions.is_sorted_by(|a, b| a < b), "{precisions:?}");
        precisions.into_iter().for_each(|it| assert_in_manual("dependencies.md", it));
    }
}

#[test]
fn the_filter_leaves_out_the_trees_below_its_threshold() {
    let project = |least: f64| {
        run(&mut sorites(&format!(
            "project grammars/samples/english.conllu grammars/samples/spanish.txt --min-confidence {least}"
        )))
    };
    let all = project(0.0).success().stdout;
    let mut confidences = Vec::from_iter(
        all.lines().filter_map(|it| it.strip_prefix("# confidence = ")?.parse::<f64>().ok()),
    );
    confidences.sort_by(f64::total_cmp);
    let kept = project((confidences[0] + confidences[1]) / 2.0).success();
    assert!(
        kept.stderr == "kept 3 of 4 trees\n"
            && kept.stdout.split("\n\n").filter(|it| it.len() > 1 && all.contains(it)).count() == 3,
        "{confidences:?}"
    );
    assert_eq!(project(1.5).status, 2);
}

/// The manual has this figure, to one decimal place.
#[track_caller]
fn assert_in_manual(page: &str, figure: f64) {
    let text = std::fs::read_to_string(crate::root().join("docs/guides").join(page)).unwrap();
    assert!(text.contains(&format!("| {figure:.1} |")), "{page} lacks {figure:.1}");
}

fn read(name: &str) -> String {
    std::fs::read_to_string(data(name)).unwrap()
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn projected_trees_beat_attaching_each_word_to_its_neighbour() {
    for language in ["fr", "de"] {
        let name = format!("pud/{language}_pud-ud-test.conllu");
        let projected =
            run(sorites("project").args([data("pud/en_pud-ud-test.conllu"), data(&name)]))
                .success()
                .stdout;
        let uas = score(data(&name).to_str().unwrap(), &projected)["uas"].as_f64().unwrap();
        let baseline = neighbour_baseline(&read(&name));
        assert!(uas > baseline + 10.0, "{uas} against {baseline}");
        [baseline, uas].into_iter().for_each(|it| assert_in_manual("dependencies.md", it));
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn dmv_has_the_attachment_score_that_the_manual_reports() {
    let short = |name| {
        String::from_iter(read(name).split_inclusive("\n\n").filter(|it| !it.contains("\n11\t")))
    };
    let (dev, test, model) =
        (short("ewt/en_ewt-ud-dev.conllu"), short("ewt/en_ewt-ud-test.conllu"), file(""));
    run(sorites("train dmv - --column upos --iterations 40 --prior 0.01 -o")
        .arg(&model)
        .write_stdin(dev))
    .success();
    let parsed = run(sorites("parse dmv --column upos --model").arg(&model).write_stdin(&*test))
        .success()
        .stdout;
    assert_in_manual(
        "dependencies.md",
        score(file(&test).to_str().unwrap(), &parsed)["uas"].as_f64().unwrap(),
    );
    assert_in_manual("dependencies.md", neighbour_baseline(&test));
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn the_crf_beats_the_most_frequent_tag_by_five_points() {
    let names = ["ewt/en_ewt-ud-dev.conllu", "ewt/en_ewt-ud-test.conllu"];
    let ([dev, test], model) = (names.map(read), file(""));
    let mut counts = BTreeMap::<_, BTreeMap<_, usize>>::new();
    for word in words(&dev) {
        [Some(word[1]), None]
            .into_iter()
            .for_each(|key| *counts.entry(key).or_default().entry(word[3]).or_default() += 1);
    }
    let guess = |form| {
        *counts.get(&Some(form)).unwrap_or(&counts[&None]).iter().max_by_key(|it| it.1).unwrap().0
    };
    let baseline = 100.0 * words(&test).iter().filter(|it| guess(it[1]) == it[3]).count() as f64
        / words(&test).len() as f64;

    run(sorites("fit crf --unknown UNK").arg(data(names[0])).arg("-o").arg(&model)).success();
    let tagged = run(sorites("parse crf --unknown UNK --model").arg(&model).arg(data(names[1])))
        .success()
        .stdout;
    let accuracy = score(data(names[1]).to_str().unwrap(), &tagged)["upos"].as_f64().unwrap();
    assert!(accuracy >= baseline + 5.0, "{accuracy} against {baseline}");
    assert_in_manual("fitting.md", baseline);
}
