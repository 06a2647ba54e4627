//! The logic variables, their trail, and a copying collector that tells the solver which of its variables are garbage.

use dioph::Var;

use crate::term::Term;

#[derive(Clone)]
pub enum Cell {
    Unbound,
    Bound(Term),
    /// The variable has been used in arithmetic, and the solver has taken it over.
    Numeric(Var),
}

/// The numbers of cells and of trail entries at a choice point.
#[derive(Clone, Copy)]
pub struct Top {
    pub cells: usize,
    trail: usize,
}

#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
    trail: Vec<usize>,
}

impl Heap {
    pub fn top(&self) -> Top {
        Top { cells: self.cells.len(), trail: self.trail.len() }
    }

    /// Returns the first of `count` new cells.
    pub fn allocate(&mut self, count: usize) -> usize {
        self.cells.resize(self.cells.len() + count, Cell::Unbound);
        self.cells.len() - count
    }

    pub fn set(&mut self, cell: usize, content: Cell) {
        self.cells[cell] = content;
        self.trail.push(cell);
    }

    pub fn rewind(&mut self, top: Top) {
        self.trail.drain(top.trail..).for_each(|cell| self.cells[cell] = Cell::Unbound);
        self.cells.truncate(top.cells);
    }

    /// Of the cells since `old`, keeps those that `roots` or older cells lead to, and renames them there. Returns the
    /// solver's variables of the others.
    pub fn collect(&mut self, old: Top, roots: &mut [Term]) -> Vec<Var> {
        let mut young: Vec<Result<Cell, usize>> = self.cells.drain(old.cells..).map(Ok).collect();
        let mut moved = |term: &Term, cells: &mut Vec<Cell>| {
            term.renamed(&mut |cell| {
                let Some(entry) = cell.checked_sub(old.cells).map(|place| &mut young[place]) else { return cell };
                if let Err(place) = *entry {
                    return place;
                }
                cells.extend(std::mem::replace(entry, Err(cells.len())));
                cells.len() - 1
            })
        };
        roots.iter_mut().for_each(|root| *root = moved(root, &mut self.cells));
        let changed: Vec<usize> = self.trail.drain(old.trail..).filter(|&cell| cell < old.cells).collect();
        for cell in changed.iter().copied().chain(old.cells..) {
            match self.cells.get(cell).cloned() {
                Some(Cell::Bound(term)) => self.cells[cell] = Cell::Bound(moved(&term, &mut self.cells)),
                Some(_) => {}
                None => break,
            }
        }
        self.trail.extend(changed);
        young.into_iter().filter_map(|cell| if let Ok(Cell::Numeric(var)) = cell { Some(var) } else { None }).collect()
    }
}
