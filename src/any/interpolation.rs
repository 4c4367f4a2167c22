//! Matrices of integers, or of polynomials in a few variables, by elimination at points modulo primes.
//!
//! The result is certain. Its degrees are bounded by the extreme terms of the determinant. A coefficient is at most the
//! largest value on the unit torus, where Hadamard's bound holds with the sum of |coefficients| for each entry.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::generic::{Job, PFAFFIAN, SkewJob};
use crate::matrix::assignment;
use crate::matrix::sparse::{Sparse, SparseSkew};
use crate::pfaffian::kernel::{Arithmetic, Residues, invert};
use crate::pfaffian::prime::Layout;
use crate::pfaffian::remainders::recombine;
use crate::poly::Poly;
use crate::poly::grid::{Axis, Grid};
use crate::ring::int::Int;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::{is_prime, primes_below, scramble};
use crate::{Matrix, budget, charpoly};

/// With fewer rows, a direct algorithm has too few steps to lose.
pub(super) const MIN_ROWS: usize = 8;
const MAX_VARIABLES: usize = 4;
/// The most residues that are held at a time: 1 GiB.
const MAX_RESIDUES: f64 = 1.3e8;
/// The primes that may meet a singular matrix, before the matrix itself is taken to be singular.
const MAX_UNLUCKY: usize = 3;
/// The monomials whose multiples are summed before a reduction.
const GROUP: usize = 64;

/// Returns whether a job on polynomials that are not interpolated is small enough for an expansion in minors.
pub(super) fn is_expanded(job: Job, rows: usize) -> bool {
    job == PFAFFIAN && rows <= 16 || job == Job::Determinant && rows <= 14
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |count, i| count * n.saturating_sub(i) as f64 / (i + 1) as f64)
}

/// A job on one matrix, ready to be run.
pub(super) struct Plan {
    job: Job,
    /// The position of each entry. Of a skew matrix only those above the diagonal are listed.
    entries: Sparse<()>,
    /// The skew matrix whose Pfaffian is needed, with the number of each entry and its sign.
    pattern: SparseSkew<(usize, f64)>,
    monomials: Vec<Vec<(usize, u32)>>,
    /// The number of a monomial and of an entry, and the coefficient.
    terms: Vec<(usize, usize, Int)>,
    grid: Grid,
    bits: f64,
    /// A prime modulus that has enough nodes of its own. Any other is served by the result over the integers.
    prime: Option<u64>,
}

impl Plan {
    /// Returns the plan for a Pfaffian, a determinant, a characteristic polynomial or either adjugate.
    pub(super) fn new(a: &Sparse<Poly>, job: Job, modulus: Option<u64>) -> Option<Self> {
        let is_skew = matches!(job, Job::Skew(_));
        let listed = Vec::from_iter(a.entries.iter().filter(|(i, j, _)| !is_skew || i < j));
        let (mut monomials, mut terms) = (FxHashMap::default(), Vec::new());
        let mut strides = std::collections::BTreeMap::<usize, u32>::new();
        for (k, (c, powers)) in
            listed.iter().enumerate().flat_map(|(k, entry)| entry.2.terms().map(move |term| (k, term)))
        {
            let count = monomials.len();
            terms.push((*monomials.entry(Vec::from_iter(powers)).or_insert(count), k, c.clone()));
        }
        let mut monomials = Vec::from_iter(monomials);
        monomials.sort_by_key(|monomial| monomial.1);
        let monomials = Vec::from_iter(monomials.into_iter().map(|monomial| monomial.0));
        monomials.iter().flatten().for_each(|(v, e)| _ = strides.entry(*v).and_modify(|s| *s = s.gcd(e)).or_insert(*e));
        if strides.len() > MAX_VARIABLES || a.size < MIN_ROWS || is_skew && a.size % 2 == 1 {
            return None;
        }
        // Each entry of a skew matrix stands in two rows, and a Pfaffian is the root of a determinant.
        let (root, mut rows) = (if is_skew { 2 } else { 1 }, vec![Vec::new(); a.size]);
        for (i, j, x) in &listed {
            rows[*i].push((*j, x));
            rows[*j].extend(is_skew.then_some((*i, x)));
        }
        let axis = |(&variable, &stride): (&usize, &u32)| {
            let costs = |sign: i64| {
                let extreme = |x: &Poly| x.exponents(variable).map(|e| sign * i64::from(e / stride)).min().unwrap_or(0);
                Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(|(j, x)| (*j, extreme(x))))))
            };
            let (low, high) = match job {
                PFAFFIAN | Job::Determinant => (assignment::cheapest(&costs(1))?, -assignment::cheapest(&costs(-1))?),
                _ => (0, costs(-1).iter().filter_map(|row| row.iter().map(|entry| -entry.1).max()).sum()),
            };
            let (low, high) = ((low + root - 1) / root, high / root);
            (high * i64::from(stride) < 1 << 20).then(|| Axis {
                variable,
                stride,
                low: low as u64,
                count: (high - low).max(0) as usize + 1,
            })
        };
        let grid = Grid(strides.iter().map(axis).collect::<Option<_>>()?);
        let row_bits = |row: &Vec<(usize, &Poly)>| {
            let size = |x: &Poly| x.coefficients().iter().fold(Int::ZERO, |sum, c| &sum + &c.abs());
            let square = row.iter().fold(Int::ZERO, |sum, (_, x)| &sum + &size(x).pow(2));
            let length =
                if square.bits() < 1000 { square.to_f64().max(1.0).log2() } else { square.bits() as f64 } / 2.0;
            // A coefficient of the characteristic polynomial is a sum over sets of rows.
            if job == Job::Polynomial { length + (1.0 + (-length).exp2()).log2() } else { length }
        };
        let bits = rows.iter().map(row_bits).sum::<f64>() / root as f64 * (1.0 + 1e-9) + 3.0;
        let numbered = Sparse {
            size: a.size,
            entries: Vec::from_iter(listed.iter().enumerate().map(|(k, x)| (x.0, x.1, (k, 1.0)))),
        };
        let entries = Sparse { size: a.size, entries: listed.iter().map(|x| (x.0, x.1, ())).collect() };
        let pattern = match job {
            Job::Determinant => numbered.doubled(|_| false, |x| (x.0, -x.1)),
            _ => SparseSkew { size: a.size, upper: if is_skew { numbered.entries } else { Vec::new() } },
        };
        let has_nodes = |&p: &u64| grid.0.iter().all(|axis| (axis.count as u64) < p);
        let prime = modulus.filter(|&p| (62..Residues::largest_bound()).contains(&p) && is_prime(p)).filter(has_nodes);
        let plan = Self { job, entries, pattern, monomials, terms, grid, bits, prime };
        let table = plan.monomials.len() as f64 * plan.entries.entries.len() as f64;
        (plan.primes() * plan.grid.len() as f64 * plan.width() as f64 + table < MAX_RESIDUES).then_some(plan)
    }

    fn primes(&self) -> f64 {
        if self.prime.is_some() { 1.0 } else { (self.bits / 23.0).ceil() }
    }

    /// Returns the number of results. An adjugate is followed by the determinant or the Pfaffian.
    pub(super) fn width(&self) -> usize {
        let n = self.entries.size;
        match self.job {
            Job::Polynomial => n + 1,
            Job::Adjugate => n * n + 1,
            Job::Skew(SkewJob::Adjugate) => n * (n - 1) / 2 + 1,
            _ => 1,
        }
    }

    /// Returns about the nanoseconds for one point and one prime.
    fn cost_of_point(&self) -> f64 {
        let (n, entries) = (self.entries.size as f64, self.entries.entries.len() as f64);
        let elimination = match self.job {
            PFAFFIAN => (n.powi(3) / 50.0).min(n * entries / 4.0),
            Job::Determinant => (n.powi(3) / 6.0).min(n * entries),
            Job::Polynomial => 3.0 * n.powi(3),
            _ => n.powi(3) / 4.0,
        };
        let interpolation =
            self.width() as f64 * (self.grid.0.iter().map(|axis| axis.count as f64).sum::<f64>() + self.primes());
        150.0 * n + elimination + self.monomials.len() as f64 * (entries / 8.0 + 50.0) + interpolation / 2.0
    }

    /// Returns whether it beats the algorithms on the polynomials themselves.
    pub(super) fn is_worthwhile(&self) -> bool {
        let cost = self.primes() * self.grid.len() as f64 * self.cost_of_point();
        cost < self.cost_of_elimination()
            && !(is_expanded(self.job, self.entries.size) && self.cost_of_expansion() < cost)
    }

    /// Returns about the terms of a minor of that many factors. They fill a simplex, unless the monomials are too few.
    fn terms_of_minor(&self, factors: usize) -> f64 {
        let whole = self.entries.size / if matches!(self.job, Job::Skew(_)) { 2 } else { 1 };
        let side = factors as f64 / whole as f64;
        let simplex = (1..=self.grid.0.len()).fold(self.grid.len() as f64, |count, k| count * side / k as f64);
        simplex.min(binomial((self.monomials.len() + factors).max(1) - 1, factors)).max(1.0)
    }

    /// An elimination multiplies minors of about half the size.
    fn cost_of_elimination(&self) -> f64 {
        let n = self.entries.size as f64;
        let terms = self.terms_of_minor(self.entries.size / if matches!(self.job, Job::Skew(_)) { 4 } else { 2 });
        let steps = n * self.entries.entries.len() as f64 * if self.width() > 1 { n } else { 1.0 };
        steps * (200.0 + terms * terms * (2.0 + self.bits / 16.0))
    }

    /// An expansion multiplies every minor by single entries.
    fn cost_of_expansion(&self) -> f64 {
        let (n, of_entry) = (self.entries.size, self.terms.len() as f64 / self.entries.entries.len().max(1) as f64);
        let (mut cost, mut written_out) = (0.0, 1.0_f64);
        for k in 1..=if self.job == PFAFFIAN { n / 2 } else { n } {
            let (minors, row) =
                if self.job == PFAFFIAN { (binomial(n / 2 + k, 2 * k), 2 * k - 1) } else { (binomial(n, k), k) };
            let terms = if k == 1 { 1.0 } else { written_out.min(self.terms_of_minor(k - 1)) };
            cost += minors * row as f64 * (200.0 + of_entry * terms * (20.0 + self.bits / 4.0));
            written_out *= row as f64 * of_entry;
        }
        cost
    }

    /// Returns the polynomials, or `None` if an adjugate is asked of a matrix that seems singular.
    pub(super) fn polynomials(&self) -> Option<Vec<Poly>> {
        let (all, width) = (self.coefficients()?, self.width());
        Some((0..width).map(|k| self.grid.polynomial(all[k..].iter().step_by(width))).collect())
    }

    /// Returns for each monomial of the grid its coefficient in each result.
    pub(super) fn coefficients(&self) -> Option<Vec<Int>> {
        budget::stage("residues");
        let layout = if self.pattern.upper.is_empty() { Layout::Singular } else { Layout::new(&self.pattern) };
        if let Some(p) = self.prime
            && let Some(residues) = self.modulo((1, p), &layout, true)
        {
            return Some(residues.into_iter().map(|x| (x as i64).into()).collect());
        } else if self.bits / 23.0 * (self.grid.len() * self.width()) as f64 > MAX_RESIDUES {
            return None;
        }
        let (mut candidates, mut missing, mut unlucky) = (primes_below(Residues::largest_bound()), self.bits, 0);
        let (mut primes, mut residues) = (Vec::new(), Vec::new());
        while missing > 0.0 {
            let round = Vec::from_iter(candidates.by_ref().take((missing / 23.4).ceil() as usize));
            // The nodes differ from prime to prime, so that a zero of the determinant spoils only one.
            let of_prime = |&p: &u64| self.modulo((1 + scramble(p) % (p / 2), p), &layout, self.grid.len() > 1);
            let is_parallel = self.grid.len() == 1 && self.entries.size >= 32;
            for (&p, found) in round.iter().zip(budget::map(is_parallel, &round, of_prime)) {
                unlucky += usize::from(found.is_none());
                missing -= found.as_ref().map_or(0.0, |_| (p as f64).log2());
                primes.extend(found.as_ref().map(|_| p));
                residues.extend(found);
            }
            if round.is_empty() || unlucky > MAX_UNLUCKY + 8 * primes.len() {
                return None;
            }
        }
        Some(recombine(&primes, &residues))
    }

    /// Returns those coefficients modulo a prime, which comes with the first node of each axis.
    fn modulo(&self, nodes @ (_, p): (u64, u64), layout: &Layout, threads: bool) -> Option<Vec<f64>> {
        let (field, count, width) = (Residues::new(p), self.entries.entries.len(), self.width());
        let mut table = vec![0.0; self.monomials.len() * count];
        self.terms.iter().for_each(|(m, k, c)| table[m * count + k] = field.residue(c.residue(p) as f64));
        let (mut all, cost) = (vec![0.0; self.grid.len() * width], self.cost_of_point());
        let batch = (2e5 / cost).ceil() as usize;
        let done = budget::map_chunks(threads, &mut all, batch * width, |number, results| {
            budget::spend((cost * batch as f64 / 12.0) as usize);
            let (mut values, mut work) = (vec![0.0; count], Vec::new());
            (number * batch..).zip(results.chunks_mut(width)).try_for_each(|(point, results)| {
                let weights = Vec::from_iter(
                    self.monomials.iter().map(|x| field.residue(self.grid.monomial(x, point, nodes) as f64)),
                );
                values.fill(0.0);
                for (weights, rows) in weights.chunks(GROUP).zip(table.chunks((GROUP * count).max(1))) {
                    crate::ring::vectorized(
                        #[inline(always)]
                        || field.combine([&mut values], [weights], rows, count),
                    );
                }
                self.eliminate((&field, p), layout, &values, &mut work, results)?;
                results[0] = field.residue(results[0] * field.residue(self.grid.lowering(point, nodes) as f64));
                Some(())
            })
        });
        done.into_iter().collect::<Option<()>>()?;
        self.grid.interpolate(&mut all, width, nodes);
        Some(all)
    }

    /// Finds the results for one matrix of residues, unless it is singular and has to be inverted.
    fn eliminate(
        &self,
        (field, p): (&Residues, u64),
        layout: &Layout,
        values: &[f64],
        work: &mut Vec<f64>,
        results: &mut [f64],
    ) -> Option<()> {
        let (n, is_skew) = (self.entries.size, matches!(self.job, Job::Skew(_)));
        let mut pfaffian =
            |values: &[f64]| field.residue(layout.pfaffian(field, (&self.pattern, values), work, false) as f64);
        let dense = || {
            let mut a = vec![0.0; n * n];
            for (&(i, j, ()), &x) in self.entries.entries.iter().zip(values) {
                a[i * n + j] = x;
                a[j * n + i] -= if is_skew { x } else { 0.0 };
            }
            a
        };
        match self.job {
            PFAFFIAN => results[0] = pfaffian(values),
            Job::Determinant => {
                results[0] =
                    pfaffian(&Vec::from_iter(self.pattern.upper.iter().map(|(.., (k, sign))| sign * values[*k])))
            }
            Job::Polynomial => {
                let (words, a) = (Montgomery::new(p), dense());
                let a = Matrix::from_fn(n, n, |i, j| words.of_word(field.unsigned(a[i * n + j])));
                let coefficients = budget::or_stop(charpoly::hessenberg(&words, &a));
                results.iter_mut().zip(coefficients).for_each(|(x, c)| *x = field.residue(words.word(c) as f64));
            }
            _ => {
                let mut a = dense();
                let determinant = invert(field, &mut a, n, 1.0)? as f64;
                let scale = if is_skew { pfaffian(values) } else { determinant };
                let entries =
                    a.chunks_exact(n).enumerate().flat_map(|(i, row)| &row[if is_skew { i + 1 } else { 0 }..]);
                results.iter_mut().zip(entries.chain([&1.0])).for_each(|(x, entry)| *x = field.residue(entry * scale));
            }
        }
        Some(())
    }
}
