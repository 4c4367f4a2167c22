//! What a program in Rust needs: the plain calls, one thread, and no more stack than any thread has.

use pfaff::ring::{Floats, Scaled};
use pfaff::{BigRational, Budget, Complex64, ErrorKind, Expr, Format, Geometry, Result, SkewMatrix, pfaffian};

const EIGHT: [i64; 16] = [0, 1, 2, 3, -1, 0, 4, 5, -2, -4, 0, 6, -3, -5, -6, 0];

#[test]
fn each_kind_of_number_has_a_plain_pfaffian() -> Result<()> {
    assert_eq!(SkewMatrix::from_slice(4, &EIGHT)?.pfaffian()?, 8.into());
    let thirds = EIGHT.map(|k| BigRational::new(k.into(), 3.into()));
    assert_eq!(SkewMatrix::from_slice(4, &thirds)?.pfaffian()?.to_string(), "8/9");
    let imaginary = EIGHT.map(|k| Complex64::new(0.0, k as f64));
    assert!((SkewMatrix::from_slice(4, &imaginary)?.pfaffian()?.value() + 8.0).norm() < 1e-14);
    assert_eq!(SkewMatrix::from_slice(2, &[0, i64::MIN, i64::MIN, 0]).unwrap_err().kind(), ErrorKind::NotSkew);
    assert_eq!(SkewMatrix::from_slice(3, &EIGHT).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn scaled_floats_add_and_divide_beyond_the_range_of_doubles() {
    let huge: Scaled<f64> = [1e300; 3].map(Scaled::from).into_iter().product();
    let sum: Scaled<f64> = [huge, huge, 1.0.into(), huge].into_iter().sum();
    assert!((((sum - huge) / huge).value() - 2.0).abs() < 1e-15);
    assert_eq!(Scaled::from(Complex64::new(1.5, -2e-30)).to_string(), "1.5 - 2e-30*I");
}

#[test]
fn one_thread_in_place_gives_the_same_bits() -> Result<()> {
    let mut random = fastrand::Rng::with_seed(3);
    let a = SkewMatrix::from_upper(&Floats::new(), 700, |_, _| random.f64() - 0.5);
    let mut entries = a.clone().into_matrix().into_row_major();
    assert_eq!(Budget::default().on_one_thread().run(|| pfaffian::in_place(700, &mut entries))?, a.pfaffian()?);
    Ok(())
}

/// Returns the most deeply nested text of a pattern that is accepted.
fn deepest(pattern: &str) -> String {
    let texts = std::iter::successors(Some("x".to_string()), |inner| Some(pattern.replace('§', inner)));
    texts.take(1000).take_while(|text| text.parse::<Expr>().is_ok()).last().unwrap()
}

#[test]
fn the_deepest_input_fits_the_stack_of_an_ordinary_thread() {
    let work = || {
        for pattern in ["sin(§)", "(1 + y*§)", "1/(2 + §)", "sqrt(1 + §)", "2^(§)", "f(§)", "-(§)", "Abs(y - §)"]
        {
            let text = deepest(pattern);
            assert!(text.len() > 200 && text.len() < 1000 * (pattern.len() - 2), "{pattern}");
            let e: Expr = text.parse().unwrap();
            assert!(e.derivative("x").format(Format::Latex).len() > usize::from(pattern != "-(§)"));
            let surface = Geometry::builder("x, y").metric("dx^2 + w^2*dy^2").define("w", &text[..]);
            let surface = surface.domain("x", 1, 2).domain("y", 1, 2);
            let jobs: [&dyn Fn() -> Result<String>; 2] =
                [&|| Ok(e.simplify()?.to_string()), &|| Ok(surface.build()?.euler_form()?.integrate()?.to_string())];
            for job in jobs {
                let outcome = Budget::default().max_work(30_000_000).run(job);
                assert!(
                    outcome.is_ok() || outcome.is_err_and(|error| error.kind() != ErrorKind::Internal),
                    "{pattern}"
                );
            }
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn an_accepted_change_keeps_its_digits_however_small_its_ratio() -> Result<()> {
    for x in [1e-9, 1e-13, 1e-17] {
        let mut updater = pfaff::PfaffianUpdater::new(SkewMatrix::from_slice(2, &[0.0, 1.0, -1.0, 0.0])?)?;
        let ratio = updater.accept(&[0, 1], &[0.0, x, -x, 0.0])?;
        assert!((ratio / x - 1.0).abs() < 1e-6 && (updater.pfaffian().value() / x - 1.0).abs() < 1e-6, "{x}");
    }
    Ok(())
}
