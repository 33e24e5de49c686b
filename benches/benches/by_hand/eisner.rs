//! Eisner's algorithm as a textbook gives it, for a tree with one root.

/// The weight of the trees, by these operations. `scores[head][dependent]` has the root at 0.
pub fn total(
    scores: &[Vec<f64>],
    (zero, one): (f64, f64),
    plus: impl Fn(f64, f64) -> f64,
    times: impl Fn(f64, f64) -> f64,
) -> f64 {
    let length = scores.len() - 1;
    let [mut left, mut right, mut open_left, mut open_right] =
        [one, one, zero, zero].map(|value| vec![vec![value; length + 1]; length + 1]);
    for width in 1..length {
        for i in 1..=length - width {
            let j = i + width;
            let between = (i..j).fold(zero, |sum, k| plus(sum, times(right[i][k], left[k + 1][j])));
            open_left[i][j] = times(between, scores[j][i]);
            open_right[i][j] = times(between, scores[i][j]);
            left[i][j] = (i..j).fold(zero, |sum, k| plus(sum, times(left[i][k], open_left[k][j])));
            right[i][j] =
                (i + 1..=j).fold(zero, |sum, k| plus(sum, times(open_right[i][k], right[k][j])));
        }
    }
    let rooted =
        (1..=length).map(|head| times(scores[0][head], times(left[1][head], right[head][length])));
    rooted.fold(zero, plus)
}
