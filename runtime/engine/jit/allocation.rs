//! Register allocation by priority. Each value keeps one location for all its life, and those that are used most often for
//! the length of their lives choose first. So an inner loop gets the registers, and what it leaves stays in the frame.

use std::ops::Range;

use sorites_ir::IndexVec;

use super::frame::{ARGUMENTS, LINE};
use super::ir::{Function, Kind, Value};
use crate::core::sorting;

/// An instruction is taken to run this many times as often for each loop around it.
const TRIPS: f64 = 8.0;
/// No processor has more registers of one class.
const REGISTERS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Location {
    Constant(i64),
    Register(u8),
    /// From this word of the frame on.
    Frame(usize),
}

/// The registers that are free for values.
pub(super) struct Registers<'a> {
    pub integers: &'a [u8],
    pub floats: &'a [u8],
}

pub(super) struct Allocation {
    pub locations: IndexVec<Value, Location>,
    /// From the instruction that first writes each value, to the last that needs it. The result of that one may replace it.
    lives: IndexVec<Value, Range<usize>>,
    /// Where the registers are kept while the routine is suspended.
    saved: usize,
    /// How many words the frame needs.
    pub words: usize,
}

impl Allocation {
    pub fn new(function: &Function, registers: Registers) -> Allocation {
        let (lives, uses) = lives_and_uses(function);
        let saved = (ARGUMENTS + function.arguments).next_multiple_of(LINE);
        let mut words = saved + REGISTERS * (LINE + 1);
        let location = |kind: &Kind| match *kind {
            Kind::Constant(integer) => Location::Constant(integer),
            _ => Location::Frame(0),
        };
        let mut locations: IndexVec<Value, _> = function.kinds.iter().map(location).collect();
        let mut order = Vec::from_iter(
            lives.keys().filter(|&it| locations[it] == Location::Frame(0) && !lives[it].is_empty()),
        );
        // Floats above zero are ordered as their bits are.
        sorting::sort_by_key(&mut order, |&it| !(uses[it] / lives[it].len() as f64).to_bits());
        // For each instruction, the integer and the float registers that are taken after it, as bits.
        let mut taken = vec![[0_u32; 2]; function.code.len()];
        for value in order {
            let (class, free, size) = match function.kinds[value] {
                Kind::Vector => (1, registers.floats, LINE),
                Kind::Scalar => (1, registers.floats, 2),
                _ => (0, registers.integers, 1),
            };
            let life = &mut taken[lives[value].clone()];
            let busy = life.iter().fold(0, |busy, it| busy | it[class]);
            locations[value] = match free.iter().find(|&&it| busy & 1 << it == 0) {
                Some(&register) => {
                    life.iter_mut().for_each(|it| it[class] |= 1 << register);
                    Location::Register(register)
                }
                None => {
                    words = words.next_multiple_of(size) + size;
                    Location::Frame(words - size)
                }
            };
        }
        Allocation { locations, lives, saved, words }
    }

    /// The registers that hold a value across an instruction, each with its kind and with where in the frame to save it.
    pub fn live_across(&self, place: usize, function: &Function) -> Vec<(Kind, u8, Location)> {
        let live = self.lives.iter_enumerated().filter(|it| it.1.contains(&place));
        let saved = live.filter_map(|(value, _)| {
            let Location::Register(register) = self.locations[value] else { return None };
            let (kind, number) = (function.kinds[value], usize::from(register));
            let word =
                if kind == Kind::Integer { REGISTERS * LINE + number } else { number * LINE };
            Some((kind, register, Location::Frame(self.saved + word)))
        });
        saved.collect()
    }
}

/// The life of each value, and about how often it is read or written.
fn lives_and_uses(function: &Function) -> (IndexVec<Value, Range<usize>>, IndexVec<Value, f64>) {
    let (labels, mut loops) = (function.label_places(), Vec::new());
    for (end, instruction) in function.code.iter().enumerate().rev() {
        let start = instruction.op.destination().map(|it| labels[it]).filter(|&it| it < end);
        loops.extend(start.map(|start| start..end + 1));
    }
    sorting::sort_by_key(&mut loops, |it| !it.start);
    let mut lives = IndexVec::from(vec![0..0; function.kinds.len()]);
    let (mut uses, mut open) = (IndexVec::from(vec![0.0; lives.len()]), Vec::new());
    for (place, instruction) in function.code.iter().enumerate() {
        open.extend(loops.pop_if(|it| it.start == place));
        let (result, weight) = (instruction.result, TRIPS.powi(open.len() as i32));
        if uses[result] == 0.0 {
            lives[result] = place..place + 1;
        }
        let ends = instruction.operands.map(|it| (it, place));
        for (value, end) in ends.into_iter().chain([(result, place + 1)]) {
            // A value from before a loop is needed again in its next turn.
            let life = &mut lives[value];
            let again = open.iter().find(|it| it.start > life.start).map_or(end, |it| it.end);
            life.end = life.end.max(again);
            uses[value] += weight;
        }
        open.pop_if(|it| it.end == place + 1);
    }
    (lives, uses)
}

#[cfg(test)]
mod tests {
    use sorites_ir::Comparison;

    use super::*;
    use crate::engine::jit::ir::{Argument, Op};
    use crate::engine::jit::scopes::Scopes;

    #[test]
    fn a_loop_gets_the_registers_before_what_merely_outlives_it() {
        let (mut scopes, argument) = (Scopes::new(), Op::Argument(Argument(0)));
        let (one, outside) = (scopes.constant(1), scopes.depth());
        let [idle, bound] = [(); 2].map(|()| scopes.pinned(argument, Kind::Integer, &[]));
        let counter = scopes.open_loop(one, (Comparison::Less, bound), one);
        scopes.close_to(outside);
        scopes.effect(Op::Report(Argument(0)), &[idle]);
        let registers = Registers { integers: &[3, 5], floats: &[] };
        let locations = Allocation::new(&scopes.finish(1), registers).locations;
        assert_eq!([locations[counter], locations[bound]], [3, 5].map(Location::Register));
        assert!(matches!(locations[idle], Location::Frame(_)));
    }
}
