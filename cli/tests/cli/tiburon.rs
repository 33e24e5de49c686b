//! Results on Tiburon's own test files, against those that it expects.

use std::path::PathBuf;

use crate::corpora::{data, lines};
use crate::{file, run, sorites};

fn input(name: &str) -> PathBuf {
    data(&format!("tiburon/qa/input/{name}"))
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn em_curves() {
    let table = lines("tiburon/qa/em-curves.tsv");
    let rows = Vec::from_iter(table[1..].iter().map(|row| Vec::from_iter(row.split('\t'))));
    for curve in rows.chunk_by(|a, b| a[1..3] == b[1..3]) {
        let (options, (corpus, model)) = (curve[0][1], curve[0][2].split_once(' ').unwrap());
        let algorithm = if model.ends_with('g') { "rtg" } else { "xr" };
        let initial = if options.contains("--no-normalize") { "given" } else { "normalized" };
        let groups = if options.contains("--conditional") { "--normalize conditional" } else { "" };
        let mut command = sorites(&format!(
            "train {algorithm} --json --initial {initial} {groups} --iterations {}",
            curve.len()
        ));
        let trained = file("");
        let outcome = run(command
            .arg(input(corpus))
            .arg("--model")
            .arg(input(model))
            .arg("--output")
            .arg(&trained))
        .success();
        assert_eq!(outcome.json().len(), curve.len());
        for (record, row) in outcome.json().iter().zip(curve) {
            // The figures are cut off after their last digit, and those in logarithms add up with a shortcut.
            let digits = row[5].len() - row[5].find('.').unwrap() - 1;
            let (found, expected) =
                (record["log_likelihood"].as_f64().unwrap(), row[5].parse::<f64>().unwrap());
            let tolerance = 10_f64.powi(-(digits as i32)) + 1e-6 * expected.abs();
            assert!((found - expected).abs() < tolerance, "{found} against {row:?}");
        }
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn k_best_lists() {
    for (expected, k, model, trees) in [
        ("ufrtg.top26", 26, "unweighted_finite.rtg", None),
        ("wrtg.top100", 100, "weighted_infinite_even.rtg", None),
        ("trainrtg.top10.yield", 10, "weighted_trainable.rtg", None),
        ("traincfg.rtg.top10", 10, "weighted_trainable.cfg", None),
        ("type.top4", 4, "type.rtg", None),
        ("type.top4", 4, "type.cfg", None),
        ("uxr.apply.90k", 90, "unweighted_trainable.xr", Some("xr_applicable.tree")),
        ("uxr.batch.apply.5k", 5, "unweighted_trainable.xr", Some("xr_applicable.tree.batch")),
        ("wxrs.apply.5k", 5, "weighted_tied_eucjp_trainable.xrs", Some("xrs_applicable.tree")),
        (
            "uxrs.batch.apply",
            5,
            "weighted_tied_eucjp_trainable.xrs",
            Some("xrs_applicable.tree.batch"),
        ),
    ] {
        let algorithm = if trees.is_some() { "xr_outputs" } else { "rtg_trees" };
        let mut command = sorites(&format!("parse {algorithm} --json --kbest {k} --model"));
        let records = run(command.arg(input(model)).args(trees.map(input)).write_stdin("\n"))
            .success()
            .json();
        let found = Vec::from_iter(records.iter().flat_map(|it| it["kbest"].as_array().unwrap()));

        let gold = lines(&format!("tiburon/qa/golds/{expected}"));
        let gold = Vec::from_iter(gold.iter().filter_map(|line| line.rsplit_once(" # ")));
        assert_eq!(found.len(), gold.len(), "{expected}");
        for (found, (_, written)) in found.iter().zip(&gold) {
            // A weight has six decimal places, after any exponent has been taken out.
            let scale =
                written.split_once('E').map_or(1.0, |it| 10_f64.powi(it.1.parse().unwrap()));
            let error =
                found["log_weight"].as_f64().unwrap().exp() - written.parse::<f64>().unwrap();
            assert!(error.abs() < 1e-6 * scale, "{expected}: {found} against {written}");
        }
        // Where nothing is tied, or where the list is whole, the trees must be the same too.
        if ["ufrtg.top26", "wxrs.apply.5k"].contains(&expected) {
            let mut lists = [
                Vec::from_iter(found.iter().map(|it| it["result"].as_str().unwrap())),
                Vec::from_iter(gold.iter().map(|it| it.0)),
            ];
            lists.iter_mut().for_each(|list| list.sort());
            assert_eq!(lists[0], lists[1]);
        }
    }
}

#[test]
#[cfg_attr(not(has_data), ignore = "needs SORITES_DATA")]
fn awkward_files_are_read_and_written() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["tough.rtg", "tough.cfg", "tough.xr", "tough.xrs"] {
        let (model, copy) = (sorites::Model::read(input(name)).unwrap(), folder.path().join(name));
        model.write(&copy).unwrap();
        let rules = |path| lines(path).iter().filter(|line| line.contains("->")).count();
        assert_eq!(rules(copy.to_str().unwrap()), rules(input(name).to_str().unwrap()));
    }
}
