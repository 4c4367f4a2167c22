//! The terms of sparse polynomials modulo one prime, from their values, after van der Hoeven and Lecerf.
//!
//! Values at the powers of an r-th root of unity give, by one Fourier transform, the sums of the terms in r random
//! buckets. With some variables scaled by another root of unity, a term that is alone in its bucket shows its exponents
//! as a discrete logarithm. Each term that is found leaves its bucket in the other rounds too, which frees more terms.
//! So t terms cost a few t values, whatever their degree.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget;
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::ring::word::scramble;

/// The exponents of a group of variables are the digits of a number of this many bits.
pub(super) const BITS: u32 = 40;
/// Older rounds are so crowded that they are not worth their upkeep.
const ROUNDS_KEPT: usize = 5;
/// The least and the most points that one thread takes at a time.
const CHUNK: (usize, usize) = (32, 128);

/// Returns the values of each output at the points, or `None` if one of them is unlucky.
pub(crate) type BlackBox<'a> = dyn Fn(Montgomery, &[Vec<u64>]) -> Option<Vec<Vec<u64>>> + Sync + 'a;

/// The coefficients by output and by exponents.
pub(super) type Terms = FxHashMap<(usize, Vec<u32>), u64>;

/// The place of a variable's exponent in the number of its group.
struct Digit {
    variable: usize,
    radix: u64,
    group: usize,
    weight: u64,
}

struct Round {
    size: usize,
    /// A term with the exponents e lies in the bucket Σ e · steps.
    steps: Vec<usize>,
    /// The powers of each variable's random value.
    powers: Vec<Vec<u64>>,
    /// By output and bucket: the plain sum, and the sum with each group scaled.
    sums: Vec<u64>,
    /// A false term is undone by another round, and must then not be found again.
    found: FxHashSet<(usize, Vec<u32>)>,
}

pub(super) struct Peeler<'a> {
    field: Montgomery,
    digits: Vec<Digit>,
    sets: usize,
    outputs: usize,
    black_box: &'a BlackBox<'a>,
    /// The root of unity of the order 2^`BITS` to the powers j · 32^k, by k and j.
    roots: Vec<[u64; 32]>,
}

impl<'a> Peeler<'a> {
    /// Takes the variables with bounds on their degrees.
    pub(super) fn new(field: Montgomery, bounds: &[(usize, u32)], outputs: usize, black_box: &'a BlackBox) -> Self {
        let (mut digits, mut sets, mut weight) = (Vec::new(), 1, u64::MAX);
        for &(variable, bound) in bounds {
            let radix = u64::from(bound) + 1;
            if weight.saturating_mul(radix) > 1 << BITS {
                (sets, weight) = (sets + 1, 1);
            }
            digits.push(Digit { variable, radix, group: sets - 1, weight });
            weight *= radix;
        }
        let mut base = field.root_of_unity(BITS);
        let table = |_| {
            let mut power = field.one();
            let row = std::array::from_fn(|_| {
                let next = field.mul(&power, &base);
                std::mem::replace(&mut power, next)
            });
            base = power;
            row
        };
        Self { field, digits, sets, outputs, black_box, roots: (0..BITS / 5).map(table).collect() }
    }

    fn root(&self, exponent: u64) -> u64 {
        let digit = |(k, row): (usize, &[u64; 32])| row[(exponent >> (5 * k)) as usize % 32];
        self.roots.iter().enumerate().map(digit).reduce(|a, b| self.field.mul(&a, &b)).unwrap_or(0)
    }

    /// Returns the exponent with a = b · root(exponent), five bits at a time.
    fn logarithm(&self, a: u64, b: u64) -> Option<u64> {
        let (field, top) = (&self.field, self.roots.last()?);
        let climb = |x: u64| (0..5).fold(x, |x, _| field.mul(&x, &x));
        let mut ladder = [(a, b); BITS as usize / 5 + 1];
        (1..ladder.len()).for_each(|k| ladder[k] = (climb(ladder[k - 1].0), climb(ladder[k - 1].1)));
        let mut rungs = ladder.iter().enumerate().rev();
        rungs.next().filter(|(_, pair)| pair.0 == pair.1)?;
        rungs.zip(0..).try_fold(0, |known: u64, ((height, (a, b)), place)| {
            let b = field.mul(b, &self.root(known << (5 * height)));
            Some(known | (top.iter().position(|unit| field.mul(&b, unit) == *a)? as u64) << (5 * place))
        })
    }

    /// Returns `None` if the black box fails, or is no polynomial within the bounds.
    ///
    /// `batch` is the number of values that cost no more than one, so no round need be smaller.
    pub(super) fn terms(&self, batch: usize) -> Option<Terms> {
        let (mut terms, mut rounds) = (Terms::default(), VecDeque::new());
        let most = self.digits.iter().fold(1_usize, |count, digit| count.saturating_mul(digit.radix as usize));
        let first = 2 * u64::from((batch / self.sets).clamp(1, most).ilog2());
        for (number, size) in (first..80).map(|k| (k, 1_usize << (k / 2))).take_while(|round| round.1 / 256 < most) {
            budget::check_terms(size * self.sets * self.outputs / 2);
            let mut round = self.round(size, scramble(number ^ self.field.modulus()))?;
            terms.iter().for_each(|(term, c)| _ = self.remove(&mut round, term, *c));
            let is_empty = |round: &Round| round.sums.iter().all(|&x| x == 0);
            rounds.drain(..(rounds.len() + 1).saturating_sub(ROUNDS_KEPT));
            let mut open = Vec::from_iter((0..size * self.outputs).map(|bucket| (rounds.len(), bucket)));
            rounds.push_back(round);
            while let Some((k, bucket)) = open.pop() {
                let Some((term, c)) = self.alone_in(&mut rounds[k], bucket) else { continue };
                open.extend(rounds.iter_mut().enumerate().map(|(k, round)| (k, self.remove(round, &term, c))));
                let sum = terms.entry(term).or_insert(0);
                *sum = self.field.add(sum, &c);
            }
            if (rounds.len() > 1 || self.digits.is_empty()) && rounds.iter().all(is_empty) {
                terms.retain(|_, c| *c != 0);
                return Some(terms);
            }
        }
        None
    }

    fn round(&self, size: usize, seed: u64) -> Option<Round> {
        let (field, unit) = (self.field, (1 << BITS) / size as u64);
        let draw = |k: usize| scramble(seed.wrapping_add(k as u64));
        let steps = Vec::from_iter((0..self.digits.len()).map(|k| draw(2 * k) as usize % size));
        let powers_of = |x: u64, count| {
            Vec::from_iter(std::iter::successors(Some(field.one()), |power| Some(field.mul(power, &x))).take(count))
        };
        let powers: Vec<_> = self
            .digits
            .iter()
            .enumerate()
            .map(|(k, digit)| powers_of(field.of_word(draw(2 * k + 1)), digit.radix as usize + 1))
            .collect();
        let (circle, length) =
            (powers_of(self.root(unit), size), self.digits.iter().map(|digit| digit.variable + 1).max().unwrap_or(0));
        let start = |set: usize| {
            let scaled = |(digit, powers): (&Digit, &Vec<u64>)| {
                field.mul(&powers[1], &self.root(if digit.group == set { digit.weight } else { 0 }))
            };
            Vec::from_iter(self.digits.iter().zip(&powers).map(scaled))
        };
        let starts = Vec::from_iter((0..self.sets).map(start));
        let point = |k: usize| {
            let mut point = vec![field.one(); length];
            for ((digit, x), step) in self.digits.iter().zip(&starts[k / size]).zip(&steps) {
                point[digit.variable] = field.mul(x, &circle[(step * k) & (size - 1)]);
            }
            point
        };
        let count = size * self.sets;
        let chunk = (count / 4).next_power_of_two().clamp(CHUNK.0, CHUNK.1);
        let firsts = Vec::from_iter((0..count).step_by(chunk));
        budget::spend(count * (self.digits.len() + 20 * self.outputs));
        let of_chunk =
            |&first: &usize| (self.black_box)(field, &Vec::from_iter((first..count.min(first + chunk)).map(point)));
        let chunks = budget::map(true, &firsts, of_chunk).into_iter().collect::<Option<Vec<_>>>()?;
        let (mut sums, scale) = (vec![0; count * self.outputs], field.reciprocal(field.of_word(size as u64)));
        for output in 0..self.outputs {
            let mut values = Vec::from_iter(chunks.iter().flat_map(|chunk| &chunk[output]).copied());
            for (set, values) in values.chunks_mut(size).enumerate() {
                transform(&field, values, &circle);
                for bucket in 0..size {
                    sums[(output * size + bucket) * self.sets + set] =
                        field.mul(&values[(size - bucket) % size], &scale);
                }
            }
        }
        Some(Round { size, steps, powers, sums, found: FxHashSet::default() })
    }

    /// Returns the bucket of a monomial, and its value at the round's random point.
    fn place(&self, round: &Round, (output, exponents): &(usize, Vec<u32>)) -> (usize, u64) {
        let (mut bucket, mut value) = (0, self.field.one());
        for (k, &e) in exponents.iter().enumerate().filter(|pair| *pair.1 > 0) {
            (bucket, value) =
                (bucket + round.steps[k] * e as usize, self.field.mul(&value, &round.powers[k][e as usize]));
        }
        (output * round.size + bucket % round.size, value)
    }

    /// Takes a term out of its bucket, and returns that bucket.
    fn remove(&self, round: &mut Round, term: &(usize, Vec<u32>), c: u64) -> usize {
        let ((bucket, value), field) = (self.place(round, term), &self.field);
        for (set, sum) in round.sums[bucket * self.sets..][..self.sets].iter_mut().enumerate() {
            let group = self.digits.iter().zip(&term.1).filter(|pair| pair.0.group == set);
            let scale = self.root(group.map(|(digit, &e)| digit.weight * u64::from(e)).sum());
            *sum = field.sub(sum, &field.mul(&field.mul(&c, &value), &scale));
        }
        bucket
    }

    /// Returns the term that is all there is in a bucket.
    fn alone_in(&self, round: &mut Round, bucket: usize) -> Option<((usize, Vec<u32>), u64)> {
        let (&plain, scaled) =
            round.sums[bucket * self.sets..][..self.sets].split_first().filter(|sums| *sums.0 != 0)?;
        budget::spend(30);
        let numbers = scaled.iter().map(|&sum| self.logarithm(sum, plain)).collect::<Option<Vec<u64>>>()?;
        let exponents = self.digits.iter().map(|digit| (numbers[digit.group - 1] / digit.weight % digit.radix) as u32);
        let term = (bucket / round.size, exponents.collect());
        let (own, value) = self.place(round, &term);
        (own == bucket && round.found.insert(term.clone()))
            .then(|| (term, self.field.mul(&plain, &self.field.reciprocal(value))))
    }
}

/// Replaces the values by their Fourier transform, given the powers of the root of unity.
fn transform(field: &Montgomery, values: &mut [u64], circle: &[u64]) {
    let (n, bits) = (values.len(), values.len().ilog2());
    for level in (0..bits).rev() {
        for block in values.chunks_mut(2 << level) {
            let (low, high) = block.split_at_mut(1 << level);
            for ((a, b), root) in low.iter_mut().zip(high).zip(circle.iter().step_by(n >> (level + 1))) {
                (*a, *b) = (field.add(a, b), field.mul(&field.sub(a, b), root));
            }
        }
    }
    let mirrored = (1..n).map(|k| (k, k.reverse_bits() >> (usize::BITS - bits)));
    mirrored.filter(|(k, image)| k < image).for_each(|(k, image)| values.swap(k, image));
}
