//! LP, MPS and OPB files.

#![no_main]

use dioph::{Budget, Text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["a.lp", "a.mps", "a.opb"] {
        if let Ok(Text { mut solver, objective: Some(objective), .. }) = Text::read(name, bytes, true) {
            solver.set_budget(Budget::new().steps(3000));
            _ = solver.minimize(objective.expr);
        }
    }
});
