//! Splits each rule into clauses that the kernels can run, with as few variables each as can be.

mod build;
mod gates;
mod search;
mod separate;

use sorites_dsl::Diagnostic;
use sorites_ir::{Relation, RelationId, Role, Sort};

use crate::check::Checked;
use crate::clause::Clause;

/// The most positions in one relation, and in one clause. Later passes try directions among them.
const MAX_COLUMNS: usize = 8;
const MAX_POSITIONS: usize = 12;

/// The rules that depend on the input, each as one clause or several.
#[derive(Debug)]
pub(crate) struct Folded {
    /// The program's relations, then the ones that hold partial results.
    pub relations: Vec<Relation>,
    pub clauses: Vec<Clause>,
}

impl Folded {
    /// Adds a relation for a partial result on the way to `whole`.
    fn add_part(&mut self, whole: RelationId, columns: Vec<Sort>, boolean: bool) -> RelationId {
        let names = (1..).map(|number| format!("{}_{number}", self.relations[whole.0].name));
        let name =
            names.into_iter().find(|name| self.relations.iter().all(|known| known.name != *name));
        self.relations.push(Relation {
            name: name.unwrap_or_default(),
            columns,
            role: Role::Chart,
            boolean,
        });
        RelationId(self.relations.len() - 1)
    }
}

/// A rule that is beyond a limit of the compiler.
struct TooLarge(String);

pub(crate) fn fold(checked: &Checked) -> Result<Folded, Vec<Diagnostic>> {
    let mut folded = Folded { relations: checked.program.relations.clone(), clauses: Vec::new() };
    let mut errors = Vec::new();
    for (origin, _) in checked.program.rules_for(Role::Chart).filter(|(_, rule)| rule.weight > 0.0)
    {
        if let Err(TooLarge(limit)) = fold_rule(checked, origin, &mut folded) {
            let error = Diagnostic::error(
                checked.spans[origin],
                format!("this rule needs more than {limit}"),
            );
            errors.push(error.help("split it into several rules, or run it on the interpreter"));
        }
    }
    if errors.is_empty() { Ok(folded) } else { Err(errors) }
}

fn fold_rule(checked: &Checked, origin: usize, folded: &mut Folded) -> Result<(), TooLarge> {
    let first = folded.clauses.len();
    for rule in gates::extract(&checked.program.rules[origin], folded) {
        for clause in separate::clauses(&rule, origin, &folded.relations, &checked.program.tapes)? {
            build::split(&clause, folded)?;
        }
    }
    for clause in &folded.clauses[first..] {
        if clause.head.positions.len() > MAX_COLUMNS {
            return Err(TooLarge(format!("{MAX_COLUMNS} positions in one item")));
        }
        if clause.domain.vars().len() > MAX_POSITIONS {
            return Err(TooLarge(format!("{MAX_POSITIONS} positions at once")));
        }
    }
    Ok(())
}
