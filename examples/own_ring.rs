//! A ring of your own: dual numbers a + bε with ε² = 0, whose Pfaffian carries its derivative along.

use pfaff::ring::{DivideByInteger, Ring, laws};
use pfaff::{SkewMatrix, pfaffian};

struct Duals;

impl Ring for Duals {
    type Element = (i64, i64);

    fn integer(&self, k: i64) -> (i64, i64) {
        (k, 0)
    }

    fn add(&self, a: &(i64, i64), b: &(i64, i64)) -> (i64, i64) {
        (a.0 + b.0, a.1 + b.1)
    }

    fn neg(&self, a: &(i64, i64)) -> (i64, i64) {
        (-a.0, -a.1)
    }

    fn mul(&self, a: &(i64, i64), b: &(i64, i64)) -> (i64, i64) {
        (a.0 * b.0, a.0 * b.1 + a.1 * b.0)
    }

    fn is_zero(&self, a: &(i64, i64)) -> bool {
        *a == (0, 0)
    }
}

impl DivideByInteger for Duals {
    fn divide_by_integer(&self, a: &(i64, i64), k: u32) -> Option<(i64, i64)> {
        let k = i64::from(k);
        (a.0.checked_rem(k)? == 0 && a.1 % k == 0).then(|| (a.0 / k, a.1 / k))
    }
}

fn main() -> pfaff::Result<()> {
    let samples = [(0, 1), (2, -3), (5, 0)];
    laws::check_ring(&Duals, &samples)?;
    laws::check_divide_by_integer(&Duals, &samples, 6)?;

    // The entries above the diagonal are j - i + t, at t = 0.
    let a = SkewMatrix::from_upper(&Duals, 6, |i, j| ((j - i) as i64, 1));
    let (value, slope) = pfaffian::faddeev(&Duals, &a)?;
    assert_eq!(pfaffian::matchings(&Duals, &a)?, (value, slope));
    println!("Pf = {value}, and its derivative by t is {slope}");
    Ok(())
}
