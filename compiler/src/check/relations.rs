//! Finds the relations of a rule file and works out where the items of each come from.

use std::collections::HashMap;

use sorites_dsl::ast::{self, Item, Statement, TermKind};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{
    Relation, RelationId, Role, Rule, ScoreKind, Scored, Sort, Tape, TapeId, TapeKind,
};

use super::spelling::nearest;

const GOAL: &str = "goal";

/// The relations of a program, by name and arity.
#[derive(Default)]
pub(super) struct Relations {
    all: Vec<Relation>,
    ids: HashMap<(String, usize), RelationId>,
    tapes: Vec<Tape>,
    scored: Vec<Scored>,
}

impl Relations {
    /// Tells inputs, parameters and derived relations apart. All of the last count as
    /// [`Role::Model`] until [`Self::assign_roles`].
    pub fn collect(statements: &[Statement], out: &mut Vec<Diagnostic>) -> Self {
        let mut relations = Relations::default();
        for statement in statements {
            if let Statement::Input(item) = statement {
                out.extend(relations.declare_input(item).err());
            }
        }
        if relations.tapes.is_empty() {
            relations.add_tape("word", "end", TapeKind::Tokens);
        }
        for statement in statements {
            match statement {
                Statement::Facts(signatures) => {
                    out.extend(signatures.iter().filter_map(|it| {
                        relations.declare(&it.name, it.arity, Role::Example, it.span).err()
                    }));
                }
                // Several lines may add to one relation.
                Statement::Posterior { fact, .. }
                    if relations
                        .find(fact)
                        .is_none_or(|id| relations[id].role != Role::Computed) =>
                {
                    out.extend(
                        relations
                            .declare(&fact.name, fact.arguments.len(), Role::Computed, fact.span)
                            .err(),
                    );
                }
                _ => {}
            }
        }
        let mut first_rules = HashMap::new();
        for rule in inference_rules(statements) {
            out.extend(relations.define(rule, &mut first_rules).err());
        }
        for rule in statements.iter().filter_map(Statement::rule) {
            for item in rule.items().chain([&rule.head]) {
                out.extend(relations.misused_input(item));
                relations.intern(&item.name, item.arguments.len(), Role::Parameter);
            }
        }
        for statement in statements {
            if let Statement::Coarsen(named) = statement
                && named.arity == 2
            {
                relations.intern(&named.name, named.arity, Role::Parameter);
            }
        }
        relations
    }

    fn intern(&mut self, name: &str, arity: usize, role: Role) -> RelationId {
        *self.ids.entry((name.to_string(), arity)).or_insert_with(|| {
            let columns = vec![Sort::Term; arity];
            self.all.push(Relation { name: name.to_string(), columns, role, boolean: false });
            RelationId(self.all.len() - 1)
        })
    }

    /// Adds a relation whose facts do not come from the model.
    fn declare(
        &mut self,
        name: &str,
        arity: usize,
        role: Role,
        span: Span,
    ) -> Result<(), Diagnostic> {
        if self
            .all
            .iter()
            .any(|it| it.name == name && (it.role == Role::Input || it.columns.len() == arity))
        {
            let error =
                Diagnostic::error(span, format!("`{name}` already belongs to another input"));
            return Err(error.help("give each input its own names"));
        }
        self.intern(name, arity, role);
        Ok(())
    }

    fn add_tape(&mut self, token: &str, end: &str, kind: TapeKind) {
        let position = Sort::Position(TapeId(self.tapes.len()));
        let (token, end) = (self.intern(token, 3, Role::Input), self.intern(end, 1, Role::Input));
        self.all[token.0].columns = vec![Sort::Term, position, position];
        self.all[end.0].columns = vec![position];
        self.tapes.push(Tape { token, end, kind });
    }

    fn declare_input(&mut self, item: &Item) -> Result<(), Diagnostic> {
        let names = item.arguments.iter().map(|argument| match &argument.kind {
            TermKind::Structure(name) if name.arguments.is_empty() => Some(name),
            _ => None,
        });
        let names: Option<Vec<_>> = names.collect();
        let names = match (item.name.as_str(), names) {
            ("tokens" | "string" | "trees", Some(names)) if names.len() == 2 => names,
            ("length" | "arcs" | "spans", Some(names)) if names.len() == 1 => names,
            _ => {
                return Err(Diagnostic::error(item.span, "this is not a kind of input").help(
                    "write `tokens(word, end)`, `string(word, end)`, `trees(node, end)`, `length(end)`, `arcs(arc)`, `spans(span)` or `facts(emit/2)`, with any names for the relations",
                ));
            }
        };
        if matches!(item.name.as_str(), "arcs" | "spans") && self.tapes.is_empty() {
            self.add_tape("word", "end", TapeKind::Tokens);
        }
        if let Some(name) = names.iter().find(|n| self.all.iter().any(|r| r.name == n.name)) {
            let message = format!("`{}` already belongs to another input", name.name);
            return Err(Diagnostic::error(name.span, message).help("give each input its own names"));
        }
        let (first, last) = (&names[0].name, &names[names.len() - 1].name);
        match item.name.as_str() {
            "arcs" => self.add_scored(first, ScoreKind::Arcs),
            "spans" => self.add_scored(first, ScoreKind::Spans),
            "length" => self.add_tape(&format!("{last} token"), last, TapeKind::Length),
            "string" => self.add_tape(first, last, TapeKind::String),
            "trees" => self.add_tape(first, last, TapeKind::Trees),
            _ => self.add_tape(first, last, TapeKind::Tokens),
        }
        Ok(())
    }

    /// Its positions are those of the latest sentence.
    fn add_scored(&mut self, name: &str, kind: ScoreKind) {
        let (relation, tape) = (self.intern(name, 2, Role::Input), TapeId(self.tapes.len() - 1));
        self.all[relation.0].columns = vec![Sort::Position(tape); 2];
        self.scored.push(Scored { relation, tape, kind });
    }

    fn define(
        &mut self,
        rule: &ast::Rule,
        first_rules: &mut HashMap<RelationId, Span>,
    ) -> Result<(), Diagnostic> {
        let (head, boolean) = (&rule.head, rule.factors.is_empty());
        let id = self.intern(&head.name, head.arguments.len(), Role::Model);
        let (relation, signature) = (&mut self.all[id.0], signature(head));
        if relation.role != Role::Model {
            let kind =
                if relation.role == Role::Computed { "holds posteriors" } else { "is an input" };
            return Err(Diagnostic::error(head.span, format!("`{signature}` {kind}"))
                .label(head.span, "a rule cannot derive it")
                .help("derive a relation of another name from it"));
        }
        let first = *first_rules.entry(id).or_insert_with(|| {
            relation.boolean = boolean;
            head.span
        });
        if relation.boolean == boolean {
            return Ok(());
        }
        let kind = |boolean| if boolean { "only true or false here" } else { "weighted here" };
        Err(Diagnostic::error(head.span, format!("`{signature}` is defined in two ways"))
            .label(first, kind(!boolean))
            .label(head.span, kind(boolean))
            .help("use `+=` in all of its rules, or `:-` in all of them"))
    }

    /// An input's name with another arity would otherwise pass for a parameter with no facts.
    fn misused_input(&self, item: &Item) -> Option<Diagnostic> {
        let is_known = self.find(item).is_some_and(|id| self[id].role != Role::Parameter);
        let input = self
            .all
            .iter()
            .find(|r| matches!(r.role, Role::Input | Role::Example) && r.name == item.name)?;
        let arguments = match (input.role, input.columns.len()) {
            (Role::Input, arity) => ["N", "I, J", "W, I, J"][arity - 1].to_string(),
            (_, arity) => vec!["_"; arity].join(", "),
        };
        (!is_known).then(|| {
            let message = format!("the input `{}` has the wrong number of arguments", item.name);
            Diagnostic::error(item.span, message)
                .help(format!("write `{}({arguments})`", item.name))
        })
    }

    /// Marks as [`Role::Chart`] whatever has positions or depends on something that has.
    ///
    /// So is an output that depends on the facts of an example, since fitting holds only items of the chart to the gold.
    pub fn assign_roles(&mut self, statements: &[Statement]) {
        let from_examples = self.derived_from_examples(statements);
        for statement in statements {
            if let Statement::Output { from, .. } = statement
                && let Some(id) = self.find(from).filter(|it| from_examples.contains(it))
            {
                self.all[id.0].role = Role::Chart;
            }
        }
        let is_per_input = |role| matches!(role, Role::Input | Role::Chart);
        while let Some(rule) = inference_rules(statements).find(|rule| {
            let head = &self[self.id(&rule.head)];
            head.role == Role::Model
                && (signature(&rule.head) == format!("{GOAL}/0")
                    || head.positions().next().is_some()
                    || rule.items().any(|item| is_per_input(self[self.id(item)].role)))
        }) {
            let id = self.id(&rule.head);
            self.all[id.0].role = Role::Chart;
        }
    }

    fn derived_from_examples(&self, statements: &[Statement]) -> Vec<RelationId> {
        let mut derived = Vec::new();
        while let Some(rule) = inference_rules(statements).find(|rule| {
            let mut read = rule.items().map(|item| self.id(item));
            !derived.contains(&self.id(&rule.head))
                && read.any(|id| self[id].role == Role::Example || derived.contains(&id))
        }) {
            derived.push(self.id(&rule.head));
        }
        derived
    }

    /// The relation whose item is the value of an input.
    pub fn goal(&self, statements: &[Statement]) -> Result<RelationId, Diagnostic> {
        let goal = self.ids.get(&(GOAL.to_string(), 0)).filter(|&&id| self[id].role == Role::Chart);
        goal.copied().ok_or_else(|| {
            let heads = || inference_rules(statements).map(|rule| &rule.head);
            let near = nearest(GOAL, heads().map(|head| head.name.as_str()));
            if let Some(head) = heads().find(|it| Some(&*it.name) == near && it.arguments.is_empty()) {
                return Diagnostic::error(head.span, "no rule derives `goal`").help("did you mean `goal`?");
            }
            let error = match heads().find(|head| head.name == GOAL) {
                Some(head) => Diagnostic::error(head.span, "`goal` takes no arguments"),
                None => {
                    let last = heads().last().map(|head| head.span).unwrap_or_default();
                    Diagnostic::error(last, "no rule derives `goal`")
                }
            };
            error.help("the value of an input is that of `goal`: add a rule such as `goal += phrase(s, 0, N) * end(N).`")
        })
    }

    /// Adds the nameless relation that an `init` rule derives.
    pub fn add_init(&mut self, rule: &ast::Rule) -> RelationId {
        let name = format!("init {}", rule.head.name);
        self.all.push(Relation { name, columns: Vec::new(), role: Role::Init, boolean: false });
        RelationId(self.all.len() - 1)
    }

    /// Gives the head of `rule` the sorts of its arguments.
    pub fn set_columns(&mut self, rule: &Rule) {
        let sorts = rule.head.vars().into_iter().map(|var| rule.sort(var));
        self.all[rule.head.relation.0].columns = sorts.collect();
    }

    pub fn set_column(&mut self, relation: RelationId, column: usize, sort: Sort) {
        self.all[relation.0].columns[column] = sort;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Relation> + Clone {
        self.all.iter()
    }

    pub fn find(&self, item: &Item) -> Option<RelationId> {
        self.named(&item.name, item.arguments.len())
    }

    pub fn named(&self, name: &str, arity: usize) -> Option<RelationId> {
        self.ids.get(&(name.to_string(), arity)).copied()
    }

    /// The relation of an item that stands in a rule.
    pub fn id(&self, item: &Item) -> RelationId {
        self.find(item).expect("every item of a rule was collected")
    }

    /// The name by which the author knows a sentence.
    pub fn tape_name(&self, tape: TapeId) -> &str {
        let Tape { token, end, kind } = self.tapes[tape.0];
        &self[if kind == TapeKind::Length { end } else { token }].name
    }

    pub fn finish(self) -> (Vec<Relation>, Vec<Tape>, Vec<Scored>) {
        (self.all, self.tapes, self.scored)
    }
}

impl std::ops::Index<RelationId> for Relations {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.all[id.0]
    }
}

/// `name/arity`
pub(super) fn signature(item: &Item) -> String {
    format!("{}/{}", item.name, item.arguments.len())
}

pub(super) fn inference_rules(statements: &[Statement]) -> impl Iterator<Item = &ast::Rule> {
    statements.iter().filter_map(|statement| match statement {
        Statement::Rule(rule) => Some(rule),
        _ => None,
    })
}
