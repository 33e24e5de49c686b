//! Eliminates the variables one at a time, and writes each sum and product as a fact for the rule file `mk`.
//!
//! Eliminating `X` gives a *message*: a table with a node for each assignment to the neighbours of `X`. That node has a case for each
//! value of `X`, which multiplies the factors and the earlier messages that mention `X`.

use std::collections::HashMap;
use std::fmt::{self, Write};

use sorites_ir::IndexVec;

use crate::order::min_fill;
use crate::representation::{Assignment, Factor, Representation, VariableId};

/// The whole diagram may have this many times the cases of its largest factor.
const FACTORS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// It weighs one.
    Unit,
    Numbered(usize),
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Node::Unit => f.write_str("unit"),
            Node::Numbered(number) => write!(f, "{number}"),
        }
    }
}

struct Message {
    scope: Vec<VariableId>,
    /// With the last variable varying fastest. An assignment that breaks a constraint has none.
    nodes: Vec<Option<Node>>,
}

/// What waits for one variable to be eliminated, or for the end.
#[derive(Default)]
struct Bucket<'a> {
    factors: Vec<&'a Factor>,
    messages: Vec<Message>,
}

struct Writer<'a> {
    representation: &'a Representation,
    assignment: Assignment,
    facts: String,
    nodes: usize,
    features: HashMap<&'a str, Node>,
    products: HashMap<[Node; 2], Node>,
}

impl Representation {
    /// The facts of its diagram, on one line. It refuses to make a factor of more than `max_cases` cases.
    pub fn eliminate(&self, max_cases: usize) -> Result<String, String> {
        let order = min_fill(self, max_cases).map_err(|scope| self.too_large(&scope, max_cases))?;
        let size = |variable: &VariableId| self.variables[*variable].values.len();
        let cases =
            order.iter().map(|(own, scope)| size(own) * scope.iter().map(size).product::<usize>());
        if cases.fold(0, usize::saturating_add) > max_cases.saturating_mul(FACTORS) {
            return Err(format!(
                "its factors would have more than {FACTORS} times {max_cases} cases in all"
            ));
        }
        let mut turns = IndexVec::from(vec![0; order.len()]);
        order.iter().enumerate().for_each(|(turn, it)| turns[it.0] = turn);
        let first = |scope: &mut dyn Iterator<Item = &VariableId>| {
            scope.map(|&it| turns[it]).min().unwrap_or(turns.len())
        };
        let mut buckets = Vec::from_iter((0..=order.len()).map(|_| Bucket::default()));
        self.factors.iter().for_each(|it| buckets[first(&mut it.scope.iter())].factors.push(it));

        let (facts, features, products) = Default::default();
        let assignment = vec![0; order.len()].into();
        let mut writer =
            Writer { representation: self, assignment, facts, nodes: 0, features, products };
        for (turn, (variable, scope)) in order.into_iter().enumerate() {
            let message = writer.message(variable, scope, &std::mem::take(&mut buckets[turn]));
            buckets[first(&mut message.scope.iter())].messages.push(message);
        }
        // A node that nothing defines has no derivation.
        let root = writer.product(&buckets[turns.len()]).unwrap_or_else(|| writer.node());
        Ok(format!("root({root}).{}", writer.facts))
    }

    fn too_large(&self, scope: &[VariableId], max_cases: usize) -> String {
        let names =
            Vec::from_iter(scope.iter().take(8).map(|&it| self.variables[it].name.as_str()))
                .join(", ");
        let more =
            if scope.len() > 8 { format!(" and {} more", scope.len() - 8) } else { String::new() };
        format!("the variables {names}{more} would share a factor of more than {max_cases} cases")
    }
}

impl<'a> Writer<'a> {
    fn node(&mut self) -> Node {
        self.nodes += 1;
        Node::Numbered(self.nodes)
    }

    fn size(&self, variable: VariableId) -> usize {
        self.representation.variables[variable].values.len()
    }

    fn message(
        &mut self,
        variable: VariableId,
        scope: Vec<VariableId>,
        bucket: &Bucket<'a>,
    ) -> Message {
        let (own, mut nodes) = (&self.representation.variables[variable], Vec::new());
        for mut place in 0..scope.iter().map(|&it| self.size(it)).product() {
            for &neighbour in scope.iter().rev() {
                (self.assignment[neighbour], place) =
                    (place % self.size(neighbour), place / self.size(neighbour));
            }
            let mut sum = None;
            for (place, value) in own.values.iter().enumerate() {
                self.assignment[variable] = place;
                let Some(product) = self.product(bucket) else { continue };
                let sum = *sum.get_or_insert_with(|| self.node());
                _ = write!(self.facts, " case({sum}, {}, {value}, {product}).", own.name);
            }
            nodes.push(sum);
        }
        Message { scope, nodes }
    }

    /// Of all in a bucket, under the present assignment. There is none if that breaks a constraint.
    fn product(&mut self, bucket: &Bucket<'a>) -> Option<Node> {
        let mut constraints = bucket.factors.iter().filter(|it| it.feature.is_none());
        constraints.all(|it| it.condition.holds(&self.assignment)).then_some(())?;
        let received = bucket.messages.iter().map(|Message { scope, nodes }| {
            nodes[scope.iter().fold(0, |place, &it| place * self.size(it) + self.assignment[it])]
        });
        let mut parts = received.collect::<Option<Vec<_>>>()?;
        for factor in &bucket.factors {
            let fired =
                factor.feature.as_deref().filter(|_| factor.condition.holds(&self.assignment));
            parts.extend(fired.map(|name| self.feature(name)));
        }
        Some(parts.into_iter().reduce(|a, b| self.times([a, b])).unwrap_or(Node::Unit))
    }

    fn feature(&mut self, name: &'a str) -> Node {
        self.features.get(name).copied().unwrap_or_else(|| {
            let node = self.node();
            _ = write!(self.facts, " fires({node}, {name}).");
            *self.features.entry(name).or_insert(node)
        })
    }

    fn times(&mut self, parts @ [a, b]: [Node; 2]) -> Node {
        self.products.get(&parts).copied().unwrap_or_else(|| {
            let node = self.node();
            _ = write!(self.facts, " factor({node}, {a}, {b}).");
            *self.products.entry(parts).or_insert(node)
        })
    }
}
