//! What every call shares: statuses, messages, out-parameters, and the barrier against panics.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use dioph::{Error, Int, Reason};

/// `DIOPH_OK`, or one of the errors below. Later versions may add more.
pub type dioph_status = i32;
/// The call succeeded.
pub const DIOPH_OK: dioph_status = 0;
/// A handle is 0, or a pointer is null.
pub const DIOPH_NULL: dioph_status = 1;
/// A handle was freed or popped, or belongs to another solver or another kind of object.
pub const DIOPH_STALE: dioph_status = 2;
/// There is no checkpoint to pop.
pub const DIOPH_NOTHING_PUSHED: dioph_status = 3;
/// A limit was reached, or the call was cancelled. The answer is unknown.
pub const DIOPH_OUT_OF_BUDGET: dioph_status = 4;
/// An argument is malformed or out of range, or the store does not allow this question.
pub const DIOPH_INVALID: dioph_status = 5;
/// The value does not fit 64 bits; the `_text` function gives it.
pub const DIOPH_TOO_LARGE: dioph_status = 6;
/// A fault in dioph itself. The object can only be freed.
pub const DIOPH_INTERNAL: dioph_status = 7;
/// There is no bound on that side, or the number is infinite.
pub const DIOPH_INFINITE: dioph_status = 8;

/// What ended a call with `DIOPH_OUT_OF_BUDGET`. Later versions may add more.
pub type dioph_limit = i32;
/// No call on this thread has ended so.
pub const DIOPH_NO_LIMIT: dioph_limit = 0;
/// The budget's steps.
pub const DIOPH_STEPS: dioph_limit = 1;
/// The budget's time.
pub const DIOPH_TIME: dioph_limit = 2;
/// The budget's bytes, or the memory that the system has for the process.
pub const DIOPH_MEMORY: dioph_limit = 3;
/// `dioph_cancel`, or the function of `dioph_set_interrupt`.
pub const DIOPH_CANCELLED: dioph_limit = 4;
/// None, but the store is of a kind that is not decided.
pub const DIOPH_UNDECIDED: dioph_limit = 5;

pub(crate) struct Failure(pub dioph_status, pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error {
            Error::StaleVariable | Error::StaleCheckpoint => DIOPH_STALE,
            Error::NothingPushed => DIOPH_NOTHING_PUSHED,
            Error::Exhausted(reason) => {
                LIMIT.set(match reason {
                    Reason::Steps => DIOPH_STEPS,
                    Reason::Time => DIOPH_TIME,
                    Reason::Memory => DIOPH_MEMORY,
                    Reason::Cancelled => DIOPH_CANCELLED,
                    _ => DIOPH_UNDECIDED,
                });
                DIOPH_OUT_OF_BUDGET
            }
            _ => DIOPH_INVALID,
        };
        Failure(status, error.to_string())
    }
}

pub(crate) fn invalid(message: impl Into<String>) -> Failure {
    Failure(DIOPH_INVALID, message.into())
}

thread_local! {
    static LIMIT: Cell<dioph_limit> = const { Cell::new(DIOPH_NO_LIMIT) };
    static MESSAGE: RefCell<CString> = RefCell::default();
    static TEXT: RefCell<CString> = RefCell::default();
}

pub(crate) fn call(body: impl FnOnce() -> Result<(), Failure>) -> dioph_status {
    let Failure(status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return DIOPH_OK,
        Ok(Err(failure)) => failure,
        Err(_) => Failure(DIOPH_INTERNAL, "internal error in dioph".into()),
    };
    // While a thread is exiting, its buffer may be gone.
    let _ = MESSAGE.try_with(|slot| slot.replace(CString::new(message).unwrap_or_default()));
    status
}

/// Runs `body` and stores its result, unless there is nowhere to store it.
pub(crate) fn call_into<T>(
    out: Option<&mut MaybeUninit<T>>,
    body: impl FnOnce() -> Result<T, Failure>,
) -> dioph_status {
    call(|| {
        let out = out.ok_or_else(null_pointer)?;
        out.write(body()?);
        Ok(())
    })
}

pub(crate) fn null_pointer() -> Failure {
    Failure(DIOPH_NULL, "a pointer is null".into())
}

pub(crate) fn as_i64(value: &Int) -> Result<i64, Failure> {
    i64::try_from(value).map_err(|_| Failure(DIOPH_TOO_LARGE, "the value does not fit 64 bits".into()))
}

pub(crate) fn as_text(value: &impl ToString) -> *const c_char {
    TEXT.with_borrow_mut(|text| {
        *text = CString::new(value.to_string()).unwrap_or_default();
        text.as_ptr()
    })
}

/// # Safety
///
/// `text` is null or ends in a zero byte.
pub(crate) unsafe fn read_text<T: std::str::FromStr<Err: std::fmt::Display>>(
    text: *const c_char,
) -> Result<T, Failure> {
    if text.is_null() {
        return Err(null_pointer());
    }
    // SAFETY: the caller's promise, and it is not null.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    text.parse().map_err(|error| invalid(format!("`{text:.60}`: {error}")))
}

/// # Safety
///
/// `array` is null or has `count` entries.
pub(crate) unsafe fn read_array<T: Copy>(array: *const T, count: usize) -> Result<Vec<T>, Failure> {
    if count > 0 && array.is_null() {
        return Err(null_pointer());
    }
    // SAFETY: the caller's promise, and it is not null.
    Ok((0..count).map(|i| unsafe { *array.add(i) }).collect())
}

/// Copies as many items as fit, and returns how many there are.
///
/// # Safety
///
/// `array` is null or has room for `capacity` entries.
pub(crate) unsafe fn fill<T>(array: *mut T, capacity: usize, items: Vec<T>) -> Result<usize, Failure> {
    if capacity > 0 && array.is_null() {
        return Err(null_pointer());
    }
    let count = items.len();
    // SAFETY: the caller's promise, and it is not null.
    items.into_iter().take(capacity).enumerate().for_each(|(i, item)| unsafe { array.add(i).write(item) });
    Ok(count)
}

/// The message of the last error on this thread; empty if there was none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// What ended the last call on this thread whose status was `DIOPH_OUT_OF_BUDGET`.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_last_limit() -> dioph_limit {
    LIMIT.get()
}
