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
    let mut has_errors = false;
    let work =
        |line: io::Result<Line>| line.map(|it| (it.number, it.text.and_then(|it| answer(&it))));
    map_in_order(lines(file.open()?), work, |result| {
        let (number, answer) = result.map_err(file.unreadable())?;
        if let Err(cause) = &answer {
            has_errors = true;
            say(format_args!("error: {}:{number}: {cause}", file.name()));
        }
        Ok::<_, Failure>(writeln!(io::stdout(), "{}", answer.unwrap_or_default())?)
    })?;
    if has_errors { Err(Failure::Reported) } else { Ok(()) }
}

/// Drops any blank lines at the end that go beyond so many.
pub fn trim_to(lines: &mut Vec<String>, count: usize) {
    while lines.len() > count && lines.pop_if(|it| it.trim().is_empty()).is_some() {}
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
