//! Maximum weighted bipartite matching, by the Hungarian method with shortest augmenting paths.

/// The pairs of a row and a column whose weights have the greatest sum. No weight is negative.
pub(crate) fn best_matching(weights: &[Vec<f64>]) -> Vec<(usize, usize)> {
    let columns = weights.first().map_or(0, Vec::len);
    // The table is padded to a square. The column after that is where each new row starts.
    let size = columns.max(weights.len());
    let cost =
        |row: usize, column: usize| -weights.get(row).and_then(|it| it.get(column)).unwrap_or(&0.0);
    let (mut of_rows, mut of_columns, mut owners) =
        (vec![0.0; size], vec![0.0; size + 1], vec![None; size + 1]);
    for new in 0..size {
        let (mut slacks, mut is_reached) =
            (vec![(f64::INFINITY, size); size], vec![false; size + 1]);
        let mut column = size;
        owners[size] = Some(new);
        while let Some(row) = owners[column] {
            is_reached[column] = true;
            let open = || (0..size).filter(|&it| !is_reached[it]);
            for next in open() {
                let slack = cost(row, next) - of_rows[row] - of_columns[next];
                slacks[next] = if slack < slacks[next].0 { (slack, column) } else { slacks[next] };
            }
            column = open()
                .min_by(|&a, &b| slacks[a].0.total_cmp(&slacks[b].0))
                .expect("some column is free");
            let least = slacks[column].0;
            open().for_each(|it| slacks[it].0 -= least);
            for (reached, row) in
                (0..=size).filter(|&it| is_reached[it]).filter_map(|it| Some((it, owners[it]?)))
            {
                of_rows[row] += least;
                of_columns[reached] -= least;
            }
        }
        while column != size {
            (owners[column], column) = (owners[slacks[column].1], slacks[column].1);
        }
    }
    (0..columns)
        .filter_map(|column| Some((owners[column].filter(|&it| it < weights.len())?, column)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enumerated(weights: &[Vec<f64>], taken: u32) -> f64 {
        let Some((row, rest)) = weights.split_first() else { return 0.0 };
        let free = (0..row.len()).filter(|it| taken >> it & 1 == 0);
        free.map(|it| row[it] + enumerated(rest, taken | 1 << it))
            .fold(enumerated(rest, taken), f64::max)
    }

    #[test]
    fn it_equals_enumeration() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (rows, columns) = (random.usize(..6), random.usize(..6));
            let weights = Vec::from_iter(
                (0..rows).map(|_| Vec::from_iter((0..columns).map(|_| f64::from(random.u8(..9))))),
            );
            let sum: f64 =
                best_matching(&weights).iter().map(|&(row, column)| weights[row][column]).sum();
            assert_eq!(sum, enumerated(&weights, 0), "{weights:?}");
        }
    }
}
