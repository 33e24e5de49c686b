//! Turns the positions of a clause into nested loops over sites and tokens.
//!
//! Each position of each premise gets a variable, and the clause's equations are solved for the
//! latest variable that they can be. A position that comes out in terms of earlier loops is a part
//! of an index's key. What nothing determines gets a loop over integers, and the rest is tested.

use std::collections::BTreeMap;

use sorites_ir::agenda::{self, Join, Scan, Source};
use sorites_ir::{IndexId, IndexVec, Program, RelationId};

use crate::clause::{Clause, Item, Key};
use crate::fold::MAX_POSITIONS;
use crate::geometry::{Affine, Bounds, Dim, Polyhedron, Variables};
use crate::schedule::Timed;
use crate::tables::Lookup;

pub(super) struct Planner<'a> {
    pub variables: Variables,
    timed: &'a Timed,
    lookups: &'a [Lookup],
    /// The relation of each index, and the positions of its key.
    pub indexes: IndexVec<IndexId, (RelationId, Vec<usize>)>,
}

/// What one loop goes over.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Arrived(usize),
    Other(usize),
    Axiom(&'a Key),
}

/// The items of the input in a clause. Each comes after one that says where it starts, if any does.
pub(super) fn axioms(clause: &Clause) -> Vec<&Key> {
    let mut pending: Vec<_> = clause.body.keys.iter().filter(|key| key.axiom.is_some()).collect();
    let mut ordered: Vec<&Key> = Vec::new();
    while !pending.is_empty() {
        let is_placed =
            |key: &&Key| ordered.iter().flat_map(|it| it.positions()).any(|at| *at == key.at);
        let is_leftmost =
            |key: &&Key| pending.iter().all(|it| it.positions().nth(1) != Some(&key.at));
        let next = pending.iter().position(is_placed).or(pending.iter().position(is_leftmost));
        ordered.push(pending.remove(next.unwrap_or(0)));
    }
    ordered
}

impl<'a> Planner<'a> {
    pub fn new(program: &Program, timed: &'a Timed, lookups: &'a [Lookup]) -> Self {
        Planner {
            variables: Variables { sentences: program.tapes.len(), buckets: 0 },
            timed,
            lookups,
            indexes: IndexVec::new(),
        }
    }

    /// The join of a clause that has no premises.
    pub fn initial(&mut self, step: usize) -> Join {
        let operands: Vec<_> =
            axioms(&self.timed.clauses[step]).into_iter().map(Operand::Axiom).collect();
        self.join(step, &operands)
    }

    /// The join that a site starts as one premise of a clause.
    pub fn on_arrival(&mut self, step: usize, premise: usize) -> Join {
        let others = (0..self.timed.clauses[step].body.premises.len()).filter(|&it| it != premise);
        let operands = [Operand::Arrived(premise)].into_iter().chain(others.map(Operand::Other));
        let premises = &self.timed.clauses[step].body.premises;
        let stratum = |item: &Item| self.timed.stratum(item.relation);
        let is_premature = premises.iter().any(|it| stratum(it) > stratum(&premises[premise]));
        Join { is_premature, ..self.join(step, &operands.collect::<Vec<_>>()) }
    }

    fn join(&mut self, step: usize, operands: &[Operand]) -> Join {
        let clause = &self.timed.clauses[step];
        let mut system = System::new(clause, operands);
        let ranges = system.take_ranges();
        let mut loops: Vec<_> = operands
            .iter()
            .enumerate()
            .map(|(depth, &it)| self.scan(&mut system, depth, it))
            .collect();
        if operands.is_empty() {
            loops.push(Scan {
                source: Source::Once,
                binds: vec![],
                tests: self.variables.all(&system.tests(|_| true)),
            });
        }
        loops.extend(ranges.iter().map(|bounds| self.range(bounds)));

        let key = |key: &Key| {
            let is_it = |operand: &Operand| matches!(operand, Operand::Axiom(own) if *own == key);
            let integer =
                || agenda::JoinKey::Integer(self.variables.linear(&key.at.resolve(&system.solved)));
            operands.iter().position(is_it).map_or_else(integer, agenda::JoinKey::Word)
        };
        let Lookup { keys, tests, .. } = &self.lookups[step];
        let head = clause.head.positions.iter().map(|position| position.resolve(&system.solved));
        Join {
            step: step.into(),
            is_premature: false,
            loops,
            head: self.variables.all(&head.collect::<Vec<_>>()),
            keys: keys.iter().map(key).collect(),
            comparisons: tests.iter().map(|(a, b, equal)| (key(a), key(b), *equal)).collect(),
            names: [vec![String::new(); self.variables.sentences], system.names].concat(),
        }
    }

    fn scan(&mut self, system: &mut System, depth: usize, operand: Operand) -> Scan {
        let (columns, clause) = (system.columns[depth].clone(), system.clause);
        let arguments: Vec<_> = columns.iter().map(|&column| Affine::from(column)).collect();
        let source = match operand {
            Operand::Arrived(premise) | Operand::Other(premise) => {
                let relation = clause.body.premises[premise].relation;
                let invariant = self.timed.invariants[&relation].constraints();
                system.known.extend(invariant.map(|constraint| constraint.apply(&arguments)));
                if let Operand::Other(_) = operand {
                    let key =
                        (0..columns.len()).filter_map(|at| Some((at, system.key(depth, at)?)));
                    let (positions, key): (Vec<_>, Vec<_>) = key.unzip();
                    Source::Index(self.index(relation, positions), self.variables.all(&key))
                } else {
                    Source::Arrived(premise)
                }
            }
            Operand::Axiom(_) if clause.scored.is_some() => {
                system.known.extend(clause.domain.constraints().map(|it| it.apply(&arguments)));
                Source::Scores(clause.scored.unwrap_or_default())
            }
            Operand::Axiom(key) => {
                let (tape, last) =
                    (key.tape.expect("it is in the input"), &arguments[columns.len() - 1]);
                system
                    .known
                    .extend([arguments[0].clone(), Affine::from(Dim::Length(tape)) - last.clone()]);
                if let [from, to] = &arguments[..] {
                    system.known.require(to.clone() - from.clone() - 1);
                    Source::Tokens(
                        tape,
                        system.key(depth, 0).map(|from| self.variables.linear(&from)),
                    )
                } else {
                    Source::Ends(tape)
                }
            }
        };
        let later = system.columns[depth + 1..].concat();
        let tests = self.variables.all(&system.tests(|dim| !later.contains(&dim)));
        Scan {
            source,
            binds: columns.into_iter().map(|dim| self.variables.var(dim)).collect(),
            tests,
        }
    }

    fn range(&self, bounds: &Bounds) -> Scan {
        let range = self.variables.range(bounds);
        Scan { binds: vec![range.counter], source: Source::Range(range), tests: Vec::new() }
    }

    fn index(&mut self, relation: RelationId, positions: Vec<usize>) -> IndexId {
        let index = (relation, positions);
        self.indexes
            .position(|known| *known == index)
            .unwrap_or_else(|| self.indexes.push_and_get_key(index))
    }
}

/// What a clause requires of the positions of its operands.
struct System<'a> {
    clause: &'a Clause,
    /// The variables of each operand's positions. They come after those of the clause.
    columns: Vec<Vec<Dim>>,
    names: Vec<String>,
    solved: BTreeMap<Dim, Affine>,
    required: Polyhedron,
    /// What the loops so far make sure of.
    known: Polyhedron,
}

impl<'a> System<'a> {
    fn new(clause: &'a Clause, operands: &[Operand]) -> Self {
        let mut names: Vec<_> =
            clause.variables.iter().map(|variable| variable.0.clone()).collect();
        let (first, mut required, mut columns) = (names.len(), clause.domain.clone(), Vec::new());
        for operand in operands {
            let positions: Vec<_> = match *operand {
                Operand::Arrived(premise) | Operand::Other(premise) => {
                    clause.body.premises[premise].positions.iter().collect()
                }
                Operand::Axiom(key) => key.positions().collect(),
            };
            columns.push((names.len()..).take(positions.len()).map(Dim::Var).collect());
            for position in positions {
                required = required.with_zero(position.clone() - Dim::Var(names.len()));
                // The first position that is just a variable of the clause takes over its name.
                let own = (0..first).find(|&var| *position == Dim::Var(var).into());
                let name = own.map(|var| std::mem::take(&mut names[var]));
                names.push(name.unwrap_or_default());
            }
        }
        let solved = required.solve_equations(|dim| (dim < Dim::Var(first), dim));
        for (&column, value) in solved.range(Dim::Var(first)..) {
            required = required.with_zero(value.clone() - column);
        }
        let lengths = required.dims().into_iter().filter(|dim| !dim.is_var());
        System {
            clause,
            columns,
            names,
            solved,
            known: lengths.map(Affine::from).collect(),
            required,
        }
    }

    /// Loops over the variables of the clause that no operand determines, from the outermost.
    fn take_ranges(&mut self) -> Vec<Bounds> {
        let (mut free, first) = (self.required.vars(), Dim::Var(self.clause.variables.len()));
        free.retain(|&dim| dim < first);
        let peel = |counter| {
            if self.is_small() {
                self.required = self.required.simplified();
            }
            let bounds = Bounds::new(counter, &self.required);
            self.required = std::mem::take(&mut self.required).eliminate(counter);
            bounds
        };
        let mut ranges: Vec<_> = free.into_iter().rev().map(peel).collect();
        ranges.reverse();
        ranges
    }

    fn is_small(&self) -> bool {
        self.required.vars().len() <= MAX_POSITIONS
    }

    /// The value of an operand's position, if the loops outside it determine that.
    fn key(&mut self, depth: usize, position: usize) -> Option<Affine> {
        let (column, outer) = (self.columns[depth][position], self.columns[..depth].concat());
        let value =
            self.solved.get(&column).filter(|value| value.vars().all(|it| outer.contains(&it)))?;
        self.known.extend([value.clone() - column, -value.clone() + column]);
        Some(value.clone())
    }

    /// What is required of the variables that `is_bound` accepts, and not yet known.
    fn tests(&mut self, is_bound: impl Fn(Dim) -> bool) -> Vec<Affine> {
        let (mut tests, is_small) = (Vec::new(), self.is_small());
        let mut due: Vec<_> =
            self.required.constraints().filter(|it| it.vars().all(&is_bound)).collect();
        // Those that relate several variables tend to imply the rest.
        due.sort_by_key(|constraint| std::cmp::Reverse(constraint.vars().count()));
        for constraint in due {
            let is_known = match is_small {
                true => self.known.implies(&constraint),
                false => self.known.constraints().any(|known| known == constraint),
            };
            if !is_known {
                self.known.require(constraint.clone());
                tests.push(constraint);
            }
        }
        tests
    }
}
