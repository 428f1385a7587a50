//! Rows as long as the paths, kept for the next horizon. Fresh ones would each cost page faults.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub(crate) struct Pool<T>(Mutex<Vec<Vec<T>>>);

/// A row that returns to its pool when dropped.
pub(crate) struct Row<'a, T> {
    pool: &'a Pool<T>,
    values: Vec<T>,
}

impl<T> Pool<T> {
    pub(crate) fn collect(&self, values: impl Iterator<Item = T>) -> Row<'_, T> {
        let mut row = Row { pool: self, values: self.spare().pop().unwrap_or_default() };
        row.values.clear();
        row.values.extend(values);
        row
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Vec<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Clone + Default> Pool<T> {
    pub(crate) fn zeros(&self, length: usize) -> Row<'_, T> {
        self.collect(std::iter::repeat_n(T::default(), length))
    }

    /// A row that holds whatever its last user left, for one who writes all of it.
    pub(crate) fn stale(&self, length: usize) -> Row<'_, T> {
        let mut values = self.spare().pop().unwrap_or_default();
        values.resize(length, T::default());
        Row { pool: self, values }
    }
}

impl<T> Drop for Row<'_, T> {
    fn drop(&mut self) {
        self.pool.spare().push(std::mem::take(&mut self.values));
    }
}

impl<T> Deref for Row<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T> DerefMut for Row<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}
