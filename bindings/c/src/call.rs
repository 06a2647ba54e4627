//! What every call shares: statuses, messages, out-parameters, and the barrier against panics.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use dioph::{Error, Int};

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

pub(crate) struct Failure(pub dioph_status, pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error {
            Error::StaleVariable | Error::StaleCheckpoint => DIOPH_STALE,
            Error::NothingPushed => DIOPH_NOTHING_PUSHED,
            Error::Exhausted(_) => DIOPH_OUT_OF_BUDGET,
            _ => DIOPH_INVALID,
        };
        Failure(status, error.to_string())
    }
}

pub(crate) fn invalid(message: impl Into<String>) -> Failure {
    Failure(DIOPH_INVALID, message.into())
}

thread_local! {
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

/// The message of the last error on this thread; empty if there was none.
#[unsafe(no_mangle)]
pub extern "C" fn dioph_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
