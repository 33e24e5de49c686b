//! Variables, and linear expressions over them whose values are always at hand.

use std::ops::Index;

use rustc_hash::FxHashMap;
use sorites_ir::{Linear, Var};

use crate::core::sorting;

/// A fixed number of slots, and a power of two, makes one quick to find.
const SLOTS: usize = 1 << 12;

/// Where the value of an expression is kept.
#[derive(Clone, Copy)]
pub(super) struct Slot(usize);

pub(super) struct Registers {
    /// The value of each variable.
    pub values: Vec<i64>,
    /// For each variable, the slots that depend on it, with its coefficient in each.
    uses: Vec<Vec<(Slot, i64)>>,
    slots: Box<[i64; SLOTS]>,
    /// Equal expressions share a slot.
    known: FxHashMap<Linear, Slot>,
}

impl Default for Registers {
    fn default() -> Self {
        Registers {
            values: Vec::new(),
            uses: Vec::new(),
            slots: Box::new([0; SLOTS]),
            known: FxHashMap::default(),
        }
    }
}

impl Registers {
    /// A new variable, which is zero.
    pub fn fresh(&mut self) -> Var {
        self.values.push(0);
        self.uses.push(Vec::new());
        Var(self.values.len() - 1)
    }

    /// See [`Registers::have_run_out`].
    pub fn slot(&mut self, mut sum: Linear) -> Slot {
        let slot = Slot(self.known.len());
        sorting::sort_by_key(&mut sum.terms, |term| term.1);
        *self.known.entry(sum).or_insert_with_key(|sum| {
            self.slots[slot.0 % SLOTS] = sum.at(&self.values);
            sum.terms
                .iter()
                .for_each(|&(coefficient, var)| self.uses[var.0].push((slot, coefficient)));
            slot
        })
    }

    /// Whether more slots have been asked for than there are. Their values then mean nothing.
    pub fn have_run_out(&self) -> bool {
        self.known.len() > SLOTS
    }

    #[inline(always)]
    pub fn set(&mut self, var: Var, value: i64) {
        let (change, slots) = (
            value.wrapping_sub(std::mem::replace(&mut self.values[var.0], value)),
            &mut *self.slots,
        );
        for &(slot, coefficient) in &self.uses[var.0] {
            slots[slot.0 % SLOTS] =
                slots[slot.0 % SLOTS].wrapping_add(change.wrapping_mul(coefficient));
        }
    }

    /// The same, for a variable that many slots use and that seldom changes.
    pub fn update(&mut self, var: Var, value: i64) {
        if self.values[var.0] != value {
            self.set(var, value);
        }
    }
}

impl Index<Slot> for Registers {
    type Output = i64;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &i64 {
        &self.slots[slot.0 % SLOTS]
    }
}
