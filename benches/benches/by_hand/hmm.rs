//! The Viterbi and the forward algorithm as a textbook gives them.

use std::collections::HashMap;

/// Tags are numbers. The weights are all probabilities, or all logarithms.
#[derive(Clone)]
pub struct Hmm {
    pub start: Vec<f64>,
    pub stop: Vec<f64>,
    pub transition: Vec<Vec<f64>>,
    pub emission: HashMap<String, Vec<f64>>,
}

impl Hmm {
    /// The relative frequencies in some tagged sentences, with `smoothing` added to every count.
    pub fn estimate(sentences: &[Vec<(&str, usize)>], tags: usize, smoothing: f64) -> Hmm {
        let row = || vec![smoothing; tags];
        let mut hmm = Hmm {
            start: row(),
            stop: row(),
            transition: vec![row(); tags],
            emission: HashMap::new(),
        };
        let mut totals = vec![1.0; tags];
        for sentence in sentences {
            hmm.start[sentence[0].1] += 1.0 / sentences.len() as f64;
            hmm.stop[sentence[sentence.len() - 1].1] += 1.0;
            sentence.windows(2).for_each(|pair| hmm.transition[pair[0].1][pair[1].1] += 1.0);
            for &(word, tag) in sentence {
                hmm.emission.entry(word.to_string()).or_insert_with(row)[tag] += 1.0;
                totals[tag] += 1.0;
            }
        }
        for (row, total) in hmm.transition.iter_mut().zip(&totals) {
            row.iter_mut().for_each(|count| *count /= total);
        }
        for row in hmm.emission.values_mut().chain([&mut hmm.stop]) {
            row.iter_mut().zip(&totals).for_each(|(count, total)| *count /= total);
        }
        hmm
    }

    pub fn logarithms(mut self) -> Hmm {
        let rows = self.transition.iter_mut().chain(self.emission.values_mut());
        rows.chain([&mut self.start, &mut self.stop]).flatten().for_each(|it| *it = it.ln());
        self
    }

    /// The same model for the rules.
    pub fn facts(&self) -> String {
        let mut text = String::new();
        let mut add = |row: &[f64], fact: &dyn Fn(usize) -> String| {
            let listed = row.iter().enumerate().filter(|it| *it.1 > 0.0);
            text.extend(listed.map(|(tag, weight)| format!("{} = {weight:?}.\n", fact(tag))));
        };
        add(&self.start, &|tag| format!("start(t{tag})"));
        add(&self.stop, &|tag| format!("stop(t{tag})"));
        for (from, row) in self.transition.iter().enumerate() {
            add(row, &|tag| format!("transition(t{from}, t{tag})"));
        }
        for (word, row) in &self.emission {
            let word = word.replace('\\', "\\\\").replace('"', "\\\"");
            add(row, &|tag| format!("emission(t{tag}, \"{word}\")"));
        }
        text
    }

    /// The log weight of the best path, from logarithms.
    pub fn viterbi(&self, words: &[&str]) -> f64 {
        let first = self.start.iter().zip(&self.emission[words[0]]);
        let mut best = Vec::from_iter(first.map(|(start, emission)| start + emission));
        for word in &words[1..] {
            let next = self.emission[*word].iter().enumerate().map(|(tag, emission)| {
                let paths = best.iter().zip(&self.transition).map(|(path, row)| path + row[tag]);
                paths.fold(f64::NEG_INFINITY, f64::max) + emission
            });
            best = next.collect();
        }
        best.iter()
            .zip(&self.stop)
            .map(|(path, stop)| path + stop)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The log weight of all paths, from probabilities. It rescales at each word.
    pub fn forward(&self, words: &[&str]) -> f64 {
        let first = self.start.iter().zip(&self.emission[words[0]]);
        let (mut all, mut scale) =
            (Vec::from_iter(first.map(|(start, emission)| start * emission)), 0.0);
        for word in &words[1..] {
            let total: f64 = all.iter().sum();
            let next = self.emission[*word].iter().enumerate().map(|(tag, emission)| {
                let paths = all.iter().zip(&self.transition).map(|(path, row)| path * row[tag]);
                paths.sum::<f64>() * emission / total
            });
            (all, scale) = (next.collect(), scale + total.ln());
        }
        all.iter().zip(&self.stop).map(|(path, stop)| path * stop).sum::<f64>().ln() + scale
    }
}
