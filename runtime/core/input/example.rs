//! An example with its words looked up in a model.

use std::any::Any;
use std::hash::BuildHasher;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sorites_ir::{MAX_INTEGER, Program, TapeId, TapeKind};

use super::paths;
use super::scores::{Listed, Scores};
use super::sentence::Sentence;
use super::token::Token;
use super::written::{Field, Written, check_fields};
use crate::core::budget::{self, too_large};
use crate::core::error::{Error, Fault};
use crate::core::semiring::{Semiring, Viterbi};
use crate::core::term::{Shape, Symbols, Term, Terms};
use crate::core::word_class;
use crate::core::words::{self, Respellings};

/// About the least memory that a chart spends on an arc, a span or a pair of tokens.
const BYTES_A_PAIR: usize = 64;

fn check_pairs(count: usize) -> Result<(), Error> {
    if count > budget::bytes() / BYTES_A_PAIR { Err(too_large()) } else { Ok(()) }
}

/// The tokens of one example, looked up in a model. [`Parser::input`](crate::Parser::input) makes
/// it.
#[derive(Clone, Debug)]
pub struct Input {
    /// The parser whose terms these are.
    pub(crate) owner: u64,
    pub(crate) sentences: Vec<Sentence>,
    /// The last position of each.
    pub(crate) lengths: Vec<i64>,
    /// For each `input arcs` or `input spans` line. Their axioms come after those of the sentences.
    pub(crate) scores: Vec<Scores>,
    /// The greatest weight of each axiom by its number, if there is a lattice.
    pub(crate) best_weights: Option<Vec<Viterbi>>,
    /// Where the rules read a lattice as `input string`, its paths with the logarithms of their
    /// weights. They are parsed in its place.
    pub(crate) paths: Option<Vec<(Input, f64)>>,
    unknown: Vec<String>,
    effort: Effort,
    /// For a stretch of another input, how many bytes its chart may take.
    share: Option<usize>,
    /// The engines for this input alone, if it has facts of its own.
    pub(crate) prepared: Prepared,
}

/// What a later layer of the runtime has made for one input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prepared(pub Option<Arc<dyn Any + Send + Sync>>);

// A parser, which is what it holds, changes only by filling caches.
impl UnwindSafe for Prepared {}
impl RefUnwindSafe for Prepared {}

/// Where the words of an example are looked up.
#[derive(Clone, Copy)]
pub(crate) struct Vocabulary<'a> {
    pub terms: &'a Terms,
    pub respellings: &'a Respellings,
    /// The atoms and integers among the labels of the example's facts, by their spellings. A token that
    /// is not a word among the terms may be one of these.
    pub labels: &'a FxHashMap<String, Term>,
    /// Whether any other word is read as the longest of its [stems](words::stems) that is among the terms.
    pub has_stems: bool,
    /// Any word that is left becomes a class of this, or else this, if there is one.
    pub stand_in: Option<&'a str>,
}

/// What the parses of an input have done so far.
#[derive(Debug, Default)]
struct Effort {
    items: AtomicU64,
    bytes: AtomicUsize,
    was_pruned: AtomicBool,
}

/// A copy has not been parsed.
impl Clone for Effort {
    fn clone(&self) -> Self {
        Effort::default()
    }
}

impl Input {
    /// The example for the parser `owner`, if the rules can read its fields.
    pub(crate) fn checked(
        owner: u64,
        Written { mut sentences, scores, facts }: Written,
        program: &Program,
        vocabulary: Vocabulary,
    ) -> Result<Input, Error> {
        check_fields(program, sentences.len(), scores.len(), facts.is_some())?;
        for (field, tape) in sentences.iter_mut().zip(&program.tapes) {
            if tape.kind == TapeKind::Length {
                *field = field.as_length()?;
            }
        }
        if sentences.iter().any(|it| it.length() as i64 >= MAX_INTEGER) {
            return Err(too_large());
        }
        let listed = scores.into_iter().chain(std::iter::repeat_with(|| Listed::All));
        let scores = program.scored.iter().zip(listed).map(|(scored, listed)| {
            let length = sentences[scored.tape.0].length();
            check_pairs(listed.most(length))?;
            Ok(Scores::new(scored.kind, listed, length).map_err(|cause| Fault::new(1, cause))?)
        });
        let scores = scores.collect::<Result<_, Error>>()?;
        let paths = paths::spell_out(&sentences, program)?.map(|paths| {
            let input = |(fields, log_weight)| {
                (Input::new(owner, fields, Vec::new(), vocabulary), log_weight)
            };
            paths.into_iter().map(input).collect()
        });
        let input = Input { paths, ..Input::new(owner, sentences, scores, vocabulary) };
        input.check_steps(program).map(|()| input)
    }

    fn new(
        owner: u64,
        fields: Vec<Field>,
        mut scores: Vec<Scores>,
        Vocabulary { terms, respellings, labels, has_stems, stand_in }: Vocabulary,
    ) -> Input {
        let (mut unknown, mut places) = (Vec::<String>::new(), HashTable::<usize>::new());
        let hash = |word: &str| FxBuildHasher.hash_one(word);
        let find = |word: &str| respellings.find(word, terms);
        let mut other_term = |word: &str, is_first: bool| {
            if let Some(&place) = places.find(hash(word), |&it| unknown[it] == word) {
                return terms.foreign(place);
            }
            let stand_ins = || {
                word_class::stand_ins(stand_in?, word, is_first, |word| find(word).is_some())
                    .find_map(|class| find(&class))
            };
            let stem = || words::stems(&has_stems.then(|| word.to_lowercase())?).find_map(find);
            let own = find(word).or_else(|| labels.get(word).copied());
            own.or_else(stem).or_else(stand_ins).unwrap_or_else(|| {
                places.insert_unique(hash(word), unknown.len(), |&it| hash(&unknown[it]));
                unknown.push(word.to_string());
                terms.foreign(unknown.len() - 1)
            })
        };
        for field in &fields {
            if let Field::Words(words) = field {
                terms.warm(words.iter());
            }
        }
        let lengths = fields.iter().map(|field| field.length() as i64).collect();
        let mut sentences: Vec<_> =
            fields.into_iter().map(|it| Sentence::new(it, terms, &mut other_term)).collect();
        let axioms = sentences.iter_mut().flat_map(|it| it.tokens.iter_mut().chain(&mut it.ends));
        let mut next = 0;
        axioms.for_each(|axiom| (axiom.number, next) = (next, next + 1));
        scores.iter_mut().for_each(|it| (it.first, next) = (next, next + it.pairs.len() as u32));
        let input = Input {
            owner,
            sentences,
            lengths,
            scores,
            best_weights: None,
            paths: None,
            unknown,
            effort: Effort::default(),
            share: None,
            prepared: Prepared::default(),
        };
        Input { best_weights: input.has_lattice().then(|| input.token_weights()), ..input }
    }

    /// The tokens of each sentence. Those of a lattice are its arcs, and those of a tree its nodes.
    /// Those of a length are the numbers from 0.
    pub fn sentences(&self) -> Vec<&[String]> {
        self.sentences.iter().map(|sentence| sentence.words.list()).collect()
    }

    /// The distinct words that neither the model nor the rules mention, in order. They are the
    /// usual reason for a missing parse.
    pub fn unknown_words(&self) -> &[String] {
        &self.unknown
    }

    /// Whether a beam has dropped any item in a parse of this input, so that its result may lack
    /// derivations.
    pub fn was_pruned(&self) -> bool {
        self.effort.was_pruned.load(Ordering::Relaxed)
            || self.paths.iter().flatten().any(|path| path.0.was_pruned())
    }

    /// How many items the agenda engine finished in its latest parse of this input, partial results
    /// included. Other engines do not count.
    pub fn items(&self) -> u64 {
        self.effort.items.load(Ordering::Relaxed)
            + self.paths.iter().flatten().map(|path| path.0.items()).sum::<u64>()
    }

    /// Records that a search of its forest has dropped derivations.
    pub(crate) fn note_pruned(&self) {
        self.effort.was_pruned.store(true, Ordering::Relaxed);
    }

    /// Refuses a lattice that the rules would misread.
    fn check_steps(&self, program: &Program) -> Result<(), Error> {
        let skips =
            |sentence: &Sentence| sentence.tokens.iter().any(|token| token.to > token.from + 1);
        let mut sentences = self.sentences.iter().enumerate();
        if !sentences.any(|(tape, it)| {
            it.is_lattice()
                && program.tapes[tape].kind == TapeKind::Tokens
                && skips(it)
                && program.counts_positions(TapeId(tape))
        }) {
            return Ok(());
        }
        let cause = "an arc of this lattice skips a state, and the rules add to positions; for lattices, take the next position from the token, as in `word(W, I, J)`, or declare `input string`";
        Err(Fault::new(1, cause).into())
    }

    pub(crate) fn record_effort(&self, items: usize, was_pruned: bool) {
        self.effort.items.store(items as u64, Ordering::Relaxed);
        self.effort.was_pruned.fetch_or(was_pruned, Ordering::Relaxed);
    }

    /// How many bytes its chart may take.
    pub(crate) fn budget(&self) -> usize {
        self.share.unwrap_or_else(budget::bytes)
    }

    pub(crate) fn record_size(&self, bytes: usize) {
        self.effort.bytes.fetch_max(bytes, Ordering::Relaxed);
    }

    /// How many bytes the largest part of any of its charts took.
    pub(crate) fn size(&self) -> usize {
        self.effort.bytes.load(Ordering::Relaxed)
    }

    /// Refuses two sentences whose pairs of tokens would not fit. Only the tensor engine can do without room for each.
    pub(crate) fn check_pairs(&self) -> Result<(), Error> {
        check_pairs(self.lengths.iter().take(2).fold(1, |all, &it| all.saturating_mul(it as usize)))
    }

    /// Whether [`Input::stretch`] can cut it: it has only strings, and is no stretch itself.
    pub(crate) fn has_stretches(&self, program: &Program) -> bool {
        self.share.is_none()
            && self.prepared.0.is_none()
            && self.scores.is_empty()
            && !self.has_lattice()
            && !program.reads_trees()
    }

    /// The same part of each sentence, as an input whose chart may take `share` bytes. The whole
    /// runs from 0 to 1.
    pub(crate) fn stretch(&self, part: Range<f64>, share: usize) -> Input {
        let mut numbers = 0..;
        let mut cut = |sentence: &Sentence| {
            let [from, to] =
                [part.start, part.end].map(|at| (at * sentence.tokens.len() as f64) as usize);
            let mut token =
                |word, from, to| Token { word, from, to, number: numbers.next().unwrap_or(0) };
            let tokens = sentence.tokens[from..to]
                .iter()
                .zip(0..)
                .map(|(it, at)| token(it.word, at, at + 1));
            let (tokens, end) = (Vec::from_iter(tokens), (to - from) as i64);
            let ends = vec![token(Term::default(), end, end)];
            Sentence {
                tokens,
                ends,
                words: sentence.words.iter().take(to).skip(from).collect(),
                lattice: None,
            }
        };
        let sentences = Vec::from_iter(self.sentences.iter().map(&mut cut));
        Input {
            owner: self.owner,
            lengths: sentences.iter().map(|it| it.tokens.len() as i64).collect(),
            sentences,
            scores: Vec::new(),
            best_weights: None,
            paths: None,
            unknown: self.unknown.clone(),
            effort: Effort::default(),
            share: Some(share),
            prepared: Prepared::default(),
        }
    }

    /// Whether any of its sentences is a lattice.
    pub fn has_lattice(&self) -> bool {
        self.sentences.iter().any(Sentence::is_lattice)
    }

    /// Whether any axiom may weigh other than one.
    pub(crate) fn is_weighted(&self) -> bool {
        self.has_lattice() || self.scores.iter().any(|scores| scores.is_weighted)
    }

    /// Whether arrays over its positions would hold few items, or could not present it at all.
    pub(crate) fn is_sparse(&self) -> bool {
        self.has_lattice() || self.scores.iter().any(|scores| scores.is_sparse)
    }

    /// The value of each axiom by its number, unless all are one.
    pub(crate) fn weights<S: Semiring>(&self) -> Option<Vec<S>> {
        let scores = self.scores.iter().flat_map(Scores::values);
        self.is_weighted().then(|| self.token_weights().into_iter().chain(scores).collect())
    }

    /// The value of each axiom of the sentences.
    pub(crate) fn token_weights<S: Semiring>(&self) -> Vec<S> {
        let weights = self.sentences.iter().flat_map(|sentence| match &sentence.lattice {
            Some((lattice, terms)) => lattice.axioms(terms).weights(),
            None => vec![S::one(); sentence.tokens.len() + 1],
        });
        weights.collect()
    }

    /// Adds the unknown words to the terms that it was read for. They get the numbers that its tokens have for them.
    pub(crate) fn intern_unknown_words(&self, terms: &mut Terms) {
        self.unknown.iter().for_each(|word| _ = terms.intern(Shape::String(word)));
    }

    pub(crate) fn symbols<'a>(&'a self, terms: &'a Terms) -> Symbols<'a> {
        Symbols { terms, foreign: &self.unknown }
    }
}
