//! Reads semantic roles in the columns of CoNLL-2005 and CoNLL-2012, or as BIO tags.
//!
//! ```text
//! the     -      (A0*    B-A0
//! heron   -      *)      I-A0
//! sleeps  sleep  (V*)    B-V
//! ```
//!
//! Each line is a word, and a blank line ends a sentence. A column is a frame if it marks a predicate, and other columns are passed over.

use sorites_runtime::{Error, TextFile};

use crate::frames::{Frame, PREDICATE, Sentence, plain_role};
use crate::words::folded;

/// The number of a line, and its fields.
type Row = (usize, Vec<String>);

/// The number of a line, and what is wrong there.
type Fault = (usize, String);

/// Gives each sentence its frames. One with no words has no lines in the file. Messages call the sentences `name`.
pub fn add_roles(sentences: &mut [Sentence], name: &str, file: &TextFile) -> Result<(), Error> {
    let mut rows = Vec::<Row>::new();
    for line in file.lines()? {
        let (number, text) = line?;
        let is_comment = text.starts_with("#begin ") || text.starts_with("#end ");
        rows.push((
            number,
            text.split_whitespace().filter(|_| !is_comment).map(String::from).collect(),
        ));
    }
    let mut blocks = rows.split(|row| row.1.is_empty()).filter(|block| !block.is_empty());
    let refuse = |(line, cause): Fault| Error::malformed(&file.name(), line, cause);
    for (sentence, number) in sentences.iter_mut().zip(1..).filter(|it| !it.0.words.is_empty()) {
        let place = format!("{name}:{number}");
        let block = blocks.next().ok_or_else(|| {
            refuse((rows.len() + 1, format!("the file ends, with no roles for {place}")))
        })?;
        sentence.frames = frames(block, &sentence.words, &place).map_err(refuse)?;
    }
    blocks.next().map_or(Ok(()), |block| {
        Err(refuse((block[0].0, format!("{name} has no sentence for these roles"))))
    })
}

fn frames(block: &[Row], words: &[String], place: &str) -> Result<Vec<Frame>, Fault> {
    let width = block[0].1.len();
    if let Some((line, fields)) = block.iter().find(|row| row.1.len() != width) {
        return Err((
            *line,
            format!(
                "expected {width} columns, as on the sentence's first line, found {}",
                fields.len()
            ),
        ));
    }
    let is_frame = |&column: &usize| {
        block.iter().any(|row| row.1[column].contains("(V*") || row.1[column] == "B-V")
    };
    let (marked, others): (Vec<_>, Vec<_>) = (0..width).partition(is_frame);
    // A file with only one other column may have the predicates there, and no words.
    let agreeing = |&column: &usize| {
        block.iter().zip(words).take_while(|(row, word)| folded(&row.1[column]) == **word).count()
    };
    let has_words = others.len() > 1
        || others
            .iter()
            .any(|&column| block.iter().all(|row| row.1[column] != "-") && block.len() > 1);
    let agreed = if has_words {
        others.iter().map(agreeing).max().unwrap_or(0)
    } else {
        block.len().min(words.len())
    };
    if agreed < block.len().max(words.len()) {
        let expected = words
            .get(agreed)
            .map_or("the end of the sentence".into(), |word| format!("the word `{word}`"));
        return Err((block[0].0 + agreed, format!("expected {expected}, as at {place}")));
    }
    marked.into_iter().map(|column| frame(block, column)).collect()
}

fn frame(block: &[Row], column: usize) -> Result<Frame, Fault> {
    let (mut phrases, mut is_open) = (Vec::<(&str, Vec<usize>)>::new(), false);
    for (place, (line, fields)) in block.iter().enumerate() {
        let mark = fields[column].as_str();
        let bracket = mark.split_once('*').filter(|it| ["", ")"].contains(&it.1));
        let (start, is_within) = match (bracket, mark.split_once('-')) {
            (Some(("", end)), _) if is_open || end.is_empty() => {
                (None, std::mem::replace(&mut is_open, false))
            }
            (Some((start, _)), _) if !is_open && start.len() > 1 && start.rfind('(') == Some(0) => {
                (Some(&start[1..]), true)
            }
            (None, Some(("B", role))) => (Some(role), true),
            (None, Some(("I", role)))
                if phrases
                    .last()
                    .is_some_and(|it| it.0 == role && it.1.last() == Some(&(place - 1))) =>
            {
                (None, true)
            }
            _ if mark == "O" => (None, false),
            _ => {
                return Err((
                    *line,
                    format!("`{mark}` neither starts, continues nor ends a role here"),
                ));
            }
        };
        is_open = is_within && mark.ends_with('*');
        phrases.extend(start.map(|role| (role, Vec::new())));
        phrases.last_mut().filter(|_| is_within).into_iter().for_each(|it| it.1.push(place));
    }
    let mut frame = Frame::new();
    for (label, places) in phrases {
        // `C-A1` is the rest of an `A1` that something has interrupted.
        let own = frame.entry(plain_role(label.strip_prefix("C-").unwrap_or(label))).or_default();
        match own.last_mut().filter(|_| label.starts_with("C-")) {
            Some(earlier) => earlier.extend(places),
            None => own.push(places),
        }
    }
    let is_whole = !is_open && frame.contains_key(PREDICATE);
    is_whole
        .then_some(frame)
        .ok_or((block[block.len() - 1].0, "a role is still open at the end of the sentence".into()))
}
