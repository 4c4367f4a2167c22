//! A rational program on lanes of residues, which share the cost of each inverse.

use smallvec::SmallVec;

use super::{Numbers, by_squaring, no_value};
use crate::expr::tree::Kind;
use crate::expr::{Expr, Function};
use crate::program::Program;
use crate::ring::montgomery::Montgomery;
use crate::ring::{Ring, Sign};
use crate::{Result, budget};

const WIDTH: usize = 32;
/// So many sums of two words each stay in the registers of the processor.
const BLOCK: usize = 4;

struct Modular(Montgomery);

impl Numbers for Modular {
    type Value = [u64; WIDTH];

    fn leaf(&self, e: &Expr) -> Result<Self::Value> {
        match e.kind() {
            Kind::Number(q) => Ok([self.0.of_fraction(q); WIDTH]),
            Kind::ImaginaryUnit => Ok([self.0.root_of_unity(2); WIDTH]),
            _ => Err(no_value(e)),
        }
    }

    #[inline(always)]
    fn sum_of_products<'a>(
        &self,
        terms: impl Iterator<Item = (Sign, &'a Self::Value, &'a Self::Value)>,
    ) -> Self::Value {
        let (field, terms) = (&self.0, SmallVec::<[_; 16]>::from_iter(terms));
        let mut values = [0; WIDTH];
        for (block, values) in values.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
            let mut sums = [0; BLOCK];
            for &(sign, a, b) in &terms {
                let [a, b] = [a, b].map(|x| &x.as_chunks::<BLOCK>().0[block]);
                for lane in 0..BLOCK {
                    let a = if sign == Sign::Plus { a[lane] } else { field.modulus() - a[lane] };
                    sums[lane] = field.accumulate(sums[lane], a, b[lane]);
                }
            }
            for lane in 0..BLOCK {
                values[lane] = field.reduced(sums[lane]);
            }
        }
        values
    }

    fn raised(&self, a: &Self::Value, k: i32) -> Self::Value {
        let mut power =
            by_squaring(a, k.unsigned_abs(), |a, b| std::array::from_fn(|lane| self.0.mul(&a[lane], &b[lane])));
        if k < 0 {
            self.0.invert_all(&mut power);
        }
        power
    }

    fn nth_root(&self, _: &Self::Value, _: u32) -> Self::Value {
        unreachable!("roots are variables of a rational program")
    }

    fn function(&self, _: Function, _: &Self::Value) -> Self::Value {
        unreachable!("functions are variables of a rational program")
    }
}

impl Program {
    pub(crate) const RESIDUES_AT_ONCE: usize = WIDTH;

    /// Returns the values of each output at the points, for a program whose variables are its [atoms](crate::program::Recorder::atoms).
    ///
    /// Variable k is entry `entries[k]` of a point. The prime must be 1 modulo 4.
    pub(crate) fn residues(&self, field: Montgomery, entries: &[usize], points: &[Vec<u64>]) -> Vec<Vec<u64>> {
        let mut machine = budget::or_stop(self.start(Modular(field)));
        let mut values = vec![Vec::with_capacity(points.len()); self.outputs.len()];
        budget::spend(self.cost() * points.len().next_multiple_of(WIDTH) / 8);
        for row in points.chunks(WIDTH) {
            for (lane, point) in row.iter().enumerate() {
                machine.variables().iter_mut().zip(entries).for_each(|(variable, &k)| variable[lane] = point[k]);
            }
            machine.run();
            values.iter_mut().enumerate().for_each(|(k, all)| all.extend(&machine.output(k)[..row.len()]));
        }
        values
    }
}
