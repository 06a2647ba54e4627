//! Long integers for a Prolog that has GMP's. Text would do, but Prolog reads that in quadratic time.

use std::ffi::c_int;
use std::sync::OnceLock;

use dioph::Int;

use crate::ffi::Term;

/// GMP's `mpz_t`, where a limb has 64 bits.
#[repr(C)]
struct Mpz {
    allocated: c_int,
    signed_size: c_int,
    limbs: *const u64,
}

type UnifyMpz = unsafe extern "C" fn(Term, *const Mpz) -> u8;

static UNIFY_MPZ: OnceLock<Option<UnifyMpz>> = OnceLock::new();

/// Call only if Prolog has the flag `gmp_version`. Other builds have a function of the same name for another type.
pub fn enable() {
    UNIFY_MPZ.get_or_init(look_up);
}

#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn look_up() -> Option<UnifyMpz> {
    use std::ffi::{c_char, c_void};

    unsafe extern "C" {
        fn dlsym(handle: *mut c_void, name: *const c_char) -> Option<UnifyMpz>;
    }
    // SAFETY: a null handle searches the whole process, and with GMP the function has this signature.
    unsafe { dlsym(std::ptr::null_mut(), c"PL_unify_mpz".as_ptr()) }
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn look_up() -> Option<UnifyMpz> {
    None
}

/// `None` if it has to go as text.
pub fn unify(term: Term, value: &Int) -> Option<bool> {
    let unify_mpz = (*UNIFY_MPZ.get()?)?;
    let mut bytes = value.abs().to_le_bytes();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    let mut limbs: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    while limbs.pop_if(|limb| *limb == 0).is_some() {}
    let size = c_int::try_from(limbs.len()).ok()?;
    let number =
        Mpz { allocated: size, signed_size: if value.is_negative() { -size } else { size }, limbs: limbs.as_ptr() };
    // SAFETY: `term` is a valid reference, and Prolog only copies from the number.
    Some(unsafe { unify_mpz(term, &number) } != 0)
}
