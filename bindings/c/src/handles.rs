//! Objects by number. A number is never reused, so a stale one is an error and not a dangling pointer.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crate::call::{DIOPH_INTERNAL, DIOPH_NULL, DIOPH_STALE, Failure};

static OBJECTS: RwLock<BTreeMap<u64, Arc<dyn Any + Send + Sync>>> = RwLock::new(BTreeMap::new());

pub(crate) fn fresh() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(crate) fn bad_handle(handle: u64, kind: &str) -> Failure {
    match handle {
        0 => Failure(DIOPH_NULL, format!("the {kind} handle is null")),
        _ => Failure(
            DIOPH_STALE,
            format!("the {kind} handle is stale: it was freed or popped, or belongs to something else"),
        ),
    }
}

/// What a handle can stand for.
pub(crate) trait Object: Any + Send + Sync + Sized {
    const KIND: &str;

    fn register(self) -> u64 {
        let handle = fresh();
        OBJECTS.write().unwrap_or_else(PoisonError::into_inner).insert(handle, Arc::new(self));
        handle
    }

    fn find(handle: u64) -> Result<Arc<Self>, Failure> {
        let object = OBJECTS.read().unwrap_or_else(PoisonError::into_inner).get(&handle).cloned();
        object.and_then(|object| object.downcast().ok()).ok_or_else(|| bad_handle(handle, Self::KIND))
    }

    fn free(handle: u64) -> Result<(), Failure> {
        // The object itself is dropped after the table is unlocked.
        let _object = Self::find(handle)?;
        let mut objects = OBJECTS.write().unwrap_or_else(PoisonError::into_inner);
        objects.remove(&handle);
        if objects.is_empty() {
            // An emptied map keeps its root, which leak checkers would report.
            *objects = BTreeMap::new();
        }
        Ok(())
    }
}

pub(crate) fn locked<T, R>(lock: &Mutex<T>, body: impl FnOnce(&mut T) -> Result<R, Failure>) -> Result<R, Failure> {
    body(
        &mut *lock
            .lock()
            .map_err(|_| Failure(DIOPH_INTERNAL, "an earlier internal error has left this object unusable".into()))?,
    )
}
