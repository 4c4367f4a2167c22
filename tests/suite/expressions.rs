use pfaff::expr::Function;
use pfaff::{Assumptions, DifferentialForm, ErrorKind, Expr, Format, Matrix, Options};
use proptest::prelude::*;

use crate::{assert_equals, expr, seeded};

#[test]
fn identities_reduce_to_zero() {
    for (left, right) in [
        ("sin(x)", "2*sin(x/2)*cos(x/2)"),
        ("cos(3*x)", "4*cos(x)^3 - 3*cos(x)"),
        ("tan(x + y)", "(tan(x) + tan(y))/(1 - tan(x)*tan(y))"),
        ("sin(x + pi/3)", "sin(x)/2 + sqrt(3)*cos(x)/2"),
        ("cosh(2*x) - sinh(2*x)", "exp(-x)^2"),
        ("exp(I*x)", "cos(x) + I*sin(x)"),
        ("sqrt(2)*sqrt(3)", "sqrt(6)"),
        ("log(x^2)", "2*log(Abs(x))"),
        ("x^(a + 1)/x^a", "x"),
        ("cos(asin(x))", "sqrt(1 - x^2)"),
        ("asin(x) + acos(x)", "pi/2"),
        ("diff(f(x^2, y), x)", "2*x*Subs(diff(f(u, y), u), u, x^2)"),
    ] {
        assert_equals(&expr(left), right);
    }
}

#[test]
fn an_absolute_value_goes_only_with_a_proof() {
    let x = Expr::symbol("x");
    let between = |low: &str, high: &str| Assumptions::new().greater(&x, expr(low)).greater(expr(high), &x);
    for (text, known, expected) in [
        ("sqrt(x^2)", Assumptions::new(), "Abs(x)"),
        ("sqrt(x^2)", between("-inf", "0"), "-x"),
        ("sqrt(1 - cos(x)^2)", between("0", "pi"), "sin(x)"),
        ("sqrt(1 - cos(x)^2)", between("0", "4"), "Abs(sin(x))"),
        ("Abs(cos(x))", between("pi/2", "pi"), "-cos(x)"),
        ("Abs(x^2 - x + 1)", Assumptions::new(), "1 - x + x^2"),
        ("Abs(x - 2*M)", between("3*M", "inf"), "Abs(2*M - x)"),
        ("Abs(x - 2*M)", between("3*M", "inf").greater(expr("M"), 0), "x - 2*M"),
    ] {
        assert_eq!(expr(text).simplify_assuming(&known).unwrap().to_string(), expected);
    }
}

#[test]
fn a_hidden_zero_is_never_a_divisor() {
    for zero in ["sin(x)^2 + cos(x)^2 - 1", "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)", "atan(x) + atan(1/x) - sign(x)*pi/2"] {
        assert_eq!((1 / expr(zero)).simplify().unwrap_err().kind(), ErrorKind::DivisionByZero, "{zero}");
    }
}

#[test]
fn forms_have_operators() {
    let [dx, dy] = ["x", "y"].map(DifferentialForm::differential);
    let form = Expr::symbol("x") * &dy - Expr::symbol("y") * &dx;
    assert_eq!((form.d(&["x", "y"]).unwrap() + (&dy ^ &dx)).simplify().unwrap().to_string(), "dx∧dy");
    let text = (&form ^ &dx).simplify().unwrap().to_string();
    assert_equals(&DifferentialForm::parse(&text, &["x", "y"]).unwrap().coefficient(&["x", "y"]), "-x");
}

/// Returns the value in floats, or NaN where it hangs on the rounding of π, as in sign(sin(pi)).
fn reference(e: &Expr, values: &[(&str, f64)]) -> f64 {
    let [below, above] = ["3.1415926535897", "3.1415926535898"]
        .map(|pi| expr(&e.to_string().replace("pi", pi)).evaluate(values).unwrap());
    if (below - above).abs() < 1e-9 { below } else { f64::NAN }
}

const RANGES: [(&str, &str); 8] = [
    ("0", "pi"),
    ("0", "pi/2"),
    ("-1", "1"),
    ("0", "inf"),
    ("1", "inf"),
    ("-inf", "-1/2"),
    ("pi", "2*pi"),
    ("-2", "0"),
];

fn expression() -> impl Strategy<Value = Expr> {
    let leaves = ["x", "theta", "a_1", "2", "-3", "1/2", "pi"];
    prop::sample::select(leaves.map(expr).to_vec()).prop_recursive(4, 16, 2, |inner| {
        use Function::*;
        let functions = prop::sample::select(vec![Sin, Cos, Tan, Sinh, Cosh, Exp, Log, Atan, Asin, Abs, Sign, Erf]);
        let exponents = prop::sample::select(["2", "-1", "-2", "1/2", "3/2", "-1/3", "x"].map(expr).to_vec());
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a + b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a - b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a * b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a / b),
            (inner.clone(), exponents).prop_map(|(a, k)| a.pow(k)),
            (inner, functions).prop_map(|(a, f)| a.apply(f)),
        ]
    })
}

/// Runs a property that returns whether it had anything to compare, and asserts that at least half of the cases had.
fn mostly<S: Strategy>(strategy: S, property: impl Fn(S::Value) -> Result<bool, TestCaseError>) {
    let compared = std::cell::Cell::new(0);
    let counted = |input| property(input).map(|has_compared| compared.set(compared.get() + u32::from(has_compared)));
    proptest::test_runner::TestRunner::new(seeded(1500)).run(&strategy, counted).unwrap();
    assert!(compared.get() >= 750, "only {} cases were compared", compared.get());
}

/// Returns `None` for the errors that a random expression may have: it is undefined, or outside the supported functions.
fn defined<T>(result: pfaff::Result<T>) -> Option<T> {
    let is_allowed = |error: &pfaff::Error| {
        matches!(error.kind(), ErrorKind::DivisionByZero | ErrorKind::Unsupported | ErrorKind::Ambiguous)
    };
    result.inspect_err(|error| assert!(is_allowed(error), "{error:?}")).ok()
}

/// Returns whether the simplified expression had a value to hold against the one before.
fn keeps(before: f64, simple: pfaff::Result<Expr>, values: &[(&str, f64)]) -> Result<bool, TestCaseError> {
    let Some(simple) = defined(simple).filter(|_| before.abs() < 1e6) else { return Ok(false) };
    let Some(after) = defined(simple.evaluate(values)) else { return Ok(false) };
    prop_assert!(
        (after - before).abs() <= 1e-6 * (1.0 + before.abs()),
        "{simple} is {after}, not {before}, at {values:?}"
    );
    Ok(true)
}

#[test]
fn simplifying_keeps_the_value() {
    mostly((expression(), [-2.0..2.0, -4.0..4.0, -2.0..2.0]), |(e, point)| {
        let values = [("x", point[0]), ("theta", point[1]), ("a_1", point[2])];
        keeps(reference(&e, &values), e.simplify(), &values)
    });
}

#[test]
fn a_proved_sign_holds_on_the_whole_domain() {
    mostly(
        (expression(), [0..RANGES.len(), 0..RANGES.len()], [0.0..1.0, 0.0..1.0, 0.0..1.0]),
        |(e, ranges, shares)| {
            let (mut known, mut values) = (Assumptions::new(), Vec::new());
            let ranges = [RANGES[ranges[0]], RANGES[ranges[1]], ("x", "x + 2")];
            for ((name, (low, high)), share) in ["x", "theta", "a_1"].into_iter().zip(ranges).zip(shares) {
                known = known.greater(Expr::symbol(name), expr(low)).greater(expr(high), Expr::symbol(name));
                let [low, high] = [low, high].map(|end| expr(end).evaluate(&values).unwrap().clamp(-9.0, 9.0));
                values.push((name, low + (high - low) * share));
            }
            keeps(reference(&e, &values).abs(), e.abs().simplify_assuming(&known), &values)
        },
    );
}

#[test]
fn what_is_printed_parses_back() {
    mostly((expression(), any::<bool>()), |(e, unknown)| {
        let e = if unknown { Expr::unknown("f", [e]).derivative("x") } else { e };
        let Some(simple) = defined(e.simplify()) else { return Ok(false) };
        for (value, format) in [&e, &simple].into_iter().flat_map(|value| FORMATS.map(|format| (value, format))) {
            let text = value.format(format);
            let read = text.parse::<Expr>().map_err(|error| TestCaseError::fail(error.to_string()))?;
            prop_assert!(read.equals(value).unwrap(), "{text} reads as {read}");
        }
        Ok(true)
    });
}

const FORMATS: [Format; 5] = [Format::Text, Format::Sympy, Format::Python, Format::Mathematica, Format::Latex];

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_printed_matrix_parses_back(n in prop::sample::select(vec![1, 2, 3, 11]), entries in prop::collection::vec(expression().prop_filter_map("defined", |e| defined(e.simplify())), 4)) {
        // It is triangular, so that the determinant is short.
        let a = Matrix::from_fn(n, n, |i, j| if i > j { 0.into() } else if j < 3 { entries[(i + j) % 4].clone() } else { 1.into() });
        let expected = Expr::product((0..n).map(|i| a[(i, i)].clone()));
        for format in FORMATS {
            let text = format.matrix(&a);
            let read = crate::matrix(&text).and_then(|a| a.determinant(&Options::new()));
            let read = read.map_err(|error| TestCaseError::fail(format!("{text}: {error}")))?.to_expr();
            prop_assert!(read.equals(&expected).unwrap(), "{text} has the determinant {read}");
        }
    }
}
