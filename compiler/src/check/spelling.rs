//! Guesses which name was meant.

use sorites_dsl::ast::Item;
use sorites_ir::Relation;

/// The nearest of some other names, if it is within a slip or two of the fingers.
pub(super) fn nearest<'a>(name: &str, others: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distances = others.filter(|&other| other != name).filter_map(|other| {
        let longer = name.chars().count().max(other.chars().count());
        let distance = strsim::osa_distance(name, other);
        (distance <= (longer / 3).min(2)).then_some((distance, other))
    });
    distances.min().map(|nearest| nearest.1)
}

/// Another relation that an item may have been meant for: one with the same name, or else one with
/// a near name and the same number of arguments.
pub(super) fn meant<'a>(
    item: &Item,
    relations: impl Iterator<Item = &'a Relation> + Clone,
) -> Option<&'a Relation> {
    let arity = item.arguments.len();
    let namesakes =
        relations.clone().filter(|it| it.name == item.name && it.columns.len() != arity);
    namesakes.min_by_key(|it| it.columns.len().abs_diff(arity)).or_else(|| {
        let mut alike = relations.filter(|it| it.columns.len() == arity);
        let name = nearest(&item.name, alike.clone().map(|it| it.name.as_str()))?;
        alike.find(|it| it.name == name)
    })
}

pub(super) fn did_you_mean(item: &Item, meant: &Relation) -> String {
    let (name, arity) = (&meant.name, meant.columns.len());
    match arity {
        _ if *name != item.name => format!("did you mean `{name}`?"),
        1 => format!("did you mean `{name}/1`, with 1 argument?"),
        _ => format!("did you mean `{name}/{arity}`, with {arity} arguments?"),
    }
}
