//! Reads the Python lattice format: a tuple of nodes, each a tuple of `('word', score, distance)`.

use crate::core::input::{Arc, Lattice, lattice};

/// Whether text that could be a sentence starts as only a lattice does.
pub(super) fn recognises(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c == '(' || c.is_whitespace());
    let brackets = text[..text.len() - rest.len()].matches('(').count();
    // In a sentence, a blank would part the quote from the bracket.
    brackets == 3 && rest.starts_with(['\'', '"']) && text[..text.len() - rest.len()].ends_with('(')
}

/// `logarithm` turns a score into the logarithm of its weight.
pub(super) fn read(text: &str, logarithm: fn(f64) -> f64) -> Result<Lattice, String> {
    let (mut reader, mut lattice) = (Reader { text, rest: text, logarithm }, Lattice::default());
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
    lattice.finals.insert(lattice.last, 0.0);
    Ok(lattice)
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    logarithm: fn(f64) -> f64,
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
        let (score, written): (f64, _) = self.number("a score")?;
        self.require(',', "and a distance")?;
        let (distance, _): (i32, _) = self.number("a whole number of nodes")?;
        self.takes(',');
        self.require(')', "to close an arc")?;

        let from = lattice.last - 1;
        if distance < 1 {
            return Err(format!(
                "the arc for {word:?} from node {from} has the distance {distance}; a lattice can have no cycle, so each arc must lead to a later node"
            ));
        }
        let (to, word) = (from + distance as usize, lattice::word(&word));
        let log_weight = lattice::log_weight((self.logarithm)(score), written)?;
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

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Result<(T, &'a str), String> {
        let (written, rest) =
            self.rest.split_at(self.rest.find([',', ')']).unwrap_or(self.rest.len()));
        let number = written.trim().parse().map_err(|_| self.expected(what))?;
        self.rest = rest;
        Ok((number, written.trim()))
    }
}
