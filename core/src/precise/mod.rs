//! Results of floats with all their digits, where one elimination in doubles would lose them.
//!
//! A job runs twice in the same longer floats, once with every number shaken. If the runs agree the result stands, and
//! else the floats grow: pairs of doubles, then up to 4,000 bits. What is exactly zero is settled modulo a prime.
//!
//! | File | Holds |
//! |---|---|
//! | `doubles` | the first attempt at each job, with its estimate of the error |
//! | `entry`, `problem` | the exact entries, and each job on them |
//! | `zeros` | the test modulo a prime |
//! | `pair`, `long`, `number`, `arithmetic` | the longer floats |
//! | `in_ring` | the way here from the calls for any ring |

mod arithmetic;
mod binary;
pub mod doubles;
mod entry;
pub(crate) mod in_ring;
mod long;
mod number;
mod pair;
mod problem;
mod zeros;

use num_complex::Complex64;

use self::arithmetic::{Run, SHAKE};
pub use self::binary::Binary;
pub use self::entry::Entry;
use self::long::Long;
use self::number::{Number, Real, Wide};
use self::pair::Pair;
pub use self::problem::Problem;
use self::zeros::Zeros;
use crate::matrix::condition::{Estimated, is_right};
use crate::matrix::job::Job;
use crate::matrix::sparse::Sparse;
use crate::matrix::tolerance::check_finite;
use crate::pfaffian::Symplectic;
use crate::ring::{Float, Scaled};
use crate::{Error, Matrix, Result, Setting, budget};

/// The bits in which two runs must agree for a result in doubles. The plain run has `SHAKE` more.
const DOUBLE: i64 = 44;
/// A part of a value is noise, and becomes 0, unless it exceeds the difference of the runs by so many bits.
const NOISE: f64 = 12.0;

/// The second run of a job takes this multiple of the matrix. What a cancellation leaves is a few last places, which two
/// runs could share by chance; with this factor between them they cannot.
const STRETCH: f64 = 1.012_345_678_901_234_5;

/// The longest floats.
type Longest = Long<65>;

/// A value that two runs agree on.
#[derive(Clone)]
pub struct Approximation {
    pub parts: [Binary; 2],
    /// It errs by less than 2 to this power.
    pub error: f64,
}

impl Approximation {
    fn zero() -> Self {
        Self { parts: Default::default(), error: f64::NEG_INFINITY }
    }

    fn new(mut parts: [Binary; 2], difference: f64) -> Self {
        for part in &mut parts {
            if ((part.mantissa.bits() as i64 + part.exponent) as f64) < difference + NOISE {
                *part = Binary::default();
            }
        }
        Self { parts, error: difference + 4.0 }
    }

    fn rounded<T: Float>(&self) -> Scaled<T> {
        Scaled::<Complex64>::from_parts(self.parts.each_ref().map(Binary::rounded)).narrowed()
    }
}

/// The values of a job.
pub struct Agreed {
    pub values: Vec<Approximation>,
    /// The bits that were lost on the way.
    loss: f64,
}

/// One length of floats.
struct Level {
    bits: i64,
    attempt: fn(&Problem, &Zeros, i64) -> Result<Option<Agreed>>,
}

impl Level {
    const fn new<R: Real>() -> Self {
        Self { bits: R::BITS, attempt: attempt::<R, 2> }
    }
}

const LEVELS: [Level; 5] = [
    Level { bits: Pair::BITS, attempt: in_pairs },
    Level::new::<Long<5>>(),
    Level::new::<Long<9>>(),
    Level::new::<Long<17>>(),
    Level::new::<Longest>(),
];

fn in_pairs(problem: &Problem, zeros: &Zeros, bits: i64) -> Result<Option<Agreed>> {
    if !problem.suits_pairs() {
        Ok(None)
    } else if problem.is_real() {
        attempt::<Pair, 1>(problem, zeros, bits)
    } else {
        attempt::<Pair, 2>(problem, zeros, bits)
    }
}

/// Returns the values if a plain and a shaken run agree in so many bits.
fn attempt<R: Real, const PARTS: usize>(problem: &Problem, zeros: &Zeros, bits: i64) -> Result<Option<Agreed>> {
    problem.check_room::<R, PARTS>()?;
    budget::stage("raising the precision");
    let run = |&is_shaken: &bool| problem.values(&Run::<R, PARTS>::new(is_shaken), zeros.is_singular);
    let runs = budget::map(problem.is_large(), &[false, true], run).into_iter().collect::<Result<Vec<_>>>()?;
    let [Some(plain), Some(shaken)] = &runs[..] else { return Ok(None) };
    let largest = plain.iter().map(Wide::bits).fold(f64::NEG_INFINITY, f64::max);
    let mut agreed = Agreed { values: Vec::with_capacity(plain.len()), loss: 0.0 };
    let unstretched = |k| Number::of_float(STRETCH.into(), 0).power(-problem.job.degree(problem.size, k));
    let common = unstretched(0);
    for (k, (x, y)) in plain.iter().zip(shaken).enumerate() {
        if zeros.holds(k) {
            agreed.values.push(Approximation::zero());
            continue;
        }
        let factor = if problem.job.is_polynomial() { unstretched(k) } else { common };
        let difference = x.minus(&y.times(&factor)).bits();
        let relative = difference - if problem.job.is_polynomial() { x.bits() } else { largest };
        if relative.is_nan() || relative > -bits as f64 {
            return Ok(None);
        }
        agreed.loss = agreed.loss.max(relative + (R::BITS - SHAKE) as f64);
        agreed.values.push(Approximation::new(x.binary(), difference));
    }
    Ok(Some(agreed))
}

fn levels(bits: i64) -> impl Iterator<Item = &'static Level> {
    LEVELS.iter().filter(move |level| level.bits - SHAKE > bits)
}

impl Problem {
    fn raise(&self, zeros: &Zeros, bits: i64) -> Result<Option<Agreed>> {
        if !self.job.is_polynomial() && zeros.holds(0) {
            let count = if self.job.is_square() { self.size * self.size } else { 1 };
            return Ok(Some(Agreed { values: vec![Approximation::zero(); count], loss: 0.0 }));
        }
        levels(bits).find_map(|level| (level.attempt)(self, zeros, bits).transpose()).transpose()
    }

    /// Returns the values to so many bits, or `None` if the longest floats are too short for that.
    pub fn to_bits(&self, bits: i64) -> Result<Option<Agreed>> {
        self.raise(&self.zeros()?, bits)
    }

    /// Returns the values in doubles, or `None` if the longest floats are too short.
    ///
    /// A first attempt stands if it is only in doubt about values that are zero.
    pub fn in_doubles<T: Float>(&self, first: Option<Estimated<T>>) -> Result<Option<Vec<Scaled<T>>>> {
        let zeros = self.zeros()?;
        if let Some(Estimated { values, errors }) = first.filter(|_| self.job.is_polynomial())
            && errors.iter().enumerate().all(|(k, &error)| is_right(error) || zeros.holds(k))
        {
            let cleared = |(k, x)| if zeros.holds(k) { T::ZERO.into() } else { x };
            return Ok(Some(values.into_iter().enumerate().map(cleared).collect()));
        }
        let Some(agreed) = self.raise(&zeros, DOUBLE)? else { return Ok(None) };
        // A polynomial and a singular adjugate also lose bits that the entries are not to blame for.
        if !self.job.is_polynomial() && !zeros.is_singular && !is_right(f64::EPSILON * agreed.loss.exp2()) {
            budget::warn(
                "the matrix is ill-conditioned: the result is right for these entries, and depends on their last digits"
                    .into(),
            );
        }
        Ok(Some(agreed.values.iter().map(Approximation::rounded).collect()))
    }
}

/// Returns the values to so many bits, for entries that can only be approximated. Nothing is then known to be zero.
///
/// `problem` takes the bits that its entries need.
pub fn of_approximations(problem: impl Fn(i64) -> Result<Option<Problem>>, bits: i64) -> Result<Option<Agreed>> {
    for level in levels(bits) {
        if let Some(problem) = problem(level.bits)?
            && let Some(agreed) = (level.attempt)(&problem, &Zeros::default(), bits)?
        {
            return Ok(Some(agreed));
        }
    }
    Ok(None)
}

/// Returns the values of a job for what the floats store.
pub(crate) fn of_stored<T: Float>(
    job: Job,
    symplectic: Symplectic,
    a: &Matrix<T>,
    first: Option<Estimated<T>>,
) -> Result<Vec<Scaled<T>>> {
    check_finite(a)?;
    let too_long = || {
        Error::limit(format!("the matrix is so ill-conditioned that {} bits leave no digit", Longest::BITS))
            .with_cure("§ takes the entries as fractions", &[Setting::Exact])
    };
    Problem::new(job, symplectic, &stored(a)?)?.in_doubles(first)?.ok_or_else(too_long)
}

/// Returns the values that finite floats store.
pub fn stored<T: Float>(a: &Matrix<T>) -> Result<Sparse<Entry>> {
    // The list grows by doubling, and its skew part or its double follows.
    crate::memory::check_room(4 * size_of::<(usize, usize, Entry)>() * a.entries().len())?;
    Ok(Sparse::of_dense(a, |x| *x == T::ZERO).stored())
}
