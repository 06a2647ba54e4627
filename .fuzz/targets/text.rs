//! The text format, and what the command line does with a document.

#![no_main]

use dioph::format::text::Document;
use dioph::format::{decode, json, picture, plain};
use dioph::{Budget, Check};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, mut document, mut out) = (decode(bytes.to_vec()), Document::default(), Vec::new());
    let budget = Budget::new().steps(3000).memory(1 << 20);
    document.solver.set_budget(budget.clone());
    if let Err(error) = document.add(&text, 1) {
        assert!(document.names().is_empty() && !error.to_string().is_empty());
        let _ = document.expression(text.lines().next().unwrap_or(""), 0, 1);
        return;
    }
    let answer = document.solver.check().unwrap();
    if let Ok(Some(constraints)) = document.solver.conflict() {
        assert!(!answer.is_sat() && !document.lines_of(&constraints).is_empty());
    }
    if let Ok(all) = document.solver.solutions() {
        assert!(all.minimal().iter().all(|x| all.contains(&x)));
        if let Check::Sat(model) = answer {
            assert!(!all.is_empty() && all.contains(&model.iter().map(|(_, x)| x.clone()).collect::<Vec<_>>()));
        }
        json::solutions(&mut out, &document.names(), &all).unwrap();
        all.shortened(&budget).iter().for_each(|lists| plain::solutions(&mut out, &document.names(), lists).unwrap());
    }
    if let Ok(forest) = document.solver.forest(10) {
        picture::svg(&mut out, &forest).and_then(|()| picture::dot(&mut out, &forest)).unwrap();
    }
});
