//! What a result keeps for its view alone.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// Shared between a result's clones, and left out of its `Debug`, since it can be very large.
pub(crate) struct Detail<T>(Arc<T>);

impl<T> Detail<T> {
    pub fn new(detail: T) -> Self {
        Self(Arc::new(detail))
    }
}

impl<T> Clone for Detail<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Deref for Detail<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> fmt::Debug for Detail<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
