//! Times contestants in turn, so that a noisy machine slows them all alike.

use std::path::PathBuf;
use std::time::Instant;

/// A name, and a job that returns the sum of its log weights.
pub type Contestant<'a> = (&'a str, &'a dyn Fn() -> f64);

/// A file among the public corpora, from the root of the workspace unless the path is absolute.
pub fn data(path: &str) -> PathBuf {
    let folder =
        std::env::var_os("SORITES_DATA").expect("set SORITES_DATA to the folder of the corpora");
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).join(path)
}

/// Prints the median time of each contestant, and its median ratio to the first within a round. All
/// must get the same answer.
pub fn race(title: &str, rounds: usize, contestants: &[Contestant]) {
    // Cargo passes `--bench`. Any other argument picks the races whose titles hold it.
    if std::env::args()
        .skip(1)
        .any(|argument| !argument.starts_with("--") && !title.contains(&argument))
    {
        return;
    }
    let mut times = vec![Vec::new(); contestants.len()];
    let mut expected = None;
    for _ in 0..rounds {
        for ((name, job), times) in contestants.iter().zip(&mut times) {
            let start = Instant::now();
            let answer = job();
            times.push(start.elapsed().as_secs_f64());
            let expected = *expected.get_or_insert(answer);
            assert!((answer - expected).abs() < 1e-6, "{name} got {answer}, not {expected}");
        }
    }
    println!("\n{title}");
    for ((name, _), own) in contestants.iter().zip(&times) {
        let ratios = own.iter().zip(&times[0]).map(|(own, first)| own / first);
        println!("  {name:<34} {:>8.3} s {:>8.2} x", median(own.iter().copied()), median(ratios));
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
