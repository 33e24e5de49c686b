//! Works out a computed weight for some solutions of a step.

use super::code::{Argument, Form, Formula};
use super::memory::Memory;
use super::registers::Registers;
use crate::engine::numeric::Arithmetic;
use crate::engine::simd::vectorised;

impl<At> Formula<At> {
    /// As [`Formula::evaluate`], with zero wherever the result is no weight. Either the rule does not apply there, or
    /// the input was refused when it was read.
    pub(super) fn weights(
        &self,
        values: &mut [f64],
        zero: f64,
        spare: &mut Vec<Vec<f64>>,
        read: &mut dyn FnMut(&Argument<At>, &mut [f64]),
    ) {
        self.evaluate(values, spare, read);
        vectorised(
            #[inline(always)]
            || keep_weights(values, zero),
        );
    }
}

#[inline(always)]
fn keep_weights(values: &mut [f64], zero: f64) {
    for value in values {
        *value = if *value < f64::INFINITY { *value } else { zero };
    }
}

impl Formula<Form> {
    /// For the one solution that the registers hold.
    #[inline(never)]
    pub(super) fn weight(
        &self,
        registers: &Registers,
        memory: &mut Memory,
        arithmetic: Arithmetic,
    ) -> f64 {
        let mut value = [0.0];
        self.weights(&mut value, arithmetic.zero(), &mut memory.spare, &mut |argument, value| {
            value[0] = match argument {
                Argument::Cell(at) => memory.cells.at(registers[at.slot]),
                Argument::Integer(at) => registers[at.slot] as f64,
            }
        });
        value[0]
    }
}
