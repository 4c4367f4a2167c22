//! Faddeev-LeVerrier with polynomials as the ring writes out the generic Pfaffian.

use pfaff::poly::Polynomials;
use pfaff::{SkewMatrix, pfaffian};

fn main() -> pfaff::Result<()> {
    let n = 6;
    let pairs = (1..=n).flat_map(|i| (i + 1..=n).map(move |j| format!("a{i}{j}")));
    let ring = Polynomials::new(pairs);
    let mut entries = ring.variables().into_iter();
    let a = SkewMatrix::from_upper(&ring, n, |_, _| entries.next().expect("one variable for each pair"));
    println!("{}", ring.to_expr(&pfaffian::faddeev(&ring, &a)?));
    Ok(())
}
