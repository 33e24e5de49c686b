//! Draws models and inputs. Few symbols and few words make it likely that an input has a parse.

use std::collections::BTreeMap;

use fastrand::Rng;
use sorites_compiler::Checked;
use sorites_ir::{Pattern, TapeKind, Var};
use sorites_runtime::Model;

use super::case::Case;
use super::sorts::{SortId, Sorts, Template, as_term};

const SYMBOLS: [&str; 3] = ["a", "b", "c"];
const WORDS: [&str; 2] = ["x", "y"];
/// The words for rules that compute with them.
const NUMERALS: [&str; 2] = ["1", "3"];
/// How deep terms nest in a variable.
const DEPTH: usize = 2;

pub(super) struct Generator {
    sorts: Sorts,
    /// The shapes of a given model's facts, with its own symbols and words made all alike.
    shapes: Option<Vec<Pattern>>,
    excluded: Vec<Pattern>,
    /// What the rules read from each sentence.
    kinds: Vec<TapeKind>,
    has_example_facts: bool,
    random: Rng,
    /// How many symbols and words the current model has.
    variety: (usize, usize),
}

impl Generator {
    pub fn new(files: [&Checked; 2], scope: Scope) -> Generator {
        let sorts = Sorts::new(files.map(|file| &file.program));
        let excluded =
            files.iter().flat_map(|it| it.excluded.iter().map(|atom| as_term(&it.program, atom)));
        Generator {
            shapes: scope.like.map(|model| shapes(model, &sorts)),
            sorts,
            excluded: excluded.collect(),
            kinds: files[0].program.tapes.iter().map(|tape| tape.kind).collect(),
            has_example_facts: !files[0].program.example_facts.is_empty(),
            random: Rng::with_seed(scope.seed),
            variety: (1, 1),
        }
    }

    /// A case with no input yet.
    pub fn model(&mut self) -> Case {
        self.variety = (self.random.usize(1..=SYMBOLS.len()), self.random.usize(1..=WORDS.len()));
        let is_free =
            |name: &String| self.sorts.constants().all(|it| *it != Pattern::Atom(name.clone()));
        let symbols = SYMBOLS.map(String::from).into_iter().filter(is_free).collect();
        let mut case = Case {
            facts: vec![],
            sentences: vec![],
            given: None,
            kinds: self.kinds.clone(),
            excluded: self.excluded.clone(),
            symbols,
        };
        let forms = self.shapes.as_ref().map_or(self.sorts.templates.len(), Vec::len);
        // A cycle makes a count endless, which hides other differences, so some models leave forms out.
        let (most, presence) =
            (self.random.usize(1..=self.variety.0 + 1), 0.5 + self.random.f64() * 0.6);
        for form in 0..forms {
            let count = if self.random.f64() < presence { self.random.usize(1..=most) } else { 0 };
            for _ in 0..count {
                let (fact, weight) = (self.fact(form), f64::from(self.random.u8(5..50)) / 100.0);
                if case.allows(&fact) && case.facts.iter().all(|known| known.0 != fact) {
                    case.facts.push((fact, weight));
                }
            }
        }
        case
    }

    /// Sentences of up to `longest` tokens in all, or two each.
    pub fn input(&mut self, case: &Case, longest: usize) -> Vec<Vec<(String, usize)>> {
        let spelt = self.sorts.constants().filter_map(|it| match it {
            Pattern::String(word) => Some(word.as_str()),
            _ => None,
        });
        let mut words = case.words();
        words.extend(spelt.chain(self::words(&self.sorts)[..self.variety.1].iter().copied()));
        words.retain(|it| {
            !it.is_empty() && !it.contains(char::is_whitespace) && !it.contains("|||")
        });
        let (words, longest) =
            (Vec::from_iter(words), longest.div_ceil(self.kinds.len()).max(longest.min(2)));
        let common = self.random.bool().then(|| self.random.usize(..=longest));
        let sentence = |&kind: &TapeKind| {
            let length = common.unwrap_or_else(|| self.random.usize(..=longest));
            let token = |_| {
                (
                    words[self.random.usize(..words.len())].to_string(),
                    self.random.usize(..=2 * usize::from(kind == TapeKind::Trees)),
                )
            };
            (0..length).map(token).collect()
        };
        self.kinds.iter().map(sentence).collect()
    }

    /// Facts for the sentences of a case, if the rules read any. Most positions get some.
    pub fn example_facts(&mut self, case: &Case) -> Option<Vec<(Pattern, f64)>> {
        let (lengths, mut facts) =
            (Vec::from_iter(case.sentences.iter().map(Vec::len)), Vec::new());
        let mut draw = Draw { sorts: &self.sorts, random: &mut self.random, variety: self.variety };
        for template in &self.sorts.example_templates {
            let places = template
                .fact
                .vars()
                .into_iter()
                .filter_map(|var| template.tapes[var.0])
                .map(|tape| lengths[tape.0] + 1);
            for _ in 0..2 * places.product::<usize>().min(100) {
                facts.push((
                    draw.fact(template, &lengths),
                    f64::from(draw.random.u8(5..50)) / 100.0,
                ));
            }
        }
        self.has_example_facts.then_some(facts)
    }

    fn fact(&mut self, form: usize) -> Pattern {
        let mut draw = Draw { sorts: &self.sorts, random: &mut self.random, variety: self.variety };
        match &self.shapes {
            Some(shapes) => shapes[form].map_parts(|part| draw.like(part)),
            None => draw.fact(&self.sorts.templates[form], &[]),
        }
    }
}

fn words(sorts: &Sorts) -> &'static [&'static str] {
    if sorts.has_numerals() { &NUMERALS } else { &WORDS }
}

/// Stand for any symbol and any word in the shape of a fact.
const SYMBOL: Var = Var(0);
const WORD: Var = Var(1);

fn shapes(model: &Model, sorts: &Sorts) -> Vec<Pattern> {
    fn shape(term: &Pattern, sorts: &Sorts) -> Pattern {
        match term {
            Pattern::Atom(_) | Pattern::String(_) if sorts.constants().any(|it| it == term) => {
                term.clone()
            }
            Pattern::Atom(_) => Pattern::Var(SYMBOL),
            Pattern::String(_) => Pattern::Var(WORD),
            _ => term.map_parts(|part| shape(part, sorts)),
        }
    }
    let shapes = model.facts().filter_map(|fact| fact.as_term());
    let shapes = shapes.map(|fact| fact.map_parts(|part| shape(part, sorts)));
    let by_text =
        BTreeMap::from_iter(shapes.map(|it| (it.show_with(&|var| format!("_{}", var.0)), it)));
    by_text.into_values().collect()
}

struct Draw<'a> {
    sorts: &'a Sorts,
    random: &'a mut Rng,
    variety: (usize, usize),
}

impl Draw<'_> {
    fn symbol(&mut self) -> Pattern {
        Pattern::Atom(SYMBOLS[self.random.usize(..self.variety.0)].to_string())
    }

    fn word(&mut self) -> Pattern {
        Pattern::String(words(self.sorts)[self.random.usize(..self.variety.1)].to_string())
    }

    fn like(&mut self, shape: &Pattern) -> Pattern {
        match shape.var() {
            Some(SYMBOL) => self.symbol(),
            Some(_) => self.word(),
            None => shape.map_parts(|part| self.like(part)),
        }
    }

    /// `lengths` are those of the sentences, if the fact is for an input.
    fn fact(
        &mut self,
        Template { fact, variables, tapes }: &Template,
        lengths: &[usize],
    ) -> Pattern {
        let values = variables.iter().enumerate().map(|(var, &(sort, is_word))| {
            if let Some(&length) = tapes[var].and_then(|tape| lengths.get(tape.0)) {
                return Pattern::Integer(self.random.i64(0..=length as i64));
            }
            // Where words stand among symbols in lists, a whole argument is a symbol.
            let is_whole = fact.parts().contains(&Pattern::Var(Var(var)));
            if is_word {
                self.word()
            } else {
                self.term(sort, DEPTH, !is_whole || !self.sorts.is_nested(sort))
            }
        });
        substituted(fact, &values.collect::<Vec<_>>())
    }

    fn term(&mut self, id: SortId, depth: usize, may_be_word: bool) -> Pattern {
        let sort = self.sorts.get(id);
        if let Some(element) = sort.element {
            let length = if depth == 0 { 0 } else { self.random.usize(..4) };
            let cons =
                |rest, _| Pattern::Cons(Box::new([self.term(element, depth - 1, true), rest]));
            return (0..length).fold(Pattern::Nil, cons);
        }
        let compound =
            self.random.choice(&sort.compounds).filter(|_| depth > 0 && self.random.bool());
        if let Some(((name, _), parts)) = compound {
            let parts = parts.iter().map(|&part| self.term(part, depth - 1, true));
            return Pattern::Compound(name.clone(), parts.collect());
        }
        match self.random.choice(&sort.constants) {
            // Several constants are most likely all that the sort has.
            Some(constant) if self.random.usize(..=2 * sort.constants.len()) > 0 => {
                constant.clone()
            }
            _ if sort.has_integers => Pattern::Integer(self.random.i64(-2..=3)),
            _ if sort.has_words && may_be_word && self.random.bool() => self.word(),
            _ => self.symbol(),
        }
    }
}

fn substituted(pattern: &Pattern, values: &[Pattern]) -> Pattern {
    match pattern.var() {
        Some(var) => values[var.0].clone(),
        None => pattern.map_parts(|part| substituted(part, values)),
    }
}

/// How widely to search.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// How many models to try.
    pub models: usize,
    /// The most tokens in an input.
    pub longest: usize,
    /// One seed always gives the same cases.
    pub seed: u64,
    /// Facts whose shapes the models keep to. Otherwise they have all that either file reads.
    pub like: Option<&'a Model>,
}
