//! Numbers lists of terms that all have one length, in the order of their arrival.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::core::image::{Image, Reader};
use crate::core::term::Term;

#[derive(Debug, Default)]
pub(crate) struct Keys {
    width: usize,
    terms: Vec<Term>,
    index: HashTable<u32>,
}

impl Image for Keys {
    fn write(&self, out: &mut Vec<u8>) {
        (self.width, self.len()).write(out);
        self.terms.write(out);
    }

    fn read(from: &mut Reader) -> Option<Self> {
        let (((width, count), terms), mut keys) =
            (<((usize, usize), Vec<Term>)>::read(from)?, Keys::default());
        (0..count)
            .try_for_each(|at| terms.get(at * width..)?.get(..width).map(|it| _ = keys.push(it)))?;
        Some(keys)
    }
}

#[inline]
fn hash(key: &[Term]) -> u64 {
    let mut hasher = FxHasher::default();
    key.iter().for_each(|term| term.hash(&mut hasher));
    hasher.finish()
}

impl Keys {
    #[inline]
    pub fn number(&mut self, key: &[Term]) -> u32 {
        self.find(key).unwrap_or_else(|| self.push(key))
    }

    fn push(&mut self, key: &[Term]) -> u32 {
        let number = self.index.len() as u32;
        self.width = key.len();
        self.terms.extend_from_slice(key);
        let hash_of = |&it: &u32| hash(&self.terms[it as usize * key.len()..][..key.len()]);
        *self.index.insert_unique(hash(key), number, hash_of).get()
    }

    #[inline]
    pub fn find(&self, key: &[Term]) -> Option<u32> {
        // Keys are too short to be worth a call to `memcmp`.
        let is_it = |&it: &u32| self.get(it).iter().zip(key).all(|(a, b)| a == b);
        self.index.find(hash(key), is_it).copied()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[Term] {
        &self.terms[number as usize * self.width..][..self.width]
    }

    pub fn len(&self) -> usize {
        self.index.len()
    }
}
