//! A sparse LU factorisation of the simplex's basis (Markowitz, 1957), with updates in product form (Dantzig and
//! Orchard-Hays, 1954).
//!
//! Invariant: a column's position in the basis is the row that it was pivoted on, so no solve needs a permutation.

pub(super) type Entry = (u32, f64);

/// Smaller numbers count as zero.
pub(super) const TINY: f64 = 1e-13;
const LEAST_PIVOT: f64 = 1e-9;
/// A pivot is at least this share of the greatest entry of its column.
const THRESHOLD: f64 = 0.1;
/// The shortest columns that are compared for a pivot.
const CANDIDATES: usize = 4;
const MOST_UPDATES: usize = 100;
pub(super) const NONE: u32 = u32::MAX;

/// Sparse vectors one after another, each with a position and a pivot.
#[derive(Clone, Default)]
struct Etas {
    /// The last is where the entries end.
    heads: Vec<(u32, f64, u32)>,
    entries: Vec<Entry>,
}

impl Etas {
    fn clear(&mut self) {
        self.truncate(0);
    }

    fn truncate(&mut self, count: usize) {
        self.heads.truncate(count);
        self.entries.truncate(self.heads.last().map_or(0, |head| head.2 as usize));
    }

    fn start(&self, i: usize) -> usize {
        if i == 0 { 0 } else { self.heads[i - 1].2 as usize }
    }

    /// Ends the vector of the entries that were pushed since the last, unless it does nothing.
    fn close(&mut self, position: u32, pivot: f64) {
        if pivot != 1.0 || self.entries.len() > self.start(self.heads.len()) {
            self.heads.push((position, pivot, self.entries.len() as u32));
        }
    }

    /// Returns the work.
    #[inline]
    fn scatter(&self, order: impl Iterator<Item = usize>, x: &mut [f64]) -> usize {
        let mut work = self.heads.len();
        for i in order {
            let (position, pivot, end) = self.heads[i];
            let value = x[position as usize];
            if value.abs() > TINY {
                let (value, entries) = (value / pivot, &self.entries[self.start(i)..end as usize]);
                x[position as usize] = value;
                entries.iter().for_each(|&(row, a)| x[row as usize] -= a * value);
                work += entries.len();
            }
        }
        work
    }

    fn forward(&self, x: &mut [f64]) -> usize {
        self.scatter(0..self.heads.len(), x)
    }

    /// The transpose of [`forward`](Etas::forward).
    fn gather(&self, x: &mut [f64]) -> usize {
        for (i, &(position, pivot, end)) in self.heads.iter().enumerate().rev() {
            let sum: f64 = self.entries[self.start(i)..end as usize].iter().map(|&(row, a)| a * x[row as usize]).sum();
            x[position as usize] = (x[position as usize] - sum) / pivot;
        }
        self.heads.len() + self.entries.len()
    }
}

/// What is left to eliminate.
#[derive(Clone, Default)]
struct Kernel {
    columns: Vec<Vec<Entry>>,
    /// The columns that have or had an entry in each row, and how many still do.
    rows: Vec<Vec<u32>>,
    counts: Vec<u32>,
    open: Vec<u32>,
    single_columns: Vec<u32>,
    single_rows: Vec<u32>,
    /// By row: the place of its entry in the column that is being changed.
    places: Vec<u32>,
    work: usize,
}

impl Kernel {
    fn load(&mut self, size: usize, columns: &[&[Entry]], is_taken: &[bool]) {
        self.columns.resize_with(self.columns.len().max(columns.len()), Vec::new);
        self.rows.resize_with(size, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        self.places.resize(size, NONE);
        for (j, entries) in columns.iter().enumerate() {
            self.columns[j].clear();
            self.columns[j].extend(entries.iter().filter(|entry| !is_taken[entry.0 as usize]));
            self.columns[j].iter().for_each(|entry| self.rows[entry.0 as usize].push(j as u32));
            self.work += 3 * entries.len();
        }
        self.counts = self.rows.iter().map(|row| row.len() as u32).collect();
        self.open = (0..columns.len() as u32).collect();
        self.single_columns = self.open.iter().copied().filter(|&j| self.columns[j as usize].len() == 1).collect();
        self.single_rows = (0..size as u32).filter(|&i| self.counts[i as usize] == 1).collect();
    }

    /// The entries of a column that are large enough.
    fn eligible(&self, column: u32) -> impl Iterator<Item = u32> + '_ {
        let entries = &self.columns[column as usize];
        let least = (THRESHOLD * entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most))).max(LEAST_PIVOT);
        entries.iter().filter(move |entry| entry.1.abs() >= least).map(|entry| entry.0)
    }

    /// The row and the column of the next pivot.
    fn choose(&mut self) -> Option<(u32, u32)> {
        while let Some(column) = self.single_columns.pop() {
            if let Some(row) = self.eligible(column).next() {
                return Some((row, column));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let suits = |&&column: &&u32| self.eligible(column).any(|other| other == row);
            if let Some(&column) = self.rows[row as usize].iter().find(suits) {
                return Some((row, column));
            }
        }
        loop {
            self.open.retain(|&j| !self.columns[j as usize].is_empty());
            self.work += 2 * self.open.len();
            let length = |j: &u32| self.columns[*j as usize].len();
            let shortest = self.open.iter().map(length).min()?;
            let mut columns = self.open.iter().copied().filter(|j| length(j) == shortest).take(CANDIDATES);
            let entries = columns.clone().flat_map(|column| self.eligible(column).map(move |row| (row, column)));
            if let Some(pivot) = entries.min_by_key(|entry| self.counts[entry.0 as usize]) {
                return Some(pivot);
            }
            // It depends on the others.
            let dependent = columns.next()? as usize;
            self.columns[dependent].drain(..).for_each(|entry| self.counts[entry.0 as usize] -= 1);
        }
    }

    /// Appends the column's multipliers to `lower` and the row's other entries to `upper`. Returns the pivot.
    fn eliminate(&mut self, (row, column): (u32, u32), lower: &mut Vec<Entry>, upper: &mut Vec<Entry>) -> f64 {
        let entries = &mut self.columns[column as usize];
        let pivot = entries.iter().find(|entry| entry.0 == row).map_or(1.0, |entry| entry.1);
        let first = lower.len();
        lower.extend(entries.drain(..).filter(|entry| entry.0 != row).map(|(i, a)| (i, a / pivot)));
        let multipliers = &lower[first..];
        for k in 0..self.rows[row as usize].len() {
            let other = self.rows[row as usize][k];
            let entries = &mut self.columns[other as usize];
            let Some(place) = entries.iter().position(|entry| entry.0 == row) else { continue };
            let value = entries.swap_remove(place).1;
            upper.push((other, value));
            self.work += 3 * (entries.len() + multipliers.len());
            if !multipliers.is_empty() && value.abs() > TINY {
                (0..).zip(&*entries).for_each(|(place, entry)| self.places[entry.0 as usize] = place);
                for &(i, multiplier) in multipliers {
                    match entries.get_mut(self.places[i as usize] as usize) {
                        Some(entry) => entry.1 -= multiplier * value,
                        None => {
                            entries.push((i, -multiplier * value));
                            self.rows[i as usize].push(other);
                            self.counts[i as usize] += 1;
                        }
                    }
                }
                entries.iter().for_each(|entry| self.places[entry.0 as usize] = NONE);
            }
            self.single_columns.extend((entries.len() == 1).then_some(other));
        }
        for &(i, _) in multipliers {
            self.counts[i as usize] -= 1;
            self.single_rows.extend((self.counts[i as usize] == 1).then_some(i));
        }
        pivot
    }
}

#[derive(Clone, Default)]
pub(super) struct Factor {
    lower: Etas,
    /// Both in the order of the pivots.
    upper_columns: Etas,
    upper_rows: Etas,
    updates: Etas,
    kernel: Kernel,
}

impl Factor {
    /// Factorises a basis of unit columns on the rows that are taken, and of `columns`. Returns the position of each of
    /// those, or [`NONE`] if it depends on the others. A position that is left over gets its unit column.
    pub fn factorise(
        &mut self,
        columns: &[&[Entry]],
        is_taken: &[bool],
        mut charge: impl FnMut(usize) -> crate::model::Metered<()>,
    ) -> crate::model::Metered<Vec<u32>> {
        let size = is_taken.len();
        [&mut self.lower, &mut self.upper_columns, &mut self.upper_rows, &mut self.updates]
            .into_iter()
            .for_each(Etas::clear);
        self.kernel.load(size, columns, is_taken);
        // The entries above the diagonal, as column, row and value.
        let mut above: Vec<(u32, u32, f64)> = Vec::new();
        for (j, entries) in (0..).zip(columns) {
            above.extend(entries.iter().filter(|entry| is_taken[entry.0 as usize]).map(|&(i, a)| (j, i, a)));
        }
        let mut pivots: Vec<Entry> = (0..size as u32).filter(|&i| is_taken[i as usize]).map(|i| (i, 1.0)).collect();
        let (mut positions, mut row_entries) = (vec![NONE; columns.len()], Vec::new());
        while let Some((row, column)) = self.kernel.choose() {
            pivots.push((row, self.kernel.eliminate((row, column), &mut self.lower.entries, &mut row_entries)));
            self.lower.close(row, 1.0);
            above.extend(row_entries.drain(..).filter(|entry| entry.1.abs() > TINY).map(|(j, a)| (j, row, a)));
            positions[column as usize] = row;
            charge(20 + std::mem::take(&mut self.kernel.work))?;
        }
        above.iter_mut().for_each(|entry| entry.0 = positions[entry.0 as usize]);
        above.retain(|entry| entry.0 != NONE);
        group(size, &pivots, above.iter().map(|&(j, i, a)| (j, (i, a))), &mut self.upper_columns);
        group(size, &pivots, above.iter().map(|&(j, i, a)| (i, (j, a))), &mut self.upper_rows);
        charge(8 * (size + above.len()))?;
        Ok(positions)
    }

    /// Solves `B x = b` in place. Returns the work.
    pub fn solve(&self, x: &mut [f64]) -> usize {
        self.lower.forward(x)
            + self.upper_columns.scatter((0..self.upper_columns.heads.len()).rev(), x)
            + self.updates.forward(x)
    }

    /// Solves `y B = c` in place. Returns the work.
    pub fn solve_transposed(&self, y: &mut [f64]) -> usize {
        self.updates.gather(y) + self.upper_rows.forward(y) + self.lower.gather(y)
    }

    /// Puts a column at a position. `solved` has its non-zero entries in terms of the old basis.
    pub fn replace(&mut self, position: u32, pivot: f64, solved: &[Entry]) {
        self.updates.entries.extend(solved.iter().filter(|entry| entry.0 != position));
        self.updates.close(position, pivot);
    }

    pub fn update_count(&self) -> usize {
        self.updates.heads.len()
    }

    pub fn undo_updates(&mut self, count: usize) {
        self.updates.truncate(count);
    }

    /// Whether factorising afresh costs less than carrying the updates on.
    pub fn is_worn(&self) -> bool {
        let size = self.kernel.rows.len() + self.lower.entries.len() + self.upper_rows.entries.len();
        let count = self.update_count();
        count >= MOST_UPDATES || count >= 16 && count * self.updates.entries.len() > 60 * size + 10_000
    }
}

/// Sorts entries by their keys, in the order of the pivots.
fn group(size: usize, pivots: &[Entry], entries: impl Iterator<Item = (u32, Entry)> + Clone, out: &mut Etas) {
    let mut next = vec![0u32; size];
    entries.clone().for_each(|(key, _)| next[key as usize] += 1);
    let mut end = 0;
    for &(position, pivot) in pivots {
        let count = std::mem::replace(&mut next[position as usize], end);
        end += count;
        out.heads.extend((count > 0 || pivot != 1.0).then_some((position, pivot, end)));
    }
    out.entries.resize(end as usize, (0, 0.0));
    for (key, entry) in entries {
        out.entries[next[key as usize] as usize] = entry;
        next[key as usize] += 1;
    }
}
