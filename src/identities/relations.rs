//! The relations among the sub-Pfaffians of a generic skew matrix.
//!
//! With pf(∅) = 1, a monomial of degree up to D is a product of D sub-Pfaffians. Scaling a row shows that only those
//! monomials meet in a relation that hold each row equally often. In such a block the shortest known relations are
//! multiples of Wick's, Σ ± pf(S △ i) pf(T △ i) = 0 over i in S △ T, for odd sets S and T. Independent ones are chosen
//! modulo a prime, and each is verified in polynomials. They are all if their number and the rank of the monomials' values
//! at some points add up to the number of monomials.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::declared::MAX_SIZE;
use crate::matrix::upper_pairs;
use crate::poly::{Polynomial, Polynomials};
use crate::program::Residues;
use crate::ring::montgomery::Montgomery;
use crate::ring::{Ring, Sign};
use crate::{Error, Expr, Result, budget};

/// A set of rows, by its bits.
type Rows = u32;
/// Sets of rows in falling order.
type Monomial = Vec<Rows>;
type Relation = Vec<(Sign, Monomial)>;

fn members(rows: Rows) -> impl Iterator<Item = usize> + Clone {
    (0..Rows::BITS as usize).filter(move |i| rows >> i & 1 == 1)
}

/// The sub-Pfaffians of one matrix, each from those below it.
struct Pfaffians<'a, R: Ring> {
    ring: &'a R,
    known: FxHashMap<Rows, R::Element>,
}

impl<'a, R: Ring> Pfaffians<'a, R> {
    fn new(ring: &'a R, n: usize, entries: impl IntoIterator<Item = R::Element>) -> Self {
        let pairs = upper_pairs(n).map(|(i, j)| 1 << i | 1 << j).zip(entries);
        Self { ring, known: pairs.chain([(0, ring.one())]).collect() }
    }

    fn get(&mut self, rows: Rows) -> R::Element {
        if !self.known.contains_key(&rows) {
            let pairs = members(rows).skip(1).map(|j| 1 << rows.trailing_zeros() | 1 << j);
            let terms = Vec::from_iter(pairs.map(|pair: Rows| (self.get(pair), self.get(rows ^ pair))));
            self.known
                .insert(rows, self.ring.dot(terms.iter().enumerate().map(|(k, (a, b))| (Sign::of_parity(k), a, b))));
        }
        self.known[&rows].clone()
    }
}

/// Rows in echelon form modulo a prime.
struct Span(Montgomery, Vec<(usize, Vec<u64>)>);

impl Span {
    /// Adds a row, and returns whether it is independent of the others.
    fn grows(&mut self, mut row: Vec<u64>) -> bool {
        let Self(field, rows) = self;
        budget::spend(row.len() * (1 + rows.len()) / 8);
        for (k, other) in rows.iter() {
            if let factor @ 1.. = row[*k] {
                row.iter_mut().zip(other).for_each(|(x, y)| *x = field.sub(x, &field.mul(&factor, y)));
            }
        }
        let Some(k) = row.iter().position(|&x| x != 0) else { return false };
        let scale = field.reciprocal(row[k]);
        rows.push((k, row.iter().map(|x| field.mul(x, &scale)).collect()));
        true
    }
}

fn wick(s: Rows, t: Rows) -> Vec<(Sign, [Rows; 2])> {
    members(s ^ t).enumerate().map(|(k, i)| (Sign::of_parity(k), [s ^ 1 << i, t ^ 1 << i])).collect()
}

/// Returns a basis of the relations among monomials that all hold each row equally often.
fn of_block(monomials: &[Monomial], n: usize, generic: &mut Pfaffians<Polynomials>) -> Result<Vec<Relation>> {
    let (test, count) = (Residues::pair()[0], monomials.len());
    let (field, position) = (test.field, FxHashMap::from_iter(monomials.iter().zip(0..)));
    let (mut values, mut span) = (Span(field, Vec::new()), Span(field, Vec::new()));
    for point in 0.. {
        let mut at = Pfaffians::new(&field, n, (0..).map(|k: usize| test.arbitrary((point, k))));
        let value = |monomial: &Monomial| {
            monomial.iter().fold(field.one(), |product, &rows| field.mul(&product, &at.get(rows)))
        };
        if !values.grows(monomials.iter().map(value).collect()) {
            break;
        }
    }
    let mut candidates = Vec::new();
    for (monomial, (p, q)) in monomials.iter().flat_map(|m| upper_pairs(m.len()).map(move |pair| (m, pair))) {
        // Each relation is met at its first term.
        let (differ, rest) =
            (monomial[p] ^ monomial[q], (0..monomial.len()).filter(|&k| k != p && k != q).map(|k| monomial[k]));
        let first = differ & differ.wrapping_neg();
        candidates.extend(
            (differ.count_ones() >= 4).then(|| (monomial[p] ^ first, monomial[q] ^ first, Vec::from_iter(rest))),
        );
    }
    candidates.sort_by_key(|(s, t, _)| (s ^ t).count_ones());
    let mut basis = Vec::new();
    for (s, t, rest) in candidates {
        let times_rest = |&(sign, pair): &(Sign, [Rows; 2])| {
            let mut monomial = [&pair[..], &rest].concat();
            monomial.sort_unstable_by(|a, b| b.cmp(a));
            (sign, monomial)
        };
        let (relation, mut row) = (Relation::from_iter(wick(s, t).iter().map(times_rest)), vec![0; count]);
        relation.iter().for_each(|(sign, monomial)| row[position[monomial]] = field.integer(sign.value()));
        if basis.len() + values.1.len() < count && span.grows(row) {
            let terms: Vec<(Sign, [Polynomial; 2])> =
                wick(s, t).into_iter().map(|(sign, pair)| (sign, pair.map(|rows| generic.get(rows)))).collect();
            if !generic.ring.is_zero(&generic.ring.dot(terms.iter().map(|(sign, [a, b])| (*sign, a, b)))) {
                return Err(Error::internal("a relation among sub-Pfaffians does not hold"));
            }
            basis.push(relation);
        }
    }
    (basis.len() + values.1.len() == count)
        .then_some(basis)
        .ok_or_else(|| Error::internal("a relation among sub-Pfaffians is missing"))
}

/// Returns a basis of the relations of up to some degree among all sub-Pfaffians of a generic skew matrix. Each is 0.
///
/// ```
/// let plucker = pfaff::identities::relations("A", 4, 2)?[0].to_string();
/// assert_eq!(plucker, "pf(A) - pf(A, 1, 2)*pf(A, 3, 4) + pf(A, 1, 3)*pf(A, 2, 4) - pf(A, 1, 4)*pf(A, 2, 3)");
/// # Ok::<(), pfaff::Error>(())
/// ```
pub fn relations(name: &str, size: usize, degree: usize) -> Result<Vec<Expr>> {
    if size > MAX_SIZE || degree > 100 {
        return Err(Error::limit(format!("relations are found up to the limits of {MAX_SIZE} rows and of degree 100")));
    }
    budget::guard(|| {
        let sets = Vec::from_iter((0..1 << size).filter(|rows: &Rows| rows.count_ones().is_multiple_of(2)));
        let count = (0..degree).fold(1.0, |count, k| count * (sets.len() + k) as f64 / (k + 1) as f64);
        budget::check_terms((count * degree as f64) as usize);
        let longer = |monomial: &Monomial| {
            Vec::from_iter(
                sets.iter()
                    .take_while(|&rows| monomial.last().is_none_or(|last| rows <= last))
                    .map(|&rows| [&monomial[..], &[rows]].concat()),
            )
        };
        let mut blocks = BTreeMap::<_, Vec<Monomial>>::new();
        for monomial in (0..degree).fold(vec![Vec::new()], |all, _| all.iter().flat_map(longer).collect()) {
            let weights = Vec::from_iter((0..size).map(|i| monomial.iter().filter(|&rows| rows >> i & 1 == 1).count()));
            blocks.entry((weights.iter().sum::<usize>(), std::cmp::Reverse(weights))).or_default().push(monomial);
        }
        let ring = Polynomials::new(upper_pairs(size).map(|(i, j)| format!("a{i}_{j}")));
        let (mut generic, mut all) = (Pfaffians::new(&ring, size, ring.variables()), Vec::new());
        for block in blocks.values().filter(|block| block.len() > 1) {
            all.extend(of_block(block, size, &mut generic)?.into_iter().map(|relation| written(relation, name, size)));
        }
        Ok(all)
    })
}

/// Returns the sum with its longest sub-Pfaffian first, and a plus there.
fn written(relation: Relation, name: &str, size: usize) -> Expr {
    let factors = |monomial: &Monomial| {
        let mut lists =
            Vec::from_iter(monomial.iter().filter(|&&rows| rows != 0).map(|&rows| Vec::from_iter(members(rows))));
        lists.sort();
        lists
    };
    let mut terms = Vec::from_iter(relation.iter().map(|(sign, monomial)| (factors(monomial), *sign)));
    terms.sort_by_key(|(lists, _)| (lists.len(), lists.clone()));
    let pfaffian = |rows: &Vec<usize>| {
        let indices = rows.iter().filter(|_| rows.len() < size).map(|&i| Expr::from(i as i64 + 1));
        Expr::unknown("pf", [Expr::symbol(name)].into_iter().chain(indices))
    };
    Expr::sum(
        terms.iter().map(|(lists, sign)| Expr::product(lists.iter().map(pfaffian)) * (*sign * terms[0].1).value()),
    )
}
