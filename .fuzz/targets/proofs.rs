//! Proofs, which follow the statement of a problem that has a solution.

#![no_main]

use dioph_check::{Verdict, check};

/// One solution is `1 2 3`.
const PROBLEM: &str = "dioph proof 1
nat x1
int x2
int x3
sum x4 x1+x2-x3
assert x4=0
product x5 x2 x3
assert x5=2..6
all_different x6 x1 x2 x3
assert x6
check
";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = check(bytes, None);
    let verdicts = check(&[PROBLEM.as_bytes(), bytes, b"\nend"].concat()[..], None);
    assert!(!verdicts.is_ok_and(|verdicts| verdicts[0] == Verdict::NoSolution));
});
