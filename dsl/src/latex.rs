//! Prints rules as a paper does, with the premises over a line and the consequence under it.

use sorites_ir::text::quote_string;

use crate::ast::{Comparison, Condition, Factor, Formula, Function, Item, Rule, Term, TermKind};

/// A `gather*` environment with a line for each rule. It needs the package `amsmath` and no other.
pub fn latex<'a>(rules: impl Iterator<Item = &'a Rule>) -> String {
    let lines = Vec::from_iter(rules.map(rule)).join(" \\displaybreak[0] \\\\[1ex]\n");
    format!("\\begin{{gather*}}\n{lines}\n\\end{{gather*}}\n")
}

fn rule(rule: &Rule) -> String {
    let factors = rule.factors.iter().map(|factor| match factor {
        Factor::Weight(weight, _) => number(*weight),
        Factor::Item(premise) | Factor::Root(premise) => item(premise),
        Factor::Computed(it, _) => operand(it, PRODUCT),
    });
    let (mut premises, mut conditions) = (Vec::from_iter(factors), Vec::new());
    for own in &rule.conditions {
        match own {
            // Where nothing is weighed, what must be derivable is a premise like any other.
            Condition::Item(it) if rule.factors.is_empty() => premises.push(item(it)),
            _ => conditions.push(condition(own)),
        }
    }
    let inference = format!("\\frac{{{}}}{{{}}}", premises.join(" \\quad "), item(&rule.head));
    match conditions.is_empty() {
        true => inference,
        false => format!("{inference} \\quad {}", conditions.join(",\\ ")),
    }
}

fn condition(own: &Condition) -> String {
    match own {
        Condition::Item(it) => item(it),
        Condition::Compare(left, how, right) => {
            format!("{} {} {}", term(left), comparison(*how), term(right))
        }
        Condition::Member(element, set) => format!("{} \\in {}", term(element), term(set)),
        Condition::Test(left, how, right, _) => {
            format!("{} {} {}", formula(left).0, comparison(*how), formula(right).0)
        }
        Condition::Not(inner, _) => match &**inner {
            Condition::Item(it) => format!("\\neg {}", item(it)),
            Condition::Member(element, set) => format!("{} \\notin {}", term(element), term(set)),
            _ => format!("\\neg ({})", condition(inner)),
        },
    }
}

/// How tightly the outermost operator of a formula binds.
const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const ATOM: u8 = 2;

/// The text, and how tightly it holds together.
fn formula(own: &Formula) -> (String, u8) {
    let (function, operands) = match own {
        Formula::Constant(constant) => return (number(*constant), ATOM),
        Formula::Number(it) => {
            return (term(it), if matches!(it.kind, TermKind::Sum(_)) { SUM } else { ATOM });
        }
        Formula::Fact(it) => return (item(it), ATOM),
        Formula::Apply(function, operands) => (function, operands),
    };
    let at = |place: usize, binding| operand(&operands[place], binding);
    match function {
        Function::Add | Function::Subtract => {
            (format!("{} {} {}", at(0, SUM), function.symbol(), at(1, PRODUCT)), SUM)
        }
        Function::Negate => (format!("-{}", at(0, PRODUCT)), SUM),
        Function::Multiply => (format!("{} \\cdot {}", at(0, PRODUCT), at(1, PRODUCT)), PRODUCT),
        Function::Divide => (format!("\\frac{{{}}}{{{}}}", at(0, SUM), at(1, SUM)), PRODUCT),
        Function::Pow => (format!("{{{}}}^{{{}}}", at(0, ATOM), at(1, SUM)), PRODUCT),
        Function::Sqrt => (format!("\\sqrt{{{}}}", at(0, SUM)), ATOM),
        Function::Abs => (format!("\\lvert {} \\rvert", at(0, SUM)), ATOM),
        Function::Exp | Function::Log | Function::Min | Function::Max => {
            let operands = Vec::from_iter(operands.iter().map(|it| operand(it, SUM)));
            (format!("\\{}({})", function.symbol(), operands.join(", ")), ATOM)
        }
    }
}

/// A formula, in brackets unless it holds together as tightly as `binding`.
fn operand(own: &Formula, binding: u8) -> String {
    let (text, own) = formula(own);
    if own < binding { format!("({text})") } else { text }
}

fn number(weight: f64) -> String {
    let written = format!("{weight:?}");
    match written.split_once('e') {
        Some((digits, exponent)) => format!("{digits} \\cdot 10^{{{exponent}}}"),
        None => weight.to_string(),
    }
}

fn comparison(how: Comparison) -> &'static str {
    match how {
        Comparison::AtMost => "\\leq",
        Comparison::AtLeast => "\\geq",
        Comparison::Unequal => "\\neq",
        _ => how.symbol(),
    }
}

fn item(Item { name, arguments, .. }: &Item) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let name = if is_plain { format!("\\textrm{{{}}}", escaped(name)) } else { typewriter(name) };
    if arguments.is_empty() { name } else { format!("{name}({})", terms(arguments)) }
}

fn terms(terms: &[Term]) -> String {
    Vec::from_iter(terms.iter().map(term)).join(", ")
}

fn term(Term { kind, .. }: &Term) -> String {
    match kind {
        TermKind::Anything => "\\_".to_string(),
        TermKind::Variable(name) => variable(name),
        TermKind::Integer(value) => value.to_string(),
        TermKind::String(text) => typewriter(&quote_string(text)),
        TermKind::Structure(it) => item(it),
        TermKind::List(elements, None) => format!("[{}]", terms(elements)),
        TermKind::List(elements, Some(tail)) => {
            format!("[{} \\mid {}]", terms(elements), term(tail))
        }
        TermKind::Set(elements, None) => format!("\\{{{}\\}}", terms(elements)),
        TermKind::Set(elements, Some(rest)) => {
            format!("\\{{{}\\}} \\uplus {}", terms(elements), term(rest))
        }
        TermKind::Sum(parts) => {
            let signed = parts.iter().map(|(sign, part)| {
                let sign = if *sign < 0 { '-' } else { '+' };
                match part.kind {
                    TermKind::Sum(_) => format!("{sign} ({})", term(part)),
                    _ => format!("{sign} {}", term(part)),
                }
            });
            Vec::from_iter(signed).join(" ").trim_start_matches("+ ").to_string()
        }
    }
}

/// Digits at the end become a subscript.
fn variable(name: &str) -> String {
    let (stem, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let stem = match stem.as_bytes() {
        [b'A'..=b'Z'] => stem.to_string(),
        _ => format!("\\textit{{{}}}", escaped(stem)),
    };
    if digits.is_empty() { stem } else { format!("{stem}_{{{digits}}}") }
}

/// That font has every character of ASCII in its own place, whatever the encoding of the document.
fn typewriter(text: &str) -> String {
    let character = |c: char| match c {
        _ if c.is_control() || c == ' ' => "\\ ".to_string(),
        _ if "\\{}$&#^_%~\"`".contains(c) => format!("\\symbol{{{}}}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\\texttt{{{}}}", String::from_iter(text.chars().map(character)))
}

/// For a name that has only letters, digits and `_`.
fn escaped(name: &str) -> String {
    name.replace('_', "\\_")
}
