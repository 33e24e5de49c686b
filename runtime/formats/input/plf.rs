//! Reads the Python lattice format: a tuple of nodes, each a tuple of `('word', score, distance)`.
//!
//! As in cdec, an arc with no distance leads to the next node. As there and in Moses, an arc may have
//! several scores, whose weights multiply. Moses' named features, `name=value`, are passed over.

use crate::core::input::{Arc, Lattice, lattice};

/// Whether text that could be a sentence starts as only a lattice does.
pub(super) fn recognises(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c == '(' || c.is_whitespace());
    let brackets = text[..text.len() - rest.len()].matches('(').count();
    // In a sentence, a blank would part the quote from the bracket.
    brackets == 3 && rest.starts_with(['\'', '"']) && text[..text.len() - rest.len()].ends_with('(')
}

/// What the scores of a lattice are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scores {
    Logarithms,
    Probabilities,
    /// Logarithms, unless they look like probabilities, and then the lattice is refused.
    Unknown,
}

pub(super) fn read(text: &str, scores: Scores) -> Result<Lattice, String> {
    let (mut reader, mut lattice) =
        (Reader { text, rest: text, scores, least: 0.0, greatest: 0.0 }, Lattice::default());
    if !text.trim().is_empty() {
        reader.tuple("the lattice", |reader| {
            lattice.last += 1;
            reader.tuple("a node", |reader| reader.arc(&mut lattice))
        })?;
    }
    if !reader.rest.trim().is_empty() {
        return Err(reader.expected("nothing after the lattice"));
    }
    if let Some(Arc { from, to, .. }) = lattice.arcs.iter().find(|arc| arc.to > lattice.last) {
        let last = lattice.last;
        return Err(format!(
            "an arc leads from node {from} to node {to}, but the lattice ends at {last}"
        ));
    }
    if scores == Scores::Unknown
        && reader.least >= 0.0
        && reader.greatest > 0.0
        && reader.greatest <= 1.0
    {
        return Err("these scores look like probabilities; give `--input-format moses` if they are, and `--input-format plf` if they are logarithms".into());
    }
    lattice.finals.insert(lattice.last, 0.0);
    Ok(lattice)
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    scores: Scores,
    /// The range of the scores so far, widened to hold zero.
    least: f64,
    greatest: f64,
}

impl<'a> Reader<'a> {
    fn expected(&self, what: &str) -> String {
        let rest = self.rest.trim_start();
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        let found = rest.chars().next().map_or("its end".to_string(), |c| format!("`{c}`"));
        format!("expected {what} at character {column} of the lattice, found {found}")
    }

    fn takes(&mut self, mark: char) -> bool {
        self.rest.trim_start().strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, mark: char, purpose: &str) -> Result<(), String> {
        if self.takes(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}` {purpose}"))) }
    }

    fn tuple(
        &mut self,
        name: &str,
        mut element: impl FnMut(&mut Self) -> Result<(), String>,
    ) -> Result<(), String> {
        if !self.takes('(') {
            return Err(self.expected(&format!("`(` to open {name}")));
        }
        while !self.takes(')') {
            element(self)?;
            if !self.takes(',') && !self.rest.trim_start().starts_with(')') {
                return Err(self.expected(&format!("`,`, or `)` to close {name},")));
            }
        }
        Ok(())
    }

    fn arc(&mut self, lattice: &mut Lattice) -> Result<(), String> {
        self.require('(', "to open an arc")?;
        let word = self.word()?;
        self.require(',', "and a score")?;
        let mut numbers = vec![self.number("a score")?];
        while self.takes(',') && !self.rest.trim_start().starts_with(')') {
            match self.field().contains('=') {
                true => self.rest = &self.rest[self.field().len()..],
                false => numbers.push(self.number("a score or a distance")?),
            }
        }
        self.require(')', "to close an arc")?;

        let (distance, written) =
            if numbers.len() > 1 { numbers.pop() } else { None }.unwrap_or((1.0, "1"));
        if distance.fract() != 0.0 || distance > f64::from(i32::MAX) {
            return Err(format!(
                "the arc for {word:?} ends in `{written}`, where its distance belongs, which is a whole number of nodes"
            ));
        }
        let from = lattice.last - 1;
        if distance < 1.0 {
            return Err(format!(
                "the arc for {word:?} from node {from} has the distance {distance}; a lattice can have no cycle, so each arc must lead to a later node"
            ));
        }
        let (to, word) = (from + distance as usize, lattice::word(&word));
        let mut log_weight = Some(0.0);
        for (score, written) in numbers {
            (self.least, self.greatest) = (self.least.min(score), self.greatest.max(score));
            let own = if self.scores == Scores::Probabilities { score.ln() } else { score };
            log_weight = log_weight.zip(lattice::log_weight(own, written)?).map(|(a, b)| a + b);
        }
        lattice.arcs.extend(log_weight.map(|log_weight| Arc { from, to, word, log_weight }));
        Ok(())
    }

    fn word(&mut self) -> Result<String, String> {
        let quote = ['\'', '"'].into_iter().find(|&quote| self.takes(quote));
        let quote = quote.ok_or_else(|| self.expected("a word in quotes"))?;
        let (mut word, mut chars) = (String::new(), self.rest.chars());
        loop {
            let next = chars.next();
            self.rest = chars.as_str();
            match next.ok_or_else(|| self.expected("a closing quote"))? {
                // As in Python, a backslash that escapes nothing stands for itself.
                '\\' if self.rest.starts_with(['\\', '\'', '"']) => word.extend(chars.next()),
                c if c == quote => return Ok(word),
                c => word.push(c),
            }
        }
    }

    /// What comes before the next comma or bracket.
    fn field(&self) -> &'a str {
        &self.rest[..self.rest.find([',', ')']).unwrap_or(self.rest.len())]
    }

    /// A number, and how it is written.
    fn number(&mut self, what: &str) -> Result<(f64, &'a str), String> {
        let written = self.field();
        let number = written.trim().parse().map_err(|_| self.expected(what))?;
        self.rest = &self.rest[written.len()..];
        Ok((number, written.trim()))
    }
}
