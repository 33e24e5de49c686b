//! Checks that a file keeps to one aggregator, and works out the constant weight of each rule.

use sorites_dsl::Diagnostic;
use sorites_dsl::ast::{self, Factor, Statement};
use sorites_ir::{Aggregator, MAX_LOGARITHM, Weight};

/// The aggregator of the first weighted rule. Each rule with another is an error.
pub(super) fn aggregator(statements: &[Statement], out: &mut Vec<Diagnostic>) -> Aggregator {
    let mut first = None;
    for statement in statements {
        let Some((own, span)) = statement.rule().and_then(|rule| rule.aggregator) else { continue };
        if matches!(statement, Statement::Init(_) | Statement::Seed(_)) {
            if own != Aggregator::Sum {
                let error = Diagnostic::error(span, "`init` and `seed` rules add up weights");
                out.push(error.help("write `+=` and `*` here, whatever the other rules use"));
            }
            continue;
        }
        let (wanted, place) = *first.get_or_insert((own, span));
        if own != wanted {
            let message = format!("`{}` is mixed with `{}`", own.symbol(), wanted.symbol());
            let error = Diagnostic::error(span, message)
                .label(place, format!("this makes every number a {}", wanted.noun()))
                .label(span, format!("this makes every number a {}", own.noun()));
            out.push(error.help("use one of `+=`, `max=` and `min=` throughout"));
        }
    }
    first.map(|(aggregator, _)| aggregator).unwrap_or_default()
}

/// The weight of all the numbers in the body of a rule.
pub(super) fn constant(rule: &ast::Rule, out: &mut Vec<Diagnostic>) -> Weight {
    let aggregator = rule.aggregator.unwrap_or_default().0;
    let (mut product, mut sum) = (1.0, 0.0);
    for factor in &rule.factors {
        let &Factor::Weight(number, span) = factor else { continue };
        match aggregator {
            Aggregator::Sum if number >= 0.0 && f64::is_finite(product * number) => {
                product *= number
            }
            Aggregator::Sum => {
                let error = Diagnostic::error(span, "a weight must be finite and not negative");
                out.push(
                    error
                        .help("write the probability itself, or use `max=` for scores of any sign"),
                );
            }
            _ if f64::abs(sum + number) <= MAX_LOGARITHM => sum += number,
            _ => {
                let message = format!("a {} must lie within ±{MAX_LOGARITHM:e}", aggregator.noun());
                let help = "to forbid a step, leave its rule out or give it a condition";
                out.push(Diagnostic::error(span, message).help(help));
            }
        }
    }
    if sum == 0.0 { Weight::Plain(product) } else { Weight::Log(aggregator.log_weight(sum)) }
}
