//! Matches the names in a batch with the relations of the rules, and checks the number of axes of each array.

use sorites_ir::{Program, RelationId, Role, Tape, TapeKind};
use sorites_runtime::Error;

use crate::batch::{Batch, Given};

/// The arrays of a batch, each with what it stands for.
pub(crate) struct Matched<'a, T> {
    /// How many examples there are.
    pub size: usize,
    /// For each sentence, its lengths and its words, if they are given.
    pub sentences: Vec<[Option<Given<'a, i64>>; 2]>,
    /// Each with whether the examples share it.
    pub scores: Vec<(RelationId, Given<'a, T>, bool)>,
}

/// The relations that can be given as arrays of log weights.
pub(crate) fn weighted(program: &Program) -> impl Iterator<Item = RelationId> {
    let scored = program.scored.iter().map(|it| it.relation);
    program
        .relations_with(Role::Example)
        .chain(scored)
        .chain(program.relations_with(Role::Parameter))
}

/// The end of each sentence, and its words if it has any.
pub(crate) fn integral(program: &Program) -> impl Iterator<Item = RelationId> {
    let own = |it: &Tape| [Some(it.end), Some(it.token).filter(|_| it.kind != TapeKind::Length)];
    program.tapes.iter().flat_map(own).flatten()
}

impl<'a, T: Copy> Matched<'a, T> {
    /// `has_model` says whether there are facts for the parameters that the batch leaves out.
    pub fn new(batch: &Batch<'a, T>, program: &Program, has_model: bool) -> Result<Self, Error> {
        check_names(batch, program)?;
        let name = |relation| &program.relation(relation).name;
        let mut size = Size(None);
        let mut sentences = Vec::new();
        for tape in &program.tapes {
            let [end, words] = [tape.end, tape.token].map(|relation| {
                batch.integers.iter().find(|it| it.name == name(relation)).copied()
            });
            if end.is_none() && (words.is_some() || needs_lengths(batch, program)) {
                return Err(missing(name(tape.end), "the length of each example"));
            }
            if words.is_none() && program.reads_words_of(tape) {
                return Err(missing(name(tape.token), "the words of each example"));
            }
            end.iter().try_for_each(|it| size.check(it, 1, true, "one for the examples"))?;
            let axes = "one for the examples, and one for the positions";
            words.iter().try_for_each(|it| size.check(it, 2, true, axes))?;
            sentences.push([end, words]);
        }
        let mut scores = Vec::new();
        for given in &batch.scores {
            let is_shared =
                |it| program.relation(it).role == Role::Parameter && !batch.shares_nothing;
            let count = |it| program.relation(it).columns.len() + usize::from(!is_shared(it));
            let named = weighted(program).filter(|&it| name(it) == given.name);
            let relation =
                named.min_by_key(|&it| count(it) != given.shape.len()).expect("it is known");
            let axes = match is_shared(relation) {
                true => "one for each argument, since the examples share a parameter",
                false => "one for the examples, and then one for each argument",
            };
            size.check(given, count(relation), !is_shared(relation), axes)?;
            scores.push((relation, *given, is_shared(relation)));
        }
        for relation in weighted(program).filter(|&own| scores.iter().all(|it| it.0 != own)) {
            let own = program.relation(relation);
            if own.role != Role::Parameter {
                return Err(missing(&own.name, &format!("the log weights of {}", own.signature())));
            }
            if !has_model && program.below([program.goal]).contains(&relation) {
                let what =
                    format!("the log weights of {}, unless there is a model", own.signature());
                return Err(missing(&own.name, &what));
            }
        }
        Ok(Matched { size: size.0.map_or(0, |it| it.0), sentences, scores })
    }
}

/// Rules that never look at a position need lengths only if nothing else says how many examples there are.
fn needs_lengths<T>(batch: &Batch<T>, program: &Program) -> bool {
    let has_positions =
        program.rules.iter().flat_map(|it| &it.variables).any(|it| it.1.tape().is_some());
    has_positions || program.example_facts.is_empty() || batch.scores.is_empty()
}

fn missing(name: &str, what: &str) -> Error {
    Error::Batch(format!("`{name}` is missing; it takes {what}"))
}

fn check_names<T>(batch: &Batch<T>, program: &Program) -> Result<(), Error> {
    let name = |relation| &*program.relation(relation).name;
    let scores = batch.scores.iter().map(|it| (it.name, true));
    let given = scores.chain(batch.integers.iter().map(|it| (it.name, false)));
    for (place, (own, is_score)) in given.clone().enumerate() {
        let takes_scores = weighted(program).any(|it| name(it) == own);
        let takes_integers = integral(program).any(|it| name(it) == own);
        return Err(Error::Batch(match () {
            () if given.clone().take(place).any(|it| it.0 == own) => {
                format!("`{own}` is given twice")
            }
            () if if is_score { takes_scores } else { takes_integers } => continue,
            () if takes_integers => format!("`{own}` takes integers"),
            () if takes_scores => format!("`{own}` takes log weights"),
            () => {
                let known = Vec::from_iter(weighted(program).chain(integral(program)).map(name));
                format!("the rules have no input named `{own}`; they have {}", known.join(", "))
            }
        }));
    }
    Ok(())
}

/// The number of examples, with the name of the first array that has shown it.
struct Size<'a>(Option<(usize, &'a str)>);

impl<'a> Size<'a> {
    /// That an array has `count` axes, which `axes` describes. If it `is_batched`, the first is for the examples.
    fn check<T>(
        &mut self,
        &Given { name, shape, elements }: &Given<'a, T>,
        count: usize,
        is_batched: bool,
        axes: &str,
    ) -> Result<(), Error> {
        let product = shape.iter().try_fold(1_usize, |so_far, &it| so_far.checked_mul(it));
        if product != Some(elements.len()) {
            let found = elements.len();
            return Err(Error::Batch(format!(
                "`{name}` has {found} elements, which do not fill the shape {shape:?}"
            )));
        }
        if shape.len() != count {
            let noun = if count == 1 { "axis" } else { "axes" };
            return Err(Error::Batch(format!(
                "`{name}` has the shape {shape:?}, but takes {count} {noun}: {axes}"
            )));
        }
        match is_batched.then(|| *self.0.get_or_insert((shape[0], name))) {
            Some((size, other)) if size != shape[0] => Err(Error::Batch(format!(
                "`{name}` has {} examples along axis 0, but `{other}` has {size}",
                shape[0]
            ))),
            _ => Ok(()),
        }
    }
}
