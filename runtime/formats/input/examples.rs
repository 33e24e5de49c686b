//! How a file divides into examples.

use std::io::{self, BufRead};

use super::conllu::{Column, Sentence};
use super::format::{InputFormat, SEPARATOR, is_count};
use crate::core::error::{Error, Fault};
use crate::formats::text::{Line, Reader, TextFile, lines_with_comments};

/// The examples of a file, each with the number of its first line, or of its first bad one.
pub fn examples(
    reader: impl BufRead,
    format: InputFormat,
) -> impl Iterator<Item = io::Result<Line>> {
    let comment = match format {
        InputFormat::Conllu(_) => Some(b'#'),
        InputFormat::Tiburon(_) => Some(b'%'),
        _ => None,
    };
    let mut lines = lines_with_comments(reader, comment).peekable();
    std::iter::from_fn(move || match format {
        InputFormat::Fst | InputFormat::Conllu(_) => {
            let mut example = lines.find(|line| !is_blank(line))?;
            while let Some(next) = lines.next_if(|line| !is_blank(line)) {
                append(&mut example, "\n", next);
            }
            Some(example)
        }
        InputFormat::Tiburon(sentences) => {
            let mut lines = lines
                .by_ref()
                .filter(|it| !text(it).is_some_and(|it| it.trim_start().starts_with('%')));
            let mut example = lines.next()?;
            if sentences > 1 && text(&example).is_some_and(is_count) {
                lines.next().into_iter().for_each(|next| append(&mut example, "\n", next));
            }
            let is_whole =
                is_blank(&example) || text(&example).is_some_and(|it| it.contains(SEPARATOR));
            for next in lines.take(if is_whole { 0 } else { sentences.saturating_sub(1) }) {
                append(&mut example, " |||\n", next);
            }
            Some(example)
        }
        _ => lines.next(),
    })
}

fn text(line: &io::Result<Line>) -> Option<&str> {
    line.as_ref().ok()?.text.as_deref().ok()
}

fn is_blank(line: &io::Result<Line>) -> bool {
    text(line).is_some_and(|text| text.trim().is_empty())
}

/// A bad line spoils its whole example.
fn append(example: &mut io::Result<Line>, between: &str, next: io::Result<Line>) {
    match (&mut *example, next) {
        (Ok(Line { text: Ok(text), .. }), Ok(Line { text: Ok(more), .. })) => {
            text.extend([between, &more])
        }
        (Ok(Line { text: Ok(_), .. }), bad) | (_, bad @ Err(_)) => *example = bad,
        _ => {}
    }
}

/// All the sentences of a file in CoNLL-U that has been opened.
pub fn read_conllu(file: &TextFile, reader: Reader) -> Result<Vec<Sentence>, Error> {
    let sentences = examples(reader, InputFormat::Conllu(Column::Form)).map(|example| {
        let example = example.map_err(file.unreadable())?;
        let text = example.text.map_err(|cause| Fault::new(example.number, cause));
        let sentence = text.and_then(|text| Sentence::new(&text, example.number));
        sentence.map_err(|fault| fault.in_file(&file.name()))
    });
    sentences.collect()
}
