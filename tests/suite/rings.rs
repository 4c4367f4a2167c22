use pfaff::expr::ScalarField;
use pfaff::forms::{EvenForm, Exterior};
use pfaff::poly::{Polynomial, Polynomials};
use pfaff::ring::{ExactDivision, Floats, Integers, IntegersMod, PrimeField, Rationals, Ring, laws};
use pfaff::{Assumptions, BigInt, BigRational, Complex64, Result};
use proptest::prelude::*;

use crate::{expr, seeded};

#[test]
fn numbers_obey_the_laws() -> Result<()> {
    let integers: Vec<BigInt> = [0, 1, -7, i128::MAX].map(BigInt::from).into();
    laws::check_ring(&Integers, &integers)?;
    laws::check_divide_by_integer(&Integers, &integers, 6)?;
    laws::check_exact_division(&Integers, &integers)?;
    let fractions: Vec<_> = integers.iter().map(|k| BigRational::new(k.clone(), 6.into())).collect();
    laws::check_ring(&Rationals, &fractions)?;
    laws::check_field(&Rationals, &fractions)?;
    laws::check_ring(&IntegersMod::new(12)?, &integers)?;
    laws::check_field(&PrimeField::new(101)?, &integers)?;
    laws::check_ring(&Floats::new(), &[0.0, 0.5, -4.0])?;
    laws::check_field(&Floats::new(), &[Complex64::new(1.0, 1.0), Complex64::I])?;
    assert!(PrimeField::new(561).is_err());
    Ok(())
}

#[test]
fn the_checker_finds_a_broken_law() {
    let error = laws::check_ring(&Floats::new(), &[1e20, 1.0, -1e20]).unwrap_err();
    assert!(error.message().contains("fails for"));
}

#[test]
fn scalars_obey_the_laws() -> Result<()> {
    let texts = [
        "0",
        "sin(x/2)/(1 + cos(x))",
        "sqrt(x^2 + y^2) + I",
        "f(x, y)*exp(-x)",
        "log(1 + x^2) - 2^y",
        "Abs(y)/atan(x)",
    ];
    let (field, samples) = ScalarField::new(&["x", "y"], &Assumptions::new(), &texts.map(expr))?;
    laws::check_ring(&field, &samples)?;
    laws::check_field(&field, &samples)?;
    laws::check_divide_by_integer(&field, &samples, 4)?;
    laws::check_differentiate(&field, &samples, 2)
}

#[test]
fn even_forms_are_a_ring_and_d_is_a_differential() -> Result<()> {
    let (field, f) =
        ScalarField::new(&["w", "x", "y", "z"], &Assumptions::new(), &["x*y^2", "sin(w*z)", "1/(1 + x)"].map(expr))?;
    let exterior = Exterior::new(&field, 4)?;
    let term = |k: usize, indices: &[usize]| exterior.monomial(f[k].clone(), indices).unwrap();
    let even = [
        exterior.add(&term(0, &[0, 2]), &term(1, &[3, 1])),
        exterior.add(&term(2, &[]), &term(0, &[1, 2])),
        term(1, &[0, 3]),
    ];
    let samples = even.map(|form| EvenForm::try_from(form).unwrap());
    laws::check_ring(&exterior.even(), &samples)?;
    laws::check_divide_by_integer(&exterior.even(), &samples, 4)?;

    let (a, b) = (exterior.add(&term(0, &[0]), &term(1, &[2])), term(2, &[3]));
    assert!(exterior.add(&exterior.wedge(&a, &b), &exterior.wedge(&b, &a)).is_zero());
    assert!(!exterior.d(&a).is_zero() && exterior.d(&exterior.d(&a)).is_zero());
    let leibniz =
        exterior.add(&exterior.wedge(&exterior.d(&a), &b), &exterior.neg(&exterior.wedge(&a, &exterior.d(&b))));
    assert!(exterior.add(&leibniz, &exterior.neg(&exterior.d(&exterior.wedge(&a, &b)))).is_zero());
    assert!(EvenForm::try_from(a).is_err());
    Ok(())
}

fn ring() -> Polynomials {
    Polynomials::new(["x", "y", "z"])
}

/// Some coefficients spill out of a word, and some exponents out of their packed field.
fn polynomial(degree: u32) -> impl Strategy<Value = Polynomial> {
    let coefficient = prop_oneof![4 => -9_i64..10, 1 => any::<i64>()];
    prop::collection::vec((coefficient, [0..degree, 0..3, 0..3]), 1..5).prop_map(|terms| {
        let ring = ring();
        let term = |(c, exponents): &(i64, [u32; 3])| {
            ring.variables().iter().zip(exponents).fold(ring.integer(*c), |p, (x, e)| ring.mul(&p, &ring.pow(x, *e)))
        };
        terms.iter().map(term).fold(ring.zero(), |sum, term| ring.add(&sum, &term))
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn polynomials_obey_the_laws(samples in [polynomial(200), polynomial(3), polynomial(3)]) {
        laws::check_ring(&ring(), &samples).unwrap();
        laws::check_exact_division(&ring(), &samples).unwrap();
        laws::check_differentiate(&ring(), &samples, 3).unwrap();
    }

    #[test]
    fn the_gcd_holds_the_common_factor_and_divides_both([a, b, c] in [polynomial(4), polynomial(4), polynomial(4)]) {
        let ring = ring();
        let (p, q) = (ring.mul(&a, &c), ring.mul(&b, &c));
        prop_assume!(!ring.is_zero(&p) && !ring.is_zero(&q));
        let gcd = ring.gcd(&p, &q).unwrap();
        prop_assert!(ring.divide_exactly(&gcd, &c).is_some());
        let [p, q] = [p, q].map(|x| ring.divide_exactly(&x, &gcd).unwrap());
        prop_assert!(ring.equal(&ring.gcd(&p, &q).unwrap(), &ring.one()));
    }

    #[test]
    fn square_free_parts_multiply_back([a, b] in [polynomial(3), polynomial(3)]) {
        let ring = ring();
        let p = ring.mul(&a, &ring.pow(&b, 2));
        prop_assume!(!ring.is_zero(&p));
        let parts = ring.square_free(&p).unwrap();
        let product = parts.iter().fold(ring.one(), |product, (part, e)| ring.mul(&product, &ring.pow(part, *e)));
        prop_assert!(ring.to_expr(&ring.divide_exactly(&p, &product).unwrap()).symbols().is_empty());
        let repeated = parts.iter().fold(ring.one(), |product, (part, e)| ring.mul(&product, &ring.pow(part, e / 2)));
        prop_assert!(ring.divide_exactly(&repeated, &b).is_some());
    }
}

#[test]
fn a_scalar_of_another_field_is_an_error() -> pfaff::Result<()> {
    let field = |text: &str| pfaff::expr::ScalarField::new(&[], &Default::default(), &[crate::expr(text)]);
    let ((first, x), (second, y)) = (field("x + 1")?, field("y")?);
    let square = first.mul(&x[0], &x[0]);
    assert!(second.to_expr(&square).unwrap_err().message().contains("another field"));
    assert!(pfaff::Budget::default().run(|| Ok(second.add(&y[0], &x[0]))).is_err());
    assert_eq!(second.to_expr(&first.integer(3))?, 3.into());
    Ok(())
}
