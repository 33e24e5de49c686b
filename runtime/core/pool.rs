//! Storage by type, which lets one parser serve semirings that it has never heard of.

use std::any::{Any, TypeId};
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// Nothing here is left half changed by a panic, so a poisoned lock is still good.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// At most one shared value of each type, made on first use.
#[derive(Default)]
pub(crate) struct Cache(Mutex<FxHashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl Cache {
    pub fn get<T: Any + Send + Sync, E>(
        &self,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut values = lock(&self.0);
        if let Some(value) =
            values.get(&TypeId::of::<T>()).and_then(|value| value.clone().downcast().ok())
        {
            return Ok(value);
        }
        let value = Arc::new(make()?);
        values.insert(TypeId::of::<T>(), value.clone());
        Ok(value)
    }
}

/// Scratch values that a thread borrows and gives back, so that their memory is used again.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Box<dyn Any + Send>>>);

impl Pool {
    pub fn take<T: Any + Send + Default>(&self) -> Pooled<'_, T> {
        let mut spare = lock(&self.0);
        let found = spare.iter().rposition(|value| value.is::<T>());
        let value = found.and_then(|index| spare.swap_remove(index).downcast().ok());
        Pooled { pool: self, value: Some(value.unwrap_or_else(new)) }
    }
}

/// A chart is a large struct, so the code that makes one is kept out of every caller.
#[inline(never)]
fn new<T: Default>() -> Box<T> {
    Box::default()
}

/// A value that returns to its [`Pool`] when dropped.
pub(crate) struct Pooled<'a, T: Any + Send> {
    pool: &'a Pool,
    value: Option<Box<T>>,
}

impl<T: Any + Send> Deref for Pooled<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("only `drop` takes the value")
    }
}

impl<T: Any + Send> DerefMut for Pooled<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("only `drop` takes the value")
    }
}

impl<T: Any + Send> Drop for Pooled<'_, T> {
    fn drop(&mut self) {
        lock(&self.pool.0).extend(self.value.take().map(|value| value as Box<dyn Any + Send>));
    }
}
