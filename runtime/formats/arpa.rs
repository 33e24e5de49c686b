//! Language models in the ARPA format: the number of n-grams of each order, and then a section for each order.
//!
//! A line has the logarithm to base 10 of a probability, the words, and perhaps the logarithm of a back-off weight.

use std::io::{self, Write};
use std::path::Path;

use crate::core::error::{Error, Fault};
use crate::core::language_model::{LanguageModel, MAX_ORDER, NgramId, Trie, WordId};
use crate::formats::files;
use crate::formats::spelling::decode;
use crate::formats::text::{NAME_THE_ENCODING, TextFile};

const DATA: &str = "\\data\\";
const END: &str = "\\end\\";

/// Some tools write minus infinity, and others this for it.
const IMPOSSIBLE: f32 = -99.0;

/// The lines that are not blank.
struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// The number of the line that was last read.
    number: usize,
}

impl<'a> Lines<'a> {
    fn next(&mut self) -> Option<&'a str> {
        self.rest
            .by_ref()
            .inspect(|_| self.number += 1)
            .map(str::trim_ascii)
            .find(|it| !it.is_empty())
    }

    fn expect_more(&mut self) -> Result<&'a str, Fault> {
        self.next().ok_or_else(|| self.fault(format!("the file is cut short: it has no `{END}`")))
    }

    fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.number.max(1), cause)
    }
}

fn read(text: &str) -> Result<LanguageModel, Fault> {
    let mut lines = Lines { rest: text.lines(), number: 0 };
    if !std::iter::from_fn(|| lines.next()).any(|line| line == DATA) {
        return Err(Fault::new(1, format!("this is no ARPA file: it has no line `{DATA}`")));
    }
    if text.trim_end().lines().next_back().map(str::trim) != Some(END) {
        let cause = format!("the file is cut short, or goes on after its `{END}`");
        return Err(Fault::new(text.lines().count(), cause));
    }
    let (mut counts, mut line) = (Vec::<usize>::new(), lines.expect_more()?);
    while !line.starts_with('\\') || counts.is_empty() {
        let order = counts.len() + 1;
        let count = count(line, order);
        counts.push(count.ok_or_else(|| lines.fault(format!("expected `ngram {order}=COUNT`")))?);
        line = lines.expect_more()?;
    }
    if counts.len() > MAX_ORDER {
        return Err(lines.fault(format!("an n-gram can have at most {MAX_ORDER} words")));
    }
    let mut trie = Trie::default();
    trie.reserve(counts.iter().fold(0, |sum, &it| it.saturating_add(sum)).min(text.len() / 4));
    for (order, &count) in (1..).zip(&counts) {
        if line != heading(order) {
            return Err(lines.fault(format!("expected `{}`", heading(order))));
        }
        let (mut section, mut found) = (Section::new(order, order == counts.len()), 0);
        line = lines.expect_more()?;
        while !line.starts_with('\\') {
            section.add(line, &mut trie).map_err(|cause| lines.fault(cause))?;
            (line, found) = (lines.expect_more()?, found + 1);
        }
        if found != count {
            let cause =
                format!("the header has {count} {order}-grams, but their section has {found}");
            return Err(lines.fault(cause));
        }
    }
    if line != END || lines.next().is_some() {
        return Err(lines.fault(format!("expected the file to end with one `{END}` here")));
    }
    LanguageModel::new(trie, counts.len())
        .map_err(|word| lines.fault(format!("the model has no 1-gram for `{word}`")))
}

fn heading(order: usize) -> String {
    format!("\\{order}-grams:")
}

/// The number in a line such as `ngram 2=1500`.
fn count(line: &str, order: usize) -> Option<usize> {
    let (own, count) = line.strip_prefix("ngram")?.split_once('=')?;
    count.trim().parse().ok().filter(|_| own.trim().parse() == Ok(order))
}

/// Reads the n-grams of one order.
struct Section<'a> {
    order: usize,
    is_last: bool,
    /// The words of the line before but its last, each with the n-gram that ends there. A sorted file repeats most of them.
    context: Vec<(&'a str, NgramId)>,
}

impl<'a> Section<'a> {
    fn new(order: usize, is_last: bool) -> Self {
        Section { order, is_last, context: Vec::new() }
    }

    fn add(&mut self, line: &'a str, trie: &mut Trie) -> Result<(), String> {
        let (order, mut fields) = (self.order, line.split_ascii_whitespace());
        let misshapen =
            || format!("expected a logarithm, {order} of the words, and perhaps a back-off weight");
        let log_probability = logarithm(fields.next().ok_or_else(misshapen)?)?;
        if log_probability > 0.0 {
            return Err(format!(
                "{log_probability} is above 0, so it is the logarithm of no probability"
            ));
        }
        let mut prefix = NgramId::EMPTY;
        for place in 0..order - 1 {
            let word = fields.next().ok_or_else(misshapen)?;
            if self.context.get(place).is_none_or(|it| it.0 != word) {
                self.context.truncate(place);
                self.context.push((word, trie.insert(prefix, known(word, trie)?)));
            }
            prefix = self.context[place].1;
        }
        let (word, before) = (fields.next().ok_or_else(misshapen)?, trie.ngrams.next_key());
        let last = if order == 1 { trie.intern(word) } else { known(word, trie)? };
        let ngram = trie.insert(prefix, last);
        if ngram < before {
            return Err(format!("`{}` is listed twice", trie.spell(ngram).join(" ")));
        }
        let backoff = fields.next().map_or(Ok(0.0), logarithm)?;
        trie.ngrams[ngram].log_probability = log_probability;
        trie.ngrams[ngram].backoff = if self.is_last { 0.0 } else { backoff };
        fields.next().map_or(Ok(()), |_| Err(misshapen()))
    }
}

fn known(word: &str, trie: &Trie) -> Result<WordId, String> {
    trie.word(word).ok_or_else(|| format!("`{word}` is not among the 1-grams"))
}

fn logarithm(field: &str) -> Result<f32, String> {
    match field.parse() {
        Ok(f32::NEG_INFINITY) => Ok(IMPOSSIBLE),
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(format!("expected a logarithm, found `{field}`")),
    }
}

fn write(model: &LanguageModel, out: &mut dyn Write) -> io::Result<()> {
    let ngrams = &model.trie.ngrams;
    let of_order =
        |order| ngrams.iter_enumerated().filter(move |it| usize::from(it.1.order) == order);
    writeln!(out, "{DATA}")?;
    for order in 1..=model.order {
        writeln!(out, "ngram {order}={}", of_order(order).count())?;
    }
    for order in 1..=model.order {
        writeln!(out, "\n{}", heading(order))?;
        for (id, ngram) in of_order(order) {
            write!(out, "{}\t{}", ngram.log_probability.min(0.0), model.trie.spell(id).join(" "))?;
            if order < model.order {
                write!(out, "\t{}", ngram.backoff)?;
            }
            writeln!(out)?;
        }
    }
    writeln!(out, "\n{END}")
}

impl LanguageModel {
    /// Reads an ARPA file. If that lacks `<unk>`, an unknown word has the probability 10⁻¹⁰⁰.
    pub fn read(file: impl Into<TextFile>) -> Result<LanguageModel, Error> {
        let file = file.into();
        LanguageModel::from_bytes(&file.name(), &file.bytes()?)
    }

    /// The same for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<LanguageModel, Error> {
        LanguageModel::from_bytes(name, text.as_bytes())
    }

    fn from_bytes(name: &str, bytes: &[u8]) -> Result<LanguageModel, Error> {
        let text = decode(bytes).map_err(|fault| fault.in_file(name))?;
        if let Err(error) = str::from_utf8(bytes) {
            let line = bytes[..error.valid_up_to()].split(|&it| it == b'\n').count();
            let cause = format!("this line is not UTF-8 text; {NAME_THE_ENCODING}");
            return Err(Error::malformed(name, line, cause));
        }
        read(&text).map_err(|fault| fault.in_file(name))
    }

    /// The text of its ARPA file.
    pub fn to_arpa(&self) -> String {
        let mut bytes = Vec::new();
        write(self, &mut bytes).expect("a vector takes any bytes");
        String::from_utf8(bytes).expect("its words are text")
    }

    /// Writes an ARPA file, which replaces any other atomically.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        files::replace_with(path.as_ref(), |out| write(self, out))
    }
}
