//! Lists where each relation, variable and output is named, so that an editor can find and rename them.

use std::fmt;

use sorites_ir::text::quote_atom;

use crate::ast::{Item, Leaf, Rule, Signature, Statement, Term, TermKind};
use crate::source::{Sources, Span};

/// What a word of a rule file stands for. Two words stand for the same thing if these are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    /// A name without its quotes, and a number of arguments.
    Relation(String, usize),
    /// A name, and the index of the statement that has it.
    Variable(String, usize),
    /// The name on an `output` line.
    Output(String),
}

impl Name {
    fn of(item: &Item) -> Name {
        Name::Relation(item.name.clone(), item.arguments.len())
    }

    /// The word, without any quotes.
    pub fn word(&self) -> &str {
        let (Name::Relation(word, _) | Name::Variable(word, _) | Name::Output(word)) = self;
        word
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Name::Relation(name, arity) => write!(f, "{}/{arity}", quote_atom(name)),
            Name::Variable(name, _) | Name::Output(name) => f.write_str(name),
        }
    }
}

/// One place where a name is written.
#[derive(Clone, Debug)]
pub struct Occurrence {
    /// What it stands for.
    pub name: Name,
    /// The word itself.
    pub span: Span,
    /// The word with any arguments, or with its `/2`.
    pub whole: Span,
    /// Whether it brings the thing about, as the head of a rule and an `input` line do.
    pub is_definition: bool,
    /// For a variable that is a whole argument of an item, the relation and the index of that argument.
    pub column: Option<(Name, usize)>,
}

/// Every occurrence in the statements, in their order.
pub fn occurrences(statements: &[Statement], sources: &Sources) -> Vec<Occurrence> {
    let mut list = List { sources, statement: 0, found: Vec::new() };
    for statement in statements {
        let start = list.found.len();
        list.add(statement);
        list.found[start..].sort_by_key(|it| it.span);
        list.statement += 1;
    }
    list.found
}

struct List<'a> {
    sources: &'a Sources,
    statement: usize,
    found: Vec<Occurrence>,
}

impl List<'_> {
    fn add(&mut self, statement: &Statement) {
        match statement {
            Statement::Include(..) | Statement::Directive(_) => {}
            Statement::Input(item) => self.input(item),
            Statement::Facts(all) => all.iter().for_each(|it| self.signature(it, true)),
            Statement::Grow(all) | Statement::Bounded(all) | Statement::Inline(all) => {
                all.iter().for_each(|it| self.signature(it, false))
            }
            Statement::Coarsen(signature) => self.signature(signature, false),
            Statement::Posterior { fact, from, goal, .. } => {
                self.item(fact, true);
                [from, goal].into_iter().for_each(|it| self.item(it, false));
            }
            Statement::Normalize(items, _) | Statement::Fixed(items) => {
                items.iter().for_each(|it| self.item(it, false))
            }
            Statement::AssumeNo(item) | Statement::Agree(item) | Statement::Filter(item) => {
                self.item(item, false)
            }
            Statement::Output { output, from } => {
                self.word(Name::Output(output.name.clone()), output.span, true);
                output.arguments.iter().for_each(|it| self.term(it, None));
                self.item(from, false);
            }
            Statement::Rescore(name, span) => self.word(Name::Output(name.clone()), *span, false),
            Statement::Rule(rule) => self.rule(rule, true),
            Statement::Init(rule) | Statement::Seed(rule) | Statement::Estimate(rule) => {
                self.rule(rule, false)
            }
            Statement::Beam(rule, by) => {
                self.rule(rule, false);
                by.iter().for_each(|it| self.term(it, None));
            }
        }
    }

    /// The arguments of an `input` line are the bare names of the relations that it defines.
    fn input(&mut self, item: &Item) {
        let arities: &[usize] = match &*item.name {
            "length" => &[1],
            "arcs" | "spans" => &[2],
            _ => &[3, 1],
        };
        for (argument, &arity) in item.arguments.iter().zip(arities) {
            if let TermKind::Structure(named) = &argument.kind {
                self.word(Name::Relation(named.name.clone(), arity), named.span, true);
            }
        }
    }

    fn rule(&mut self, rule: &Rule, is_definition: bool) {
        self.item(&rule.head, is_definition);
        for leaf in rule.leaves() {
            match leaf {
                Leaf::Item(item) => self.item(item, false),
                Leaf::Term(term) => self.term(term, None),
            }
        }
    }

    fn signature(&mut self, it: &Signature, is_definition: bool) {
        self.word(Name::Relation(it.name.clone(), it.arity), it.span, is_definition);
    }

    fn item(&mut self, item: &Item, is_definition: bool) {
        self.word(Name::of(item), item.span, is_definition);
        for (column, argument) in item.arguments.iter().enumerate() {
            let is_variable = matches!(argument.kind, TermKind::Variable(_));
            self.term(argument, is_variable.then(|| (Name::of(item), column)));
        }
    }

    fn term(&mut self, term: &Term, column: Option<(Name, usize)>) {
        for (name, whole) in term.variables() {
            // The place of a term takes in any brackets around it.
            let start = whole.start + self.text(whole).find(name).unwrap_or(0);
            self.found.push(Occurrence {
                name: Name::Variable(name.to_string(), self.statement),
                span: Span { start, end: start + name.len(), ..whole },
                whole,
                is_definition: false,
                column: column.clone(),
            });
        }
    }

    /// Adds the name with which `whole` starts.
    fn word(&mut self, name: Name, whole: Span, is_definition: bool) {
        let length = quoted_length(self.text(whole)).unwrap_or(name.word().len());
        let span = Span { end: whole.start + length, ..whole };
        self.found.push(Occurrence { name, span, whole, is_definition, column: None });
    }

    fn text(&self, span: Span) -> &str {
        &self.sources.of(span).text()[span.range()]
    }
}

/// The length of the quoted atom with which a text starts, if it does.
fn quoted_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let closing = text.strip_prefix('\'')?.find(|c| {
        let closes = c == '\'' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    Some(closing + 2)
}

#[cfg(test)]
mod tests {
    use super::occurrences;
    use crate::include::{load, read_utf8};
    use crate::source::Source;

    /// Each word with what it stands for, and a star if it is a definition.
    fn listed(text: &str) -> String {
        let loaded = load(&Source::new("test", text), &read_utf8);
        assert_eq!(loaded.errors, []);
        let shown = occurrences(&loaded.statements, &loaded.sources).into_iter().map(|it| {
            format!(
                "{}={}{}",
                &text[it.span.range()],
                it.name,
                if it.is_definition { "*" } else { "" }
            )
        });
        Vec::from_iter(shown).join(" ")
    }

    #[test]
    fn a_term_is_no_relation_though_it_is_spelt_like_one() {
        assert_eq!(listed("a(b(X)) += b((X)) for not c."), "a=a/1* X=X b=b/1 X=X c=c/0");
    }

    #[test]
    fn declarations_name_relations_too() {
        assert_eq!(
            listed(
                "input tokens(e, n). input facts(f/2). grow g/1. output w(X) from f(X, _). rescore w."
            ),
            "e=e/3* n=n/1* f=f/2* g=g/1 w=w* X=X f=f/2 X=X w=w"
        );
    }

    #[test]
    fn braces_and_quotes_hide_no_name() {
        assert_eq!(
            listed(r"'a\'b'(I) += {exp(p(I) - number(W))}."),
            r"'a\'b'='a\'b'/1* I=I p=p/1 I=I W=W"
        );
    }
}
