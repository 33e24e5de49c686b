//! Reads a file of sentences, or answers each of its lines.

use std::io::{self, Write};

use sorites::__runtime::io::{Line, lines};
use sorites::{Error, TextFile, map_in_order};
use sorites_commands::{Failure, say};

/// Its lines. One that is not text is an error.
pub fn sentences(file: &TextFile) -> Result<Vec<String>, Error> {
    file.lines()?.map(|line| Ok(line?.1)).collect()
}

/// Prints a line for each line, in order and as soon as it is ready. A bad line gets an error and an empty line.
pub fn answer_each(
    file: &TextFile,
    answer: impl Fn(&str) -> Result<String, String> + Sync,
) -> Result<(), Failure> {
    let line = |_, text: &str| answer(text).map(|it| it + "\n");
    print_answers(file, lines(file.open()?), "\n", line)
}

/// The same for any `examples` of a file. `answer` also gets the place of each, and gives all that is printed for it.
/// A bad one gets `stand_in`.
pub fn print_answers(
    file: &TextFile,
    examples: impl Iterator<Item = io::Result<Line>> + Send,
    stand_in: &str,
    answer: impl Fn(usize, &str) -> Result<String, String> + Sync,
) -> Result<(), Failure> {
    let mut has_errors = false;
    let work = |(place, line): (usize, io::Result<Line>)| {
        line.map(|it| (it.number, it.text.and_then(|it| answer(place, &it))))
    };
    map_in_order(examples.enumerate(), work, |result| {
        let (number, answer) = result.map_err(file.unreadable())?;
        if let Err(cause) = &answer {
            has_errors = true;
            say(format_args!("error: {}:{number}: {cause}", file.name()));
        }
        Ok::<_, Failure>(io::stdout().write_all(answer.as_deref().unwrap_or(stand_in).as_bytes())?)
    })?;
    if has_errors { Err(Failure::Reported) } else { Ok(()) }
}

/// Drops any blank lines at the end that go beyond so many.
pub fn trim_to(lines: &mut Vec<String>, count: usize) {
    while lines.len() > count && lines.pop_if(|it| it.trim().is_empty()).is_some() {}
}

/// The same for those that go beyond the shortest of some texts.
pub fn trim_to_shortest(texts: &mut [Vec<String>]) {
    let count = texts.iter().map(Vec::len).min().unwrap_or(0);
    texts.iter_mut().for_each(|lines| trim_to(lines, count));
}

/// Refuses a file that has `found` lines where another has `expected`, at the first line that has no partner.
pub fn check_lines(
    file: &TextFile,
    found: usize,
    other: &TextFile,
    expected: usize,
) -> Result<(), Error> {
    let cause = || format!("this file has {found} lines, and {} has {expected}", other.name());
    if found == expected {
        Ok(())
    } else {
        Err(Error::malformed(&file.name(), found.min(expected) + 1, cause()))
    }
}
