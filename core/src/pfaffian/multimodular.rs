//! The exact Pfaffian of integers and fractions, from its residues modulo many primes.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::kernel::Residues;
use super::prime::Layout;
use super::remainders::recombine;
use crate::budget;
use crate::error::{Error, Result};
use crate::matrix::SkewMatrix;
use crate::matrix::sparse::SparseSkew;
use crate::ring::int::Int;
use crate::ring::rat::Rat;
use crate::ring::word::primes_below;
use crate::ring::{Integers, Scaled, vectorized};

/// The share of n³, and the words of the entries, that take about as long as one step of the budget.
const CUBES_IN_A_STEP: usize = 2000;
const WORDS_IN_A_STEP: usize = 4;

/// Returns the Pfaffian of integers. Enough primes are taken for Hadamard's bound, so the result is certain.
///
/// A sparse matrix is ordered for little fill. The result does not depend on the number of threads.
pub fn multimodular(a: &SkewMatrix<BigInt>) -> Result<BigInt> {
    let a = SparseSkew::of_upper(a.map(|x| Int::from(x.clone())).entries(), a.size(), Int::is_zero);
    budget::guard(|| Ok(integer(&a)?.big().into_owned()))
}

/// Returns the Pfaffian of fractions: [`multimodular`] after the denominators are cleared.
pub fn multimodular_rational(a: &SkewMatrix<BigRational>) -> Result<BigRational> {
    let a = SparseSkew::of_upper(a.map(|x| Rat::from(x.clone())).entries(), a.size(), Rat::is_zero);
    budget::guard(|| Ok(rational(&a, integer)?.big()))
}

/// Returns the Pfaffian of fractions from that of an integer multiple: L A, or D A D where that is smaller.
pub fn rational(a: &SparseSkew<Rat>, pfaffian: impl Fn(&SparseSkew<Int>) -> Result<Int>) -> Result<Rat> {
    let mut rows = vec![Int::ONE; a.size];
    a.upper.iter().for_each(|(i, _, x)| rows[*i] = rows[*i].lcm(&x.den));
    let (m, bits_of_rows) = (a.size as u64 / 2, rows.iter().map(Int::bits).sum::<u64>());
    let common = rows.iter().try_fold(Int::ONE, |lcm, d| Some(lcm.lcm(d)).filter(|lcm| lcm.bits() * m <= bits_of_rows));
    let cleared = |(i, j, x): &(usize, usize, Rat)| match &common {
        Some(lcm) => (*i, *j, &x.num * &(lcm / &x.den)),
        None => (*i, *j, &(&x.num * &(&rows[*i] / &x.den)) * &rows[*j]),
    };
    let numerator = pfaffian(&SparseSkew { size: a.size, upper: a.upper.iter().map(cleared).collect() })?;
    let denominator =
        common.map_or_else(|| rows.iter().fold(Int::ONE, |product, d| &product * d), |lcm| lcm.pow(m as u32));
    Ok(Rat::new(numerator, denominator))
}

/// Returns the Pfaffian of integers by the cheaper way: a few rows of long numbers are best eliminated directly.
pub fn cheapest(a: &SparseSkew<Int>) -> Result<Int> {
    let bits = a.upper.iter().map(|entry| entry.2.bits()).max().unwrap_or(0);
    if a.size > 24 || a.size > 6 && bits < 2000 {
        return integer(a);
    }
    Ok(super::fraction_free(&Integers, &a.map(|x| x.big().into_owned()).to_dense(&Integers))?.into())
}

pub fn integer(a: &SparseSkew<Int>) -> Result<Int> {
    let n = a.size;
    if n % 2 == 1 || n == 0 {
        return Ok(i64::from(n == 0).into());
    }
    let layout = Layout::new(a);
    let bound = match layout {
        Layout::Singular => return Ok(Int::ZERO),
        Layout::Dense => Residues::prime_bound(n),
        Layout::Sparse(_) => Residues::largest_bound(),
    };
    let primes = enough_primes(bound, hadamard_bits(a))?;
    budget::spend(primes.len().saturating_mul(work_for_a_prime(a, &layout)));
    let small: Option<Vec<f64>> = a.upper.iter().map(|(_, _, x)| (x.bits() <= 52).then(|| x.to_f64())).collect();

    budget::stage("residues");
    let batch = |primes: &&[u64]| {
        let (mut values, mut work) = (Vec::new(), Vec::new());
        let residue = |&p: &u64| {
            let arithmetic = Residues::new(p);
            match &small {
                Some(small) => values.clone_from(small),
                None => values = a.upper.iter().map(|entry| entry.2.residue(p) as f64).collect(),
            }
            vectorized(
                #[inline(always)]
                || arithmetic.reduce(&mut values),
            );
            vec![layout.pfaffian(&arithmetic, (a, &values), &mut work, false) as f64]
        };
        primes.iter().map(residue).collect::<Vec<_>>()
    };
    let batches: Vec<&[u64]> = primes.chunks(8).collect();
    Ok(recombine(&primes, &budget::map(n >= 48, &batches, batch).concat()).remove(0))
}

/// Returns the work of reducing the entries and of a dense elimination. A sparse one counts its own steps.
fn work_for_a_prime(a: &SparseSkew<Int>, layout: &Layout) -> usize {
    let words: u64 = a.upper.iter().map(|entry| entry.2.bits() / 64).sum();
    let elimination = if matches!(layout, Layout::Dense) { a.size.pow(3) / CUBES_IN_A_STEP } else { 0 };
    words as usize / WORDS_IN_A_STEP + elimination
}

/// Returns an upper bound on log₂ |Pf A|, from Pf² = det ≤ the product of the lengths of the rows.
fn hadamard_bits(a: &SparseSkew<Int>) -> f64 {
    let mut longest = vec![0; a.size];
    a.upper.iter().for_each(|(i, j, x)| [*i, *j].into_iter().for_each(|k| longest[k] = x.bits().max(longest[k])));
    let mut squares = vec![0.0; a.size];
    for (i, j, x) in &a.upper {
        for k in [*i, *j] {
            let relative = match x {
                Int::Small(x) if longest[k] < 63 => *x as f64 / (1_u64 << longest[k]) as f64,
                _ => Scaled::of_rational(&x.big().into_owned().into()).shifted(-(longest[k] as i64)).value(),
            };
            squares[k] += relative * relative;
        }
    }
    // The margin is far above the rounding error of these sums.
    let row_bits = squares.iter().zip(longest).map(|(sum, bits): (&f64, u64)| sum.max(0.25).log2() / 2.0 + bits as f64);
    row_bits.sum::<f64>() / 2.0 * (1.0 + 1e-6) + 1.0
}

/// Returns primes below `bound` whose product exceeds four times 2^`bits`.
fn enough_primes(bound: u64, bits: f64) -> Result<Vec<u64>> {
    let (mut primes, mut missing) = (Vec::new(), bits + 2.0);
    for p in primes_below(bound) {
        primes.push(p);
        missing -= (p as f64).log2();
        if missing < 0.0 {
            return Ok(primes);
        }
    }
    Err(Error::limit(format!("the Pfaffian may have {bits:.0} bits, more than the primes at hand can determine"))
        .with_help("use the algorithm fraction-free"))
}
