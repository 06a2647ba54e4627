//! SMT-LIB sessions.

#![no_main]

use dioph::Budget;
use dioph::format::smtlib::Session;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut out = Vec::new();
    Session::new(Budget::new().steps(3000)).run(bytes, &mut out).unwrap();
    assert!(String::from_utf8(out).is_ok());
});
