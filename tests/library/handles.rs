//! Mistakes give clear errors, and change nothing.

use dioph::{Check, Error, Matrix, Solver};

#[test]
fn a_popped_variable_is_never_another() {
    let mut s = Solver::new();
    let x = s.named_nat_var("x");
    s.push();
    let old = s.named_nat_var("old");
    s.pop().unwrap();
    let new = s.nat_var();
    s.add_constraints([new.equals(7)]).unwrap();
    assert_eq!(s.add_constraints([x.equals(1), x.congruent(0, 2), old.equals(2)]), Err(Error::StaleVariable));
    assert_eq!(s.domain(old), Err(Error::StaleVariable));
    assert!(matches!(s.minimize(old), Err(Error::StaleVariable)) && s.enumerate(&[old]).is_err());
    assert_eq!((s.name(x), s.name(old), s.constraint_count()), (Some("x"), None, 1));
    let Check::Sat(model) = s.check().unwrap() else { panic!("the failed call added something") };
    assert_eq!((model.get(old), &model[old], &model[new]), (None, &0.into(), &7.into()));
}

#[test]
fn handles_belong_to_one_line_of_clones() {
    let mut a = Solver::new();
    let (shared, checkpoint) = (a.nat_var(), a.push());
    let mut b = a.clone();
    let (in_a, in_b) = ((a.nat_var(), a.push()), (b.nat_var(), b.push()));
    assert_eq!(b.add_constraints([in_a.0.equals(1)]), Err(Error::StaleVariable));
    assert_eq!(Solver::new().add_constraints([shared.equals(1)]), Err(Error::StaleVariable));
    assert_eq!(a.backtrack_to(in_b.1), Err(Error::StaleCheckpoint));
    assert_eq!(b.add_constraints([shared.equals(in_b.0)]).and_then(|()| b.backtrack_to(checkpoint)), Ok(()));
    assert_eq!((a.depth(), b.depth()), (2, 0));
}

#[test]
fn a_popped_checkpoint_is_stale() {
    let mut s = Solver::new();
    assert_eq!(s.pop(), Err(Error::NothingPushed));
    let (outer, inner) = (s.push(), s.push());
    s.backtrack_to(outer).unwrap();
    let _ = (s.push(), s.push());
    assert_eq!(s.backtrack_to(inner), Err(Error::StaleCheckpoint));
    assert_eq!(s.fixed_since(outer), Err(Error::StaleCheckpoint));
    assert_eq!(s.depth(), 2);
}

#[test]
fn a_model_outlives_changes_to_the_store() {
    let mut s = Solver::new();
    let x = s.nat_var();
    let Check::Sat(first) = s.check().unwrap() else { panic!() };
    s.add_constraints([x.at_least(5)]).unwrap();
    let Check::Sat(second) = s.check().unwrap() else { panic!() };
    assert!(first[x] == 0 && second[x] >= 5);
}

#[test]
fn a_disequality_has_no_solution_set() {
    let mut s = Solver::new();
    let [x, y] = s.nat_vars();
    s.push();
    s.add_constraints([x.differs_from(y)]).unwrap();
    assert_eq!(s.solutions().unwrap_err(), Error::Disequality);
    s.pop().unwrap();
    assert_eq!(s.solutions().unwrap().basis().len(), 2);
}

#[test]
fn a_ragged_matrix_names_its_row() {
    assert_eq!(
        Matrix::new(2, [vec![1, 2], vec![3]]).unwrap_err().to_string(),
        "row 2 has 1 entries, and should have 2"
    );
}

#[test]
fn a_solver_can_move_to_another_thread() {
    let mut s = Solver::new();
    let x = s.nat_var();
    let answer =
        std::thread::spawn(move || s.add_constraints([(2 * x).equals(1)]).and_then(|()| s.check())).join().unwrap();
    assert!(answer.unwrap().is_unsat());
}
