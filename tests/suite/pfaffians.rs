use pfaff::expr::ScalarField;
use pfaff::pfaffian::{self, Centrosymmetric, Symplectic};
use pfaff::poly::Polynomials;
use pfaff::ring::{DivideByInteger, Integers, IntegersMod, PrimeField, Rationals, Ring};
use pfaff::{
    Algorithm, AnyMatrix, Assumptions, BigInt, BigRational, ErrorKind, Expr, Matrix, Options, Result, SkewMatrix,
    Value, charpoly,
};
use proptest::prelude::*;

use crate::{assert_equals, expr, matrix, seeded};

/// Square matrices of any size up to `largest`, from full to so sparse that they are singular.
fn entries(largest: usize) -> impl Strategy<Value = Matrix<i64>> {
    (0..=largest, 1_u32..8).prop_flat_map(|(n, zeros)| {
        let entry = prop_oneof![zeros => Just(0), 4 => -4_i64..5];
        prop::collection::vec(entry, n * n).prop_map(move |entries| Matrix::from_row_major(n, n, entries).unwrap())
    })
}

fn skew<R: Ring>(ring: &R, a: &Matrix<i64>, entry: impl Fn(i64, i64) -> R::Element) -> SkewMatrix<R::Element> {
    SkewMatrix::from_upper(ring, a.rows(), |i, j| entry(a[(i, j)], a[(j, i)]))
}

/// Returns the Pfaffian by its definition, after holding it against all that needs no division.
fn in_any_ring<R: Ring>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    let value = pfaffian::matchings(ring, a)?;
    assert!(ring.equal(&value, &pfaffian::expansion(ring, a)?));
    assert!(ring.equal(&value, &pfaffian::division_free(ring, a)?));
    (0..a.size()).for_each(|row| assert!(ring.equal(&value, &pfaffian::expand_along_row(ring, a, row).unwrap())));
    assert!(ring.equal(&ring.pow(&value, 2), &charpoly::determinant(ring, a)?));
    Ok(value)
}

fn in_q_algebra<R: DivideByInteger>(ring: &R, a: &SkewMatrix<R::Element>) -> Result<R::Element> {
    let value = in_any_ring(ring, a)?;
    for algorithm in [pfaffian::faddeev, pfaffian::bsgs, pfaffian::auto] {
        assert!(ring.equal(&value, &algorithm(ring, a)?));
    }
    let (product, zero) = (a.product(ring, &pfaffian::adjugate(ring, a)?.into_matrix())?, ring.zero());
    (0..a.size() * a.size())
        .map(|k| (k / a.size(), k % a.size()))
        .for_each(|(i, j)| assert!(ring.equal(&product[(i, j)], if i == j { &value } else { &zero })));
    Ok(value)
}

type Operation = fn(AnyMatrix, &Options) -> Result<Vec<Value>>;

fn flat(a: Matrix<Value>) -> Vec<Value> {
    (0..a.rows()).flat_map(|i| a.row(i).to_vec()).collect()
}

const OPERATIONS: [Operation; 8] = [
    |a, options| a.pfaffian(options).map(|x| vec![x]),
    |a, options| a.pfaffian_adjugate(options).map(flat),
    AnyMatrix::pfaffian_characteristic_polynomial,
    |a, options| a.determinant(options).map(|x| vec![x]),
    AnyMatrix::characteristic_polynomial,
    |a, options| a.adjugate(options).map(flat),
    |a, options| a.inverse(options).map(flat),
    |a, options| a.trace_of_inverse(options).map(|x| vec![x]),
];

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn all_algorithms_agree_on_numbers(a in entries(9)) {
        let integers = skew(&Integers, &a, |x, y| BigInt::from(x) << (30 * y.abs()));
        let value = in_q_algebra(&Integers, &integers).unwrap();
        prop_assert_eq!(&pfaffian::multimodular(&integers).unwrap(), &value);
        prop_assert_eq!(&pfaffian::fraction_free(&Integers, &integers).unwrap(), &value);
        let fractions = skew(&Rationals, &a, |x, y| BigRational::new(x.into(), (5 + y).into()));
        let value = in_q_algebra(&Rationals, &fractions).unwrap();
        prop_assert_eq!(&pfaffian::multimodular_rational(&fractions).unwrap(), &value);
        prop_assert_eq!(&pfaffian::aitken(&Rationals, &fractions).unwrap(), &value);
    }

    #[test]
    fn residues_are_the_integers_reduced(a in entries(10), modulus in 2..13) {
        let value = pfaffian::multimodular(&skew(&Integers, &a, |x, _| x.into())).unwrap();
        let (ring, field) = (IntegersMod::new(modulus).unwrap(), PrimeField::new(2).unwrap());
        prop_assert_eq!(in_any_ring(&ring, &skew(&ring, &a, |x, _| ring.integer(x))).unwrap(), ring.residue(&value));
        prop_assert_eq!(pfaffian::aitken(&field, &skew(&field, &a, |x, _| field.integer(x))).unwrap(), field.residue(&value));
    }

    #[test]
    fn all_algorithms_agree_on_expressions(a in entries(6)) {
        let ring = Polynomials::new(["x", "y"]);
        let polynomials = skew(&ring, &a, |x, y| ring.mul(&ring.integer(x), &ring.variables()[y as usize % 2]));
        prop_assert!(ring.equal(&in_q_algebra(&ring, &polynomials).unwrap(), &pfaffian::fraction_free(&ring, &polynomials).unwrap()));
        let (field, f) = ScalarField::new(&[], &Assumptions::new(), &["sin(x)", "1/(1 + cos(x))", "I", "sqrt(2)"].map(expr)).unwrap();
        let scalars = skew(&field, &a, |x, y| field.mul(&field.integer(x), &f[y as usize % 4]));
        prop_assert!(field.equal(&in_q_algebra(&field, &scalars).unwrap(), &pfaffian::aitken(&field, &scalars).unwrap()));
    }

    #[test]
    fn aitken_factorises(a in entries(7)) {
        let a = skew(&Rationals, &a, |x, _| Rationals.integer(x));
        let factors = pfaffian::factorize(&Rationals, &a).unwrap();
        let (lower, order) = (factors.lower(&Rationals), factors.permutation());
        let product = lower.transpose().product(&Rationals, &factors.blocks(&Rationals)).unwrap().product(&Rationals, &lower).unwrap();
        prop_assert_eq!(product, Matrix::from_fn(a.size(), a.size(), |i, j| a[(order[i], order[j])].clone()));
    }

    #[test]
    fn the_pfaffian_polynomial_is_the_pfaffian_of_the_pencil(a in entries(8), t in -3_i64..4, halves in any::<bool>()) {
        let (n, j) = (a.rows() / 2 * 2, if halves { Symplectic::Halves } else { Symplectic::Pairs });
        let a = SkewMatrix::from_upper(&Integers, n, |i, k| a[(i, k)].into());
        let pencil = SkewMatrix::from_upper(&Integers, n, |i, k| t * &j.matrix(&Integers, n / 2)[(i, k)] + &a[(i, k)]);
        let value = pfaffian::characteristic_polynomial(&Integers, &a, j).unwrap().into_iter().fold(BigInt::ZERO, |sum, c| sum * t + c);
        prop_assert_eq!(value, pfaffian::matchings(&Integers, &pencil).unwrap());
    }

    #[test]
    fn every_operation_agrees_across_rings_and_algorithms(a in entries(6), is_skew in any::<bool>(), halves in any::<bool>()) {
        let a = Matrix::from_fn(a.rows(), a.rows(), |i, j| a[(i, j)] - if is_skew { a[(j, i)] } else { 0 });
        let options = Options::new().symplectic(if halves { Symplectic::Halves } else { Symplectic::Pairs });
        let scaled = |unit: &str| AnyMatrix::try_from(a.map(|&x| Expr::from(x) * expr(unit))).unwrap();
        let inputs = [scaled("1/2"), scaled("x"), scaled("1/(1/x)"), a.map(|&x| x as f64 / 2.0).try_into().unwrap()];
        let numbers = |values: Vec<Value>| values.iter().map(|x| x.to_expr().evaluate(&[("x", 0.5)]).unwrap()).collect::<Vec<_>>();
        for operation in OPERATIONS {
            let expected = operation(inputs[0].clone(), &options.clone().algorithm(Algorithm::Faddeev)).map(numbers);
            for (input, name) in inputs.iter().flat_map(|input| Algorithm::names().map(move |name| (input, name))) {
                match (operation(input.clone(), &options.clone().algorithm(name.parse().unwrap())).map(numbers), &expected) {
                    (Err(error), _) if error.kind() == ErrorKind::Unsupported => prop_assert!(name != "auto" && name != "faddeev"),
                    (Ok(got), Ok(expected)) => prop_assert!(got.len() == expected.len() && got.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-8), "{name}: {got:?} {expected:?}"),
                    (Err(got), Err(expected)) => prop_assert_eq!(got.kind(), expected.kind()),
                    (got, _) => prop_assert!(false, "{name} on {input:?}: {got:?}, not {expected:?}"),
                }
            }
        }
    }

    #[test]
    fn a_modulus_reduces_every_operation(a in entries(6), modulus in 2..9) {
        let a = Matrix::from_fn(a.rows() / 2 * 2, a.rows() / 2 * 2, |i, j| Expr::from(a[(i, j)] - a[(j, i)]));
        let (a, ring) = (AnyMatrix::try_from(a).unwrap(), IntegersMod::new(modulus).unwrap());
        for operation in &OPERATIONS[..6] {
            let reduced = operation(a.clone(), &Options::new()).unwrap().into_iter().map(|x| Value::Exact(ring.residue(&x.to_string().parse().unwrap()).into()));
            prop_assert_eq!(operation(a.clone(), &Options::new().modulus(modulus)).unwrap(), reduced.collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_inverses_of_the_papers_agree(a in entries(6)) {
        let a = a.map(|&x| Rationals.integer(x));
        match charpoly::inverse(&Rationals, &a) {
            Ok(inverse) => {
                prop_assert_eq!(a.product(&Rationals, &inverse).unwrap(), Matrix::identity(&Rationals, a.rows()));
                prop_assert_eq!(charpoly::trace_of_inverse(&Rationals, &a).unwrap(), inverse.trace(&Rationals));
                prop_assert_eq!(charpoly::inverse_from_traces(&Rationals, &a).unwrap(), inverse);
            }
            Err(error) => prop_assert!(error.kind() == ErrorKind::Singular && Rationals.is_zero(&charpoly::determinant(&Rationals, &a).unwrap())),
        }
    }
}

#[test]
fn blocked_and_banded_residues_agree_with_fraction_free_elimination() -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    for (n, width, spread) in [(70, 70, 1 << 31), (200, 3, 3), (200, 4, 1)] {
        let a = SkewMatrix::from_upper(&Integers, n, |i, j| {
            if j - i <= width { random.i64(-spread..=spread) } else { 0 }.into()
        });
        assert_eq!(pfaffian::multimodular(&a)?, pfaffian::fraction_free(&Integers, &a)?);
    }
    Ok(())
}

#[test]
fn a_long_tridiagonal_determinant_is_a_chebyshev_polynomial() -> Result<()> {
    let a = Matrix::from_fn(130, 130, |i, j| if i == j { expr("2*x") } else { i32::from(i.abs_diff(j) == 1).into() });
    let value = AnyMatrix::try_from(a)?.determinant(&Options::new())?.to_expr();
    assert_equals(&value.substitute("x", &1.into()), "131");
    Ok(())
}

#[test]
fn dominoes_tile_a_board_as_kasteleyn_counted() -> Result<()> {
    let tilings = |n: usize| {
        let across = (1..n * n).filter(|k| k % n != 0).map(|k| format!("{} {k} -1\n", k + 1));
        let down = (1..=n * n - n).map(|k| format!("{} {k} {}\n", k + n, if k % 2 == 0 { 1 } else { -1 }));
        let header =
            format!("%%MatrixMarket matrix coordinate integer skew-symmetric\n{0} {0} {1}\n", n * n, 2 * n * (n - 1));
        matrix(header + &across.chain(down).collect::<String>())?.pfaffian(&Options::new())
    };
    assert_eq!(tilings(8)?.to_string(), "12988816");
    let square = |k: u32| 4.0 * (std::f64::consts::PI * f64::from(k) / 41.0).cos().powi(2);
    let formula: f64 = (1..=20).flat_map(|j| (1..=20).map(move |k| (square(j) + square(k)).ln())).sum();
    assert!((tilings(40)?.sign_and_log()?.1 - formula).abs() < 1e-10);
    Ok(())
}

#[test]
fn centrosymmetric_recurrences_match_the_matrices() -> Result<()> {
    let ring = Polynomials::new(["a", "b"]);
    let [a, b] = &ring.variables()[..] else { unreachable!() };
    for (family, n) in [Centrosymmetric::F, Centrosymmetric::G]
        .into_iter()
        .flat_map(|family| (0..=14).step_by(2).map(move |n| (family, n)))
    {
        let matrix = family.matrix(&ring, n, a, b)?;
        assert!(ring.equal(&family.pfaffian(&ring, n, a, b)?, &pfaffian::faddeev(&ring, &matrix)?));
        assert!(ring.equal(&family.determinant(&ring, n, a, b)?, &charpoly::determinant(&ring, &matrix)?));
    }
    Ok(())
}

#[test]
fn centrosymmetric_pfaffians_are_fibonacci_pell_and_jacobsthal_numbers() -> Result<()> {
    let tables = [
        ("I", "1", [1, 2, 3, 5, 8, 13, 21, 34]),
        ("I", "2", [2, 5, 12, 29, 70, 169, 408, 985]),
        ("I*sqrt(2)", "1", [1, 3, 5, 11, 21, 43, 85, 171]),
    ];
    for (a, b, numbers) in tables {
        let (field, x) = ScalarField::new(&[], &Assumptions::new(), &[expr(a), expr(b)])?;
        for (k, number) in (1..).zip(numbers) {
            let signed = if k % 4 < 2 { number } else { -number };
            assert_equals(
                &field.to_expr(&Centrosymmetric::F.pfaffian(&field, 2 * k, &x[0], &x[1])?)?,
                &signed.to_string(),
            );
            assert_equals(
                &field.to_expr(&Centrosymmetric::F.determinant(&field, 2 * k, &x[0], &x[1])?)?,
                &format!("{number}^2"),
            );
        }
    }
    Ok(())
}

/// `auto` interpolates these, and the named algorithms compute with the polynomials themselves.
#[test]
fn interpolation_agrees_with_division_free_algorithms() -> Result<()> {
    let families: [(&[&str], usize); 5] = [
        (&["1"], 12),
        (&["1", "x", "x^2"], 10),
        (&["x^3", "x^6*y", "1/3"], 8),
        (&["1", "98765432109876543210*x"], 8),
        (&["x", "x^5"], 10),
    ];
    for (k, mut random) in crate::cases(15).enumerate() {
        let ((monomials, n), is_sparse, is_singular) = (families[k % 5], k % 2 == 1, k % 7 == 6);
        let mut entry = |i: usize, j: usize| match is_sparse && j > i + 1 && random.bool() || is_singular && i == 0 {
            true => "0".into(),
            false => Vec::from_iter(monomials.iter().map(|m| format!("({})*{m}", random.i32(-9..=9)))).join(" + "),
        };
        let upper = Matrix::from_fn(n, n, |i, j| if i < j { expr(&entry(i, j)) } else { 0.into() });
        let general = Matrix::from_fn(n, n, |i, j| expr(&entry(i, j)));
        let skew = Matrix::from_fn(n, n, |i, j| &upper[(i, j)] - &upper[(j, i)]);
        let options = [Options::new(), Options::new().modulus(101), Options::new().modulus(4)][k / 5 % 3].clone();
        let all = |options: &Options| -> Result<Vec<String>> {
            let any = |a: &Matrix<Expr>| AnyMatrix::try_from(a.clone());
            let values = [
                vec![any(&skew)?.pfaffian(options)?, any(&general)?.determinant(options)?],
                any(&skew)?.pfaffian_characteristic_polynomial(options)?,
                any(&skew)?.pfaffian_adjugate(options)?.into_row_major(),
                any(&general)?.characteristic_polynomial(options)?,
                any(&general)?.adjugate(options)?.into_row_major(),
            ];
            Ok(values.iter().flatten().map(ToString::to_string).collect())
        };
        assert_eq!(all(&options)?, all(&options.clone().algorithm(Algorithm::DivisionFree))?, "case {k}");
    }
    Ok(())
}

#[test]
fn an_exact_inverse_times_the_matrix_is_the_identity() -> Result<()> {
    for (k, mut random) in crate::cases(4).enumerate() {
        let (n, mut entry) =
            (30 + 20 * (k % 2), |_, _| BigRational::new(random.i32(-3..=3).into(), random.i32(1..=2).into()));
        let square = Matrix::from_fn(n, n, &mut entry);
        let a = if k % 4 < 2 { square } else { Matrix::from_fn(n, n, |i, j| &square[(i, j)] - &square[(j, i)]) };
        let inverse = AnyMatrix::try_from(a.map(|x| Expr::from(x.clone())))?.inverse(&Options::new())?;
        for (i, j) in (0..n).flat_map(|i| [(i, i), (i, (i + 7) % n)]) {
            let product = Expr::sum((0..n).map(|l| Expr::from(a[(i, l)].clone()) * inverse[(l, j)].to_expr()));
            assert_eq!(product, i32::from(i == j).into());
        }
    }
    Ok(())
}
