//! The sailors and the coconuts, for any number of sailors: `cargo run --example coconuts -- 30`.

use dioph::{Error, Int, Solver};

/// The least pile, and the period with which larger ones follow.
fn piles(sailors: u32) -> Result<Option<(Int, Int)>, Error> {
    let mut solver = Solver::new();
    let pile = solver.nat_var();
    let mut left = pile * 1;
    // Each sailor in the night, then all of them in the morning.
    for _ in 0..=sailors {
        let share = solver.nat_var();
        solver.add_constraints([left.equals(share * sailors + 1)])?;
        left = share * sailors - share;
    }
    let all = solver.solutions()?;
    Ok(all.minimal().get(0).zip(all.basis().get(0)).map(|(least, period)| (least[0].clone(), period[0].clone())))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sailors = std::env::args().nth(1).map_or(Ok(5), |text| text.parse())?;
    match piles(sailors)? {
        Some((least, period)) => println!("With {sailors} sailors, the pile was {least} plus a multiple of {period}."),
        None => println!("That is too few sailors."),
    }
    Ok(())
}

#[test]
fn five_sailors() {
    assert_eq!(piles(5), Ok(Some((15_621.into(), 15_625.into()))));
}
