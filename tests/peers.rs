//! Long comparisons with other solvers, which must be installed. They are not part of the plain test run:
//!
//! ```text
//! cargo test --release --test peers -- --ignored --nocapture
//! ```
//!
//! `CASES` sets the number of cases, and `FIRST` the first seed.

#![cfg(feature = "cli")]

mod support;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use dioph::{Budget, Check, Reason};
use fastrand::Rng;
use support::formulas::Kind;
use support::sessions::{Session, Shape};

fn seeds(cases: u64) -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    setting("FIRST", 0)..setting("FIRST", 0) + setting("CASES", cases)
}

fn shape(seed: u64) -> Shape {
    let mut rng = Rng::with_seed(seed);
    let digits = [1, 1, 1, 1, 1, 2, 3, 40][rng.usize(..8)];
    Shape {
        vars: rng.usize(2..=if digits == 1 { 8 } else { 5 }),
        digits,
        reach: rng.bool().then(|| 1 << rng.u32(1..20)),
        checks: 8,
    }
}

/// Z3's answers to each script, with a short limit on each check. The limit can also end a `push`, with an
/// error; later answers of that script are then about another store.
fn ask_z3(scripts: &[String], file: &Path) -> Vec<Vec<String>> {
    fs::write(file, scripts.iter().map(|script| format!("{script}(echo \"end\")(reset)\n")).collect::<String>())
        .unwrap();
    let output = Command::new("z3").args(["-t:20", "-T:20"]).arg(file).output().expect("z3 is not installed");
    String::from_utf8(output.stdout)
        .unwrap()
        .split("end\n")
        .map(|part| part.lines().take_while(|line| !line.starts_with("(error")).map(String::from).collect())
        .collect()
}

#[test]
#[ignore = "needs Z3, and takes many minutes"]
fn sessions_agree_with_z3() {
    let folder = tempfile::tempdir().unwrap();
    let (mut compared, mut unanswered, mut late, mut slowest) = ([0u64; 2], 0, 0, [Duration::ZERO; 2]);
    for batch in seeds(100_000).collect::<Vec<_>>().chunks(100) {
        let sessions: Vec<Session> = batch.iter().map(|&seed| Session::random(seed, shape(seed))).collect();
        let answers =
            ask_z3(&sessions.iter().map(Session::smtlib).collect::<Vec<_>>(), &folder.path().join("batch.smt2"));
        for (i, (&seed, session)) in batch.iter().zip(&sessions).enumerate() {
            let (mut theirs, small) =
                (answers.get(i).into_iter().flatten(), shape(seed).digits == 1 && shape(seed).vars <= 6);
            let mut last = Instant::now();
            session.play(
                |solver| solver.set_budget(Budget::new().time(Duration::from_secs(10))),
                |_, ours, _| {
                    slowest[usize::from(small)] = slowest[usize::from(small)].max(last.elapsed());
                    match theirs.next().map(String::as_str) {
                        _ if !ours.is_sat() && !ours.is_unsat() => {
                            assert!(!small, "seed {seed} timed out");
                            println!("seed {seed} timed out");
                            late += 1;
                        }
                        Some(word @ ("sat" | "unsat")) => {
                            assert_eq!(ours.is_sat(), word == "sat", "seed {seed}");
                            compared[usize::from(ours.is_sat())] += 1;
                        }
                        _ => unanswered += 1,
                    }
                    last = Instant::now();
                },
            );
        }
    }
    println!("{} sat and {} unsat agree; Z3 left {unanswered} open, and we {late}", compared[1], compared[0]);
    println!("slowest check: {:?} with up to 6 variables and one digit, {:?} otherwise", slowest[1], slowest[0]);
}

#[test]
#[ignore = "needs Z3, and takes many minutes"]
fn sessions_with_choices_agree_with_z3() {
    let folder = tempfile::tempdir().unwrap();
    let (mut compared, mut unanswered, mut late, mut conflicts) = ([0u64; 2], 0, 0, 0);
    let draw = |seed: &u64| {
        let rng = &mut Rng::with_seed(*seed);
        let kind = Kind {
            ints: rng.usize(2..=8),
            bools: rng.usize(0..=6),
            size: [0, 1, 1, 2, 5, 30][rng.usize(..6)],
            centre: [0, 0, 0, 0, 1 << 59, 1 << 70][rng.usize(..6)],
            reach: rng.bool().then(|| 1 << rng.u32(1..10)),
            depth: rng.u32(1..=3),
        };
        (kind, kind.session(rng, 6, kind.ints + kind.bools))
    };
    for batch in seeds(100_000).collect::<Vec<_>>().chunks(100) {
        let sessions: Vec<_> = batch.iter().map(draw).collect();
        let scripts: Vec<String> = sessions.iter().map(|(kind, session)| kind.smtlib(session)).collect();
        let answers = ask_z3(&scripts, &folder.path().join("batch.smt2"));
        for (i, (seed, (kind, session))) in batch.iter().zip(&sessions).enumerate() {
            let ((mut solver, vars), mut theirs) = (kind.solver(), answers.get(i).into_iter().flatten());
            solver.set_budget(Budget::new().time(Duration::from_secs(10)));
            for step in session {
                let Some(formulas) = step else {
                    solver.pop().unwrap();
                    continue;
                };
                solver.push();
                solver.add_constraints(formulas.iter().map(|formula| formula.constraint(&vars))).unwrap();
                match (solver.check().unwrap(), theirs.next().map(String::as_str)) {
                    (Check::Unknown(reason), _) => {
                        assert_eq!(reason, Reason::Time, "seed {seed}");
                        println!("seed {seed} timed out");
                        late += 1;
                    }
                    (ours, Some(word @ ("sat" | "unsat"))) => {
                        assert_eq!(ours.is_sat(), word == "sat", "seed {seed}");
                        compared[usize::from(ours.is_sat())] += 1;
                    }
                    _ => unanswered += 1,
                }
            }
            conflicts += solver.statistics().conflicts;
        }
    }
    println!("{} sat and {} unsat agree; Z3 left {unanswered} open, and we {late}", compared[1], compared[0]);
    println!("{conflicts} conflicts");
}

type Rows = Vec<Vec<i128>>;

fn write(file: &Path, rows: &[Vec<String>]) {
    let lines: String = rows.iter().map(|row| row.join(" ") + "\n").collect();
    fs::write(file, format!("{} {}\n{lines}", rows.len(), rows[0].len())).unwrap();
}

fn read(file: &Path) -> Rows {
    let text = fs::read_to_string(file).unwrap_or_default();
    text.lines().skip(1).map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect()).collect()
}

/// Writes a random project, and returns its command.
fn random_project(rng: &mut Rng, stem: &Path) -> &'static str {
    let (command, columns) = (["hilbert", "zsolve", "graver"][rng.usize(..3)], rng.usize(2..=6));
    let (rows, size, generated) =
        (rng.usize(1..=3.min(columns)), [2, 3, 5, 9][rng.usize(..if columns < 6 { 4 } else { 3 })], rng.u8(..8) == 0);
    let mut file = |ending: &str, wanted: u8, shape: (usize, usize), entry: &dyn Fn(&mut Rng) -> String| {
        if rng.u8(..4) < wanted {
            write(
                &stem.with_extension(ending),
                &(0..shape.0).map(|_| (0..shape.1).map(|_| entry(rng)).collect()).collect::<Vec<_>>(),
            );
        }
    };
    let pick = |words: &'static [&str]| move |rng: &mut Rng| words[rng.usize(..words.len())].to_string();
    file(if generated { "lat" } else { "mat" }, 4, (rows, columns), &|rng| rng.i32(-size..=size).to_string());
    file("rhs", 3 * u8::from(command == "zsolve" && !generated), (1, rows), &|rng| {
        rng.i32(-3 * size..=3 * size).to_string()
    });
    file("rel", 2 * u8::from(command != "graver" && !generated), (1, rows), &pick(&["=", "=", "<", ">"]));
    let signs: &[&str] =
        if command == "hilbert" { &["1", "1", "1", "0", "-1"] } else { &["1", "1", "1", "0", "-1", "2"] };
    file("sign", if command == "zsolve" { 4 } else { 2 }, (1, columns), &pick(signs));
    file("lb", u8::from(command != "hilbert"), (1, columns), &pick(&["*", "0", "-1", "-3"]));
    file("ub", 1, (1, columns), &pick(&["*", "0", "2", "5"]));
    command
}

/// Reduces rows modulo our free lattice, which is in Hermite form, and sorts them.
fn canonical(rows: Rows, free: &Rows, up_to_sign: bool) -> Rows {
    let reduce = |mut row: Vec<i128>| {
        for vector in free {
            let pivot = vector.iter().position(|&x| x != 0).unwrap();
            let times = row[pivot].div_euclid(vector[pivot]);
            row.iter_mut().zip(vector).for_each(|(x, y)| *x -= times * y);
        }
        row
    };
    let mut rows: Rows = rows
        .into_iter()
        .map(|row| reduce(row.iter().map(|x| if up_to_sign { -x } else { *x }).collect()).max(reduce(row)))
        .collect();
    rows.sort();
    rows
}

#[test]
#[ignore = "needs 4ti2, and takes minutes"]
fn projects_agree_with_4ti2() {
    let (mut compared, mut unanswered, mut vectors) = (0, 0, 0);
    for seed in seeds(10_500) {
        let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let [ours, theirs] = [0, 1].map(|i| folders[i].path().join("p"));
        let [command, _] = [&ours, &theirs].map(|stem| random_project(&mut Rng::with_seed(seed), stem));
        let peer = Command::new("timeout")
            .args(["1", &format!("4ti2-{command}"), "-q", "-p", "gmp"])
            .arg(&theirs)
            .output()
            .unwrap();
        if !peer.status.success() {
            unanswered += 1;
            continue;
        }
        let run = Command::new(env!("CARGO_BIN_EXE_dioph"))
            .args([command, "-q", "--timeout", "20"])
            .arg(&ours)
            .output()
            .unwrap();
        assert!(run.status.success(), "seed {seed}: {}", String::from_utf8_lossy(&run.stderr));
        let free = read(&ours.with_extension("zfree"));
        for ending in ["hil", "zinhom", "zhom", "gra", "zfree"]
            .into_iter()
            .filter(|&ending| (command, ending) != ("graver", "zfree"))
        {
            let [a, b] = [&ours, &theirs].map(|stem| {
                // 4ti2 leaves surplus rows for dependent generators, and some free vectors in a .gra file.
                let nonzero = |row: &Vec<i128>| row.iter().any(|&x| x != 0);
                let mut rows = read(&stem.with_extension(ending));
                rows.retain(|row| ending == "zinhom" || nonzero(row));
                rows = canonical(rows, &free, ending == "gra");
                rows.retain(|row| ending != "gra" || nonzero(row));
                if ending == "zfree" && stem.with_extension("lat").exists() {
                    rows.dedup();
                }
                rows
            });
            vectors += a.len();
            assert!(a == b, "seed {seed}: the .{ending} files differ; see {:?}", folders.map(tempfile::TempDir::keep));
        }
        compared += 1;
    }
    println!("{compared} projects with {vectors} vectors agree; 4ti2 left {unanswered} open");
}

/// Reduces rows modulo the span of `lines`, makes them primitive, and sorts them.
fn directions(rows: Rows, lines: &Rows, up_to_sign: bool) -> Rows {
    let gcd = |a: i128, b: &i128| {
        std::iter::successors(Some((a, b.abs())), |&(a, b)| (b != 0).then(|| (b, a % b))).last().unwrap().0
    };
    let reduce = |echelon: &Rows, mut row: Vec<i128>| {
        for line in echelon {
            let pivot = line.iter().position(|&x| x != 0).unwrap();
            let times = row[pivot] * line[pivot].signum();
            row.iter_mut().zip(line).for_each(|(x, y)| *x = *x * line[pivot].abs() - times * y);
            let divisor = row.iter().fold(0, gcd).max(1);
            row.iter_mut().for_each(|x| *x /= divisor);
        }
        let opposite = row.iter().map(|x| if up_to_sign { -x } else { *x }).collect();
        row.max(opposite)
    };
    let mut echelon = Rows::new();
    lines.iter().for_each(|line| echelon.push(reduce(&echelon, line.clone())));
    let mut rows: Rows = rows.into_iter().map(|row| reduce(&echelon, row)).collect();
    rows.sort();
    rows
}

#[test]
#[ignore = "needs 4ti2, and takes minutes"]
fn rays_and_circuits_agree_with_4ti2() {
    let (mut compared, mut unanswered, mut vectors) = (0, 0, 0);
    for seed in seeds(10_000) {
        let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
        let (command, columns) = (["rays", "circuits"][rng.usize(..2)], rng.usize(2..=13));
        let (rows, size, zeros) = (rng.usize(1..=7.min(columns)), [1, 1, 2, 9][rng.usize(..4)], rng.u8(..3));
        let entry = |rng: &mut Rng| if rng.u8(..4) < zeros { 0 } else { rng.i32(-size..=size) }.to_string();
        let mut matrix: Vec<Vec<String>> = (0..rows).map(|_| (0..columns).map(|_| entry(rng)).collect()).collect();
        let mut line = |count, words: &[&str]| {
            // With other signs than 2, its `circuits` loses some.
            let most = if command == "rays" && rng.bool() { words.len() } else { 1 };
            (0..count).map(|_| words[rng.usize(..most)].to_string()).collect::<Vec<_>>()
        };
        let relations = line(rows, &["=", "=", "<", ">"]);
        let mut signs = line(columns, if command == "rays" { &["1", "1", "1", "0"] } else { &["2"] });
        let [ours, theirs] = ["ours", "theirs"].map(|name| folder.path().join(name));
        let write_project = |stem: &Path, matrix: &[Vec<String>], signs: &[String]| {
            write(&stem.with_extension("mat"), matrix);
            write(&stem.with_extension("sign"), &[signs.to_vec()]);
        };
        write_project(&ours, &matrix, &signs);
        write(&ours.with_extension("rel"), std::slice::from_ref(&relations));
        // 4ti2 1.6.9 ignores a .rel file here, so it gets the slacks as columns.
        for (i, relation) in relations.iter().enumerate().filter(|entry| entry.1 != "=") {
            let slack = |k: usize| {
                if k != i {
                    "0"
                } else if relation == "<" {
                    "1"
                } else {
                    "-1"
                }
            };
            matrix.iter_mut().enumerate().for_each(|(k, row)| row.push(slack(k).into()));
            signs.push("1".into());
        }
        write_project(&theirs, &matrix, &signs);
        let peer =
            Command::new("timeout").args(["2", &format!("4ti2-{command}"), "-q", "-p", "arb"]).arg(&theirs).output();
        if !peer.unwrap().status.success() {
            unanswered += 1;
            continue;
        }
        let run = Command::new(env!("CARGO_BIN_EXE_dioph")).args([command, "-q"]).arg(&ours).output().unwrap();
        assert!(run.status.success(), "seed {seed}: {}", String::from_utf8_lossy(&run.stderr));
        let lines = read(&ours.with_extension("qfree"));
        let [a, b] = [&ours, &theirs].map(|stem| {
            [&command[..3], "qfree"].map(|ending| {
                let rows = read(&stem.with_extension(ending)).iter().map(|row| row[..columns].to_vec()).collect();
                directions(rows, &lines, command == "circuits")
            })
        });
        assert!(a == b, "seed {seed}: the files differ; see {:?}", folder.keep());
        (compared, vectors) = (compared + 1, vectors + a[0].len());
    }
    println!("{compared} projects with {vectors} vectors agree; 4ti2 left {unanswered} open");
}
