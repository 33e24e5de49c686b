//! How a file divides into examples.

use std::io::{self, BufRead};
use std::iter::Peekable;

use super::conllu::{Column, Sentence};
use super::format::{InputFormat, SEPARATOR, is_count};
use crate::core::error::{Error, Fault};
use crate::formats::penn;
use crate::formats::text::{Line, MAX_MIB, Reader, TextFile, lines_with_comments};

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
        InputFormat::Fst
        | InputFormat::FstAcceptor
        | InputFormat::FstTransducer
        | InputFormat::Conllu(_) => {
            let mut example = lines.find(|line| !is_blank(line))?;
            while let Some(next) = lines.next_if(|line| !is_blank(line)) {
                append(&mut example, "\n", next);
            }
            Some(example)
        }
        InputFormat::Penn => tree(&mut lines),
        InputFormat::Tiburon(sentences) => tiburon(&mut lines, sentences),
        _ => lines.next(),
    })
}

/// The lines of one tree in Penn brackets.
fn tree(lines: &mut impl Iterator<Item = io::Result<Line>>) -> Option<io::Result<Line>> {
    let mut reader = penn::Reader::default();
    let mut goes_on = |line: &io::Result<Line>| {
        text(line).is_some_and(|it| reader.line(it, 1).is_ok()) && reader.is_within_tree()
    };
    let mut example = lines.find(|line| !is_blank(line))?;
    let mut is_open = goes_on(&example);
    while is_open && let Some(next) = lines.next() {
        is_open = goes_on(&next);
        append(&mut example, "\n", next);
    }
    Some(example)
}

/// Any count, and then a line for each of so many sentences.
fn tiburon(
    lines: &mut Peekable<impl Iterator<Item = io::Result<Line>>>,
    sentences: usize,
) -> Option<io::Result<Line>> {
    let is_comment =
        |line: &io::Result<Line>| text(line).is_some_and(|it| it.trim_start().starts_with('%'));
    let mut next_if = |is_wanted: &dyn Fn(&io::Result<Line>) -> bool| {
        while lines.next_if(is_comment).is_some() {}
        lines.next_if(is_wanted)
    };
    let mut example = next_if(&|_| true)?;
    // Where an example is one line, a number that no tree follows is a tree itself.
    let is_counted = |next: &io::Result<Line>| {
        sentences > 1 || !is_blank(next) && !text(next).is_some_and(is_count)
    };
    if text(&example).is_some_and(is_count)
        && let Some(next) = next_if(&is_counted)
    {
        append(&mut example, "\n", next);
    }
    let is_whole = is_blank(&example) || text(&example).is_some_and(|it| it.contains(SEPARATOR));
    for next in (1..sentences).take_while(|_| !is_whole).map_while(|_| next_if(&|_| true)) {
        append(&mut example, " |||\n", next);
    }
    Some(example)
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
        (Ok(Line { text: own @ Ok(_), .. }), Ok(_))
            if own.as_ref().is_ok_and(|it| it.len() > MAX_MIB << 20) =>
        {
            *own = Err(format!("the example that starts here is longer than {MAX_MIB} MiB"))
        }
        (Ok(Line { text: Ok(text), .. }), Ok(Line { text: Ok(more), .. })) => {
            text.extend([between, &more])
        }
        (Ok(Line { text: Ok(_), .. }), bad) | (_, bad @ Err(_)) => *example = bad,
        _ => {}
    }
}

/// The sentences of a file in CoNLL-U that has been opened.
pub fn conllu_sentences(
    file: TextFile,
    reader: Reader,
) -> impl Iterator<Item = Result<Sentence, Error>> {
    examples(reader, InputFormat::Conllu(Column::Form)).map(move |example| {
        let example = example.map_err(|cause| file.unreadable()(cause))?;
        let text = example.text.map_err(|cause| Fault::new(example.number, cause));
        let sentence = text.and_then(|text| Sentence::new(&text, example.number));
        sentence.map_err(|fault| fault.in_file(&file.name()))
    })
}
