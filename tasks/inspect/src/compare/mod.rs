//! Runs two rule files on generated models and inputs, to find the least case where they differ.
//!
//! Both run on the interpreter, so a difference lies in the rules and not in the compiler.

mod case;
mod generate;
mod sorts;

use std::collections::BTreeSet;
use std::fmt;

use sorites_compiler::Checked;
use sorites_ir::{Role, Tape, TapeKind};
use sorites_runtime::{Algorithm, Count, Error, Inside, Model, Parser, Semiring};

pub use case::Case;
use generate::Generator;
pub use generate::Scope;

/// How many differences are shrunk before the least of them is taken.
const ATTEMPTS: usize = 8;

const INPUTS_A_MODEL: usize = 6;

/// Newton's method is good to about eight digits.
const TOLERANCE: f64 = 1e-6;

/// What a comparison has found.
#[derive(Debug)]
pub enum Verdict {
    /// The least case found, and what each file makes of it.
    Differ(Case, [Value; 2]),
    /// There was no difference.
    Agree {
        /// How many inputs were tried.
        inputs: usize,
        /// How many of those had a parse.
        parsed: usize,
        /// For each file, the weighted rules that no derivation used.
        unused: [BTreeSet<usize>; 2],
    },
}

/// What one rule file makes of an input.
#[derive(Debug)]
pub struct Value {
    count: Count,
    /// The natural logarithm of the inside weight, which is infinite if that diverges.
    log_weight: f64,
    /// Why there are neither: braces have no value on this input, say.
    refusal: Option<String>,
}

impl Value {
    fn new(parser: &Parser, line: &str) -> Result<Value, Error> {
        let input = match parser.input(line) {
            Err(error @ (Error::Rule { .. } | Error::Example { .. } | Error::Diverges { .. })) => {
                return Ok(Value {
                    count: Count::zero(),
                    log_weight: f64::NEG_INFINITY,
                    refusal: Some(error.to_string()),
                });
            }
            input => input?,
        };
        let log_weight = match parser.value::<Inside>(&input) {
            Err(Error::Diverges { .. }) => f64::INFINITY,
            inside => inside?.ln(),
        };
        Ok(Value { count: parser.value(&input)?, log_weight, refusal: None })
    }

    fn is_like(&self, other: &Value) -> bool {
        let (own, others) = (self.log_weight, other.log_weight);
        self.refusal.is_some() == other.refusal.is_some()
            && self.count == other.count
            && (own == others || (own - others).abs() < TOLERANCE)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(refusal) = &self.refusal {
            return write!(f, "an error: {refusal}");
        }
        match self.count.to_string().as_str() {
            "0" => return f.write_str("no parse"),
            "1" => f.write_str("1 derivation"),
            "inf" => f.write_str("endless derivations"),
            count => write!(f, "{count} derivations"),
        }?;
        match self.log_weight.is_finite() {
            true => write!(f, ", log weight {:.6}", self.log_weight),
            false => f.write_str(", whose weight diverges"),
        }
    }
}

struct Pair([Algorithm; 2]);

impl Pair {
    fn parsers(&self, case: &Case) -> Result<[Parser; 2], Error> {
        let model = Model::from_text("generated", &case.model())?;
        Ok([Parser::new(&self.0[0], &model)?, Parser::new(&self.0[1], &model)?])
    }

    /// The two values, if they differ.
    fn difference(&self, case: &Case) -> Result<Option<[Value; 2]>, Error> {
        Ok(Some(values(&self.parsers(case)?, case)?).filter(|[a, b]| !a.is_like(b)))
    }

    fn shrink(&self, mut least: (Case, [Value; 2])) -> (Case, [Value; 2]) {
        let differs = |case: Case| self.difference(&case).ok().flatten().map(|it| (case, it));
        while let Some(smaller) = least.0.simpler().into_iter().find_map(differs) {
            least = smaller;
        }
        least
    }
}

fn values([first, second]: &[Parser; 2], case: &Case) -> Result<[Value; 2], Error> {
    Ok([Value::new(first, &case.input())?, Value::new(second, &case.input())?])
}

/// Compares the number of derivations and their total weight.
pub fn compare(files: [&Checked; 2], scope: Scope) -> Result<Verdict, Error> {
    // `tokens` and `string` read a string alike.
    let kind = |tape: &Tape| if tape.kind.has_words() { TapeKind::Tokens } else { tape.kind };
    let [first, second] = files.map(|file| file.program.tapes.iter().map(kind));
    let [own, others] = files.map(|Checked { program, .. }| {
        BTreeSet::from_iter(
            program.example_facts.iter().map(|it| program.relation(it.relation).signature()),
        )
    });
    if !first.eq(second) || own != others {
        return Err(Error::Setting(
            "the two rule files have different kinds or numbers of `input` lines",
        ));
    }
    let pair = Pair(
        files.map(|file| Algorithm::interpreted(file.program.clone(), sorites_compiler::plan)),
    );
    let (mut generator, mut unused) = (Generator::new(files, scope), files.map(weighted_rules));
    let (mut inputs, mut parsed, mut found) = (0, 0, Vec::new());
    for round in 0..scope.models {
        let mut case = generator.model();
        let parsers = pair.parsers(&case)?;
        for _ in 0..INPUTS_A_MODEL {
            // Short inputs come first, since they are quick and their differences small.
            case.sentences = generator.input(&case, scope.longest.min(2 + round / 20));
            case.given = generator.example_facts(&case);
            let values = values(&parsers, &case)?;
            if !values[0].is_like(&values[1]) {
                found.push(pair.shrink((case, values)));
                break;
            }
            (inputs, parsed) = (inputs + 1, parsed + usize::from(!values[0].count.is_zero()));
            for (parser, unused) in parsers
                .iter()
                .zip(&mut unused)
                .filter(|it| !it.1.is_empty() && !values[0].count.is_zero())
            {
                let forest = parser.packed_forest(&parser.input(&case.input())?)?;
                let edges = forest.iter().flat_map(|it| &it.nodes).flat_map(|it| &it.edges);
                edges.for_each(|edge| _ = unused.remove(&edge.rule));
            }
        }
        if found.len() == ATTEMPTS {
            break;
        }
    }
    Ok(match found.into_iter().min_by_key(|found| found.0.size()) {
        Some((case, values)) => Verdict::Differ(case, values),
        None => Verdict::Agree { inputs, parsed, unused },
    })
}

/// Those that can have a part in the goal's value.
fn weighted_rules(Checked { program, .. }: &Checked) -> BTreeSet<usize> {
    let (mut rules, mut pending) = (BTreeSet::new(), vec![program.goal]);
    while let Some(relation) = pending.pop() {
        let declared = program.relation(relation);
        let is_weighted = !declared.boolean && declared.role != Role::Parameter;
        for (index, rule) in program.rules.iter().enumerate() {
            if is_weighted && rule.head.relation == relation && rules.insert(index) {
                pending.extend(rule.body.iter().map(|atom| atom.relation));
            }
        }
    }
    rules
}
