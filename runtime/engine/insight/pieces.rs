//! How far the rules get with an input: the items that account for the most tokens.
//!
//! Tokens are counted through derivations and not read off positions, so this holds for rules that
//! work top-down or from left to right as well.

use sorites_ir::{Role, TapeId};

use crate::core::input::Input;
use crate::core::items::ItemId;
use crate::core::sorting;
use crate::engine::logic::Sink;
use crate::engine::parser::Parser;

/// An item, with the tokens that its first derivation reads.
#[derive(Debug)]
pub struct Piece {
    /// As a rule file would spell it.
    pub item: String,
    /// The sentence of each and its place among the tokens there, in ascending order.
    pub tokens: Vec<(TapeId, usize)>,
}

/// The body of the first edge into each item of the chart, by its offset.
struct FirstEdges {
    first: usize,
    bodies: Vec<Box<[usize]>>,
}

impl Sink for FirstEdges {
    fn add(&mut self, head: ItemId, _: usize, body: Option<&[ItemId]>) {
        if head.index() - self.first == self.bodies.len() {
            let premises = body.unwrap_or_default().iter();
            self.bodies
                .push(premises.filter_map(|it| it.index().checked_sub(self.first)).collect());
        }
    }
}

/// Up to `most` items that share no token, each the largest that is left. This runs the rules as
/// they are written, with no beam.
pub fn pieces(parser: &Parser, input: &Input, most: usize) -> Vec<Piece> {
    let loaded = parser.loaded_or_shared(input);
    let (ground, symbols) = (&loaded.ground, input.symbols(&loaded.ground.terms));
    let axioms = ground.axioms(input, &ground.derived.items);
    let mut edges =
        FirstEdges { first: axioms.first(), bodies: vec![Box::default(); axioms.ids().len()] };
    let items = loaded.oracle().run_into(axioms, symbols, &input.lengths, &mut edges);
    let item = |offset: usize| items.get(ItemId::new(edges.first + offset));

    let mut tokens = Vec::new();
    for (tape, sentence) in input.sentences.iter().enumerate() {
        tokens.extend((0..sentence.tokens.len()).map(|place| Some((TapeId(tape), place))));
        tokens.extend(sentence.ends.iter().map(|_| None));
    }
    tokens.extend(input.scores.iter().flat_map(|scores| &scores.pairs).map(|_| None));
    // Premises come before their heads.
    let mut sizes: Vec<_> = tokens.iter().map(|token| usize::from(token.is_some())).collect();
    for body in &edges.bodies[tokens.len()..] {
        sizes.push(body.iter().fold(0, |size, &premise| sizes[premise].saturating_add(size)));
    }
    let is_output =
        |offset| ground.program.outputs.iter().any(|it| it.from.relation == item(offset).0);

    let (mut is_taken, mut pieces) = (vec![false; sizes.len()], Vec::new());
    while pieces.len() < most {
        let free = (0..sizes.len()).filter(|&it| !is_taken[it] && sizes[it] > 0);
        let free = free.filter(|&it| ground.program.relation(item(it).0).role == Role::Chart);
        let Some(best) = free.max_by_key(|&it| (sizes[it], is_output(it), it)) else { break };
        is_taken[best] = true;
        let (mut pending, mut own) = (vec![best], Vec::new());
        while let Some(offset) = pending.pop() {
            own.extend(tokens.get(offset).copied().flatten());
            let premises = edges.bodies[offset].iter().filter(|&&it| sizes[it] > 0);
            pending.extend(premises.filter(|&&it| !std::mem::replace(&mut is_taken[it], true)));
        }
        for (offset, body) in edges.bodies.iter().enumerate() {
            is_taken[offset] |= body.iter().any(|&premise| is_taken[premise]);
        }
        own.sort();
        let (relation, arguments) = item(best);
        let item = symbols.show_item(&ground.program.relation(relation).name, arguments);
        pieces.push(Piece { item, tokens: own });
    }
    sorting::sort_by_key(&mut pieces, |piece| piece.tokens[0]);
    pieces
}
