//! OpenFst's text format. An arc is `FROM TO INPUT [OUTPUT] [COST]`, and a final state is `STATE [COST]`.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use sorites_ir::IndexVec;
use sorites_runtime::{Error, TextFile};

use crate::automaton::{Arc, EMPTY, Fst, Label, NEVER, State};

/// The text of an automaton.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// Its lines, each with a line feed.
    pub text: String,
}

impl Source {
    /// Reads a file, which may be packed or in any encoding.
    pub fn read(file: &TextFile) -> Result<Source, Error> {
        let mut source = Source { name: file.name(), text: String::new() };
        for line in file.lines()? {
            source.text.extend([&line?.1, "\n"]);
        }
        Ok(source)
    }

    /// Whether some arc can only be that of an acceptor: it has three fields, or four that end in a fraction.
    fn shows_an_acceptor(&self) -> bool {
        let (mut has_fraction, mut may_have_costs) = (false, true);
        for line in self.text.lines() {
            match Fields::new(line).all() {
                [_, _, _] => return true,
                [_, _, _, last] => {
                    may_have_costs &= last.parse::<f64>().is_ok();
                    has_fraction |= last.contains('.');
                }
                [_, _, _, _, _] => return false,
                _ => {}
            }
        }
        has_fraction && may_have_costs
    }
}

/// The fields of a line, or the first six.
struct Fields<'a>([&'a str; 6], usize);

impl<'a> Fields<'a> {
    fn new(line: &'a str) -> Fields<'a> {
        let mut fields = Fields([""; 6], 0);
        for (own, field) in fields.0.iter_mut().zip(line.split_ascii_whitespace()) {
            (*own, fields.1) = (field, fields.1 + 1);
        }
        fields
    }

    fn all(&self) -> &[&'a str] {
        &self.0[..self.1]
    }
}

/// How the automata of one job are spelt.
#[derive(Debug)]
pub struct Notation {
    /// The word of each label. The first is the empty one.
    pub(crate) words: IndexVec<Label, String>,
    /// Whether arcs have one label.
    is_acceptor: bool,
}

impl Notation {
    /// Reads automata that share their labels.
    ///
    /// Unless `empty` names the empty label, that is `0` if all labels are whole numbers, and otherwise `<eps>`.
    pub fn read(
        sources: &[Source],
        are_acceptors: bool,
        empty: Option<&str>,
    ) -> Result<(Notation, Vec<Fst>), Error> {
        let (mut labels, mut is_acceptor, mut automata) = (Labels::default(), true, Vec::new());
        for source in sources {
            let has_one_label = are_acceptors || source.shows_an_acceptor();
            let fst = read(source, has_one_label, &mut labels)?;
            is_acceptor &= has_one_label || fst.arcs.is_empty();
            automata.push(fst);
        }
        let mut words = IndexVec::<Label, _>::from(vec![String::new(); labels.0.len() + 1]);
        labels.0.iter().for_each(|(word, &label)| words[label] = word.to_string());
        let are_numbers = labels.0.keys().all(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
        words[EMPTY] = empty.unwrap_or(if are_numbers { "0" } else { "<eps>" }).to_string();
        let empty = labels.0.get(words[EMPTY].as_str());
        let arcs = automata.iter_mut().flat_map(|it| &mut it.arcs);
        for label in arcs.flat_map(|arc| [&mut arc.input, &mut arc.output]) {
            *label = if Some(&*label) == empty { EMPTY } else { *label };
        }
        Ok((Notation { words, is_acceptor }, automata))
    }

    /// An acceptor gets one label on each arc, if all the automata that were read had that.
    pub fn write(&self, fst: &Fst, out: &mut dyn Write) -> io::Result<()> {
        let mut text = Vec::new();
        for state in fst.states() {
            for arc in fst.leaving(state) {
                push_number(state.0.into(), &mut text);
                text.push(b'\t');
                push_number(arc.to.0.into(), &mut text);
                for &label in &[arc.input, arc.output][usize::from(self.is_acceptor)..] {
                    text.push(b'\t');
                    text.extend_from_slice(self.words[label].as_bytes());
                }
                end_line(arc.cost, &mut text);
            }
            // The first line names the start, even if nothing leaves that.
            if fst.finals[state] < NEVER || state.0 == 0 && fst.leaving(state).is_empty() {
                push_number(state.0.into(), &mut text);
                end_line(fst.finals[state], &mut text);
            }
            if text.len() > 1 << 16 {
                out.write_all(&text)?;
                text.clear();
            }
        }
        out.write_all(&text)
    }
}

/// The label of each word so far. None is [`EMPTY`].
#[derive(Default)]
struct Labels<'a>(FxHashMap<&'a str, Label>);

impl<'a> Labels<'a> {
    fn of(&mut self, word: &'a str) -> Label {
        let next = Label::from(self.0.len() + 1);
        *self.0.entry(word).or_insert(next)
    }
}

/// States are numbered again in the order in which they come, so the start is the first.
fn read<'a>(
    source: &'a Source,
    has_one_label: bool,
    labels: &mut Labels<'a>,
) -> Result<Fst, Error> {
    let (mut states, mut numbers) = (FxHashMap::<usize, State>::default(), IndexVec::new());
    let mut state = |field: &str| {
        let number =
            field.parse().map_err(|_| format!("`{field}` is not the number of a state"))?;
        Ok::<_, String>(*states.entry(number).or_insert_with(|| numbers.push_and_get_key(number)))
    };
    let (mut arcs, mut stops, width) = (Vec::new(), Vec::new(), if has_one_label { 3 } else { 4 });
    let mut add = |fields: &[&'a str]| {
        match fields.len() {
            0 => {}
            1 | 2 => stops.push((state(fields[0])?, cost(fields.get(1))?)),
            count if count == width || count == width + 1 => {
                let (from, to, cost) =
                    (state(fields[0])?, state(fields[1])?, cost(fields.get(width))?);
                let (input, output) = (labels.of(fields[2]), labels.of(fields[width - 1]));
                arcs.extend((cost < NEVER).then_some((from, Arc { input, output, to, cost })));
            }
            _ => {
                let labels = if has_one_label { "a label" } else { "two labels" };
                return Err(format!(
                    "an arc of this automaton is two states, {labels} and any weight"
                ));
            }
        }
        Ok(())
    };
    for (line, number) in source.text.lines().zip(1..) {
        add(Fields::new(line).all())
            .map_err(|cause| Error::malformed(&source.name, number, cause))?;
    }
    let mut finals = IndexVec::from(vec![NEVER; numbers.len()]);
    stops.into_iter().for_each(|(state, cost)| finals[state] = cost);
    let mut fst = Fst::new(finals, arcs);
    fst.numbers = numbers;
    Ok(fst)
}

/// The engines take costs up to this.
const MAX_COST: f64 = 1e9;

fn cost(field: Option<&&str>) -> Result<f64, String> {
    let Some(field) = field else { return Ok(0.0) };
    let cost = field.parse().ok().filter(|it: &f64| it.abs() <= MAX_COST || *it == NEVER);
    cost.ok_or_else(|| format!("`{field}` is not a weight, which lies within ±1e9 or is Infinity"))
}

fn push_number(mut number: u64, text: &mut Vec<u8>) {
    let (mut digits, mut start) = ([0; 20], 20);
    while start == digits.len() || number > 0 {
        start -= 1;
        (digits[start], number) = (b'0' + (number % 10) as u8, number / 10);
    }
    text.extend_from_slice(&digits[start..]);
}

/// A cost has up to nine decimals. It always has a point, which tells it from a label when it is read again.
fn end_line(cost: f64, text: &mut Vec<u8>) {
    const SCALE: u64 = 1_000_000_000;
    let scaled = (cost.abs() * SCALE as f64 + 0.5) as u64;
    if cost == NEVER {
        text.extend_from_slice(b"\tInfinity");
    } else if cost.abs() > MAX_COST {
        _ = write!(text, "\t{cost:.1}");
    } else if scaled > 0 {
        text.extend_from_slice(if cost < 0.0 { b"\t-" } else { b"\t" });
        push_number(scaled / SCALE, text);
        // The leading 1 keeps the zeros after the point, and then makes way for that.
        let point = text.len();
        push_number(SCALE + scaled % SCALE, text);
        text[point] = b'.';
        while text.len() > point + 2 && text.pop_if(|digit| *digit == b'0').is_some() {}
    }
    text.push(b'\n');
}
