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
        json::solutions(&mut out, &document.names(), std::slice::from_ref(&all), false).unwrap();
        all.shortened(&budget).iter().for_each(|lists| plain::solutions(&mut out, &document.names(), lists).unwrap());
    }
    let vars: Vec<_> = document.solver.variables().take(2).collect();
    document.solver.set_budget(Budget::new().steps(20_000).memory(1 << 20));
    let count = document.solver.count(&vars);
    if let (Ok(projection), false) = (document.solver.project(&vars), vars.is_empty()) {
        let (mut printed, mut copy) = (Vec::new(), Document::default());
        document.write_projection(&mut printed, &vars, &projection).unwrap();
        copy.solver.set_budget(budget.clone());
        match copy.add(&decode(printed), 1) {
            Err(error) => assert!(error.message.contains("digits"), "{error}"),
            Ok(()) => {
                let again = copy.solver.count(&copy.solver.variables().collect::<Vec<_>>());
                assert!(again.is_err() || count.is_err() || again == count);
            }
        }
    }
    document.solver.set_budget(budget.clone());
    let _ = document.solver.pieces();
    if let Ok(forest) = document.solver.forest(10) {
        picture::svg(&mut out, &forest).and_then(|()| picture::dot(&mut out, &forest)).unwrap();
    }
});
