use pfaff::{AnyMatrix, Budget, Error, ErrorKind, Expr, Options};

use crate::matrix_files::npy;
use crate::{geometry, matrix};

#[track_caller]
fn assert_names(error: Error, words: &str) {
    assert!(error.to_string().contains(words), "`{words}` is missing from: {error}");
}

#[test]
fn a_bad_geometry_is_refused_with_the_cause_and_the_line() {
    const UNIT: &str = "\n[domain]\nx = [0, 1]\ny = [0, 1]";
    for (rest, words, line) in [
        ("metric = '(dx + dy)^2'", "degenerate", 2),
        ("metric = [[1, 'x'], [0, 1]]", "not symmetric", 2),
        ("metric = 'dx^2 + dy'", "quadratic", 2),
        ("metric = 'dx^2 + dy^2 + dz^2'", "dz is a stray differential", 2),
        ("metric = 'dx^2 + sin(x*dy^2'", "never closed", 2),
        ("metric = 'dx^2 + dy^2/Z'\n[let]\nZ = 'sin(x)^2 + cos(x)^2 - 1'", "division by zero", 2),
        ("metric = \"dx^2 + \\frac{dy^2}{2}\"", "single quotes", 2),
        ("metric = 'dx^2 + dy^2'\nasume = 'x > 0'", "did you mean `assume`", 3),
        ("metric = 'A dx^2 + dy^2'\n[let]\nA = 'B + 1'\nB = 'A'", "cycle: A → B → A", 4),
        ("metric = 'dx^2 + dy^2'\n[domain]\nz = [0, 1]", "z is not a coordinate", 4),
        ("metric = 'dx^2 + dy^2'\n[domain]\nx = [2, 1]", "is false", 4),
        ("metric = 'dx^2 + dy^2'\n[domain]\nassume = 'a > 0'", "move it above", 4),
        (&format!("metric = 'dx^2 + dy^2'\nboundary = ['x = 1', 'x = 1']{UNIT}"), "twice", 3),
        (&format!("metric = 'dx^2 + dy^2'\nboundary = ['x = 2']{UNIT}"), "not a face", 3),
        (&format!("metric = 'dx^2 + x^2 dy^2'\nboundary = ['x = 0']{UNIT}"), "no boundary", 3),
        ("connection = [[0, 'x dy'], ['x dy', 0]]", "not skew", 2),
        ("connection = [[0, 'x dy'], ['-x dy', 0]]\nfibre_metric = 'diag(1, 2)'", "does not preserve", 2),
        ("metric = 'dx^2 + x^4 dy^2'\n[domain]\nx = ['y', 1]", "does not come before", 4),
    ] {
        let error =
            geometry(&format!("coordinates = 'x y'\n{rest}")).and_then(|g| g.euler_form()?.integrate()).unwrap_err();
        assert_eq!(error.position().map(|at| at.0), Some(line), "{error}");
        assert_names(error, words);
    }
    assert_names(geometry("coordinates = ['θ', 'theta']\nmetric = '0'").unwrap_err(), "repeated");
}

#[test]
fn a_bad_matrix_is_refused_with_the_cause() {
    for (text, words) in [
        ("0,1\n1,0", "entry (1, 2) is 1, but entry (2, 1) is 1"),
        ("0,1e-30\n1e-30,0", "not skew"),
        ("1,1\n-1,0", "diagonal entry (1, 1)"),
        ("0,x\n-y,0", "not skew"),
        ("0,1,2\n-1,0\n-2,0,0", "row 2 has 2 entries"),
        ("0,1,2\n-1,0,3", "must be square"),
        ("0,nan\nnan,0", "not a finite number"),
        ("0,1e999\n-1e999,0", "Options::exact"),
        (",1,2\n-1,0,3\n-2,-3,0", "empty"),
        ("0;1,234\n-1,234;0", "1.234 or 1234"),
        ("x,a,b\na,1,2\nb,3,4", "may be labels, or entries"),
        ("[[0 ... 1]\n [1 ... 0]]", "left out"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 2\n2 1 1\n1 2 -1", "given twice"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 1", "announces 2 entries"),
        ("", "no matrix"),
    ] {
        assert_names(matrix(text).and_then(|a| a.pfaffian(&Options::new())).unwrap_err(), words);
    }
    for singular in ["1,2\n2,4", "0.1,0.2\n0.3,0.6", "x,x^2\n1,x"] {
        assert_eq!(matrix(singular).unwrap().inverse(&Options::new()).unwrap_err().kind(), ErrorKind::Singular);
    }
    let by = |name: &str, options: Options| {
        matrix("0,1,1,1\n-1,0,1,1\n-1,-1,0,1\n-1,-1,-1,0").unwrap().pfaffian(&options.algorithm(name.parse().unwrap()))
    };
    assert_names(by("householder", Options::new()).unwrap_err(), "floats");
    assert_names(by("faddeev", Options::new().modulus(2)).unwrap_err(), "divides by 2");
    assert_names(by("aitken", Options::new().modulus(12)).unwrap_err(), "not prime");
}

#[test]
fn small_input_cannot_exhaust_the_stack_or_the_memory() {
    let doubling: String = (0..60).map(|k| format!("a{k} = 'a{0}*(1 + a{0})'\n", k + 1)).collect();
    let simplified = |text: &str| text.parse::<Expr>().and_then(|e| e.simplify()).unwrap_err();
    for error in [
        simplified(&"(".repeat(100_000)),
        simplified(&"sin(".repeat(100_000)),
        simplified(&"x^".repeat(100_000)),
        simplified("9^9^9^9"),
        simplified("(x + 1)^10000 + 1"),
        matrix("%%MatrixMarket matrix coordinate integer general\n20000 20000 0")
            .unwrap()
            .inverse(&Options::new())
            .unwrap_err(),
        simplified("1e999999999"),
        simplified("(a + b + c + f + g)^5000 + 1"),
        geometry(&format!("coordinates = 'x y'\nmetric = 'a0 dx^2 + dy^2'\n[let]\n{doubling}")).unwrap_err(),
        matrix("%%MatrixMarket matrix coordinate real general\n99999999999 99999999999 0").unwrap_err(),
        matrix(npy("<f8", "False", "(99999999, 99999999)", &[])).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
        assert_names(error, "limit");
    }
}

#[test]
fn a_budget_limits_and_cancels() {
    assert_names(
        Budget::with_max_terms(100).run(|| crate::expr("(a + b + c + d)^12 + 1").simplify()).unwrap_err(),
        "with_max_terms",
    );
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(budget.run(|| pfaff::Geometry::catalog("kerr")?.euler_form()).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn entries_and_residues_count_as_work() {
    let within =
        |work: u64, size: usize| Budget::default().max_work(work).run(|| AnyMatrix::from_formula("1/(i + j)", size));
    assert_eq!(within(1_000_000, 100).unwrap_err().kind(), ErrorKind::Limit);
    let cauchy = within(100_000_000, 100).unwrap();
    let refusal = Budget::default().max_work(1_000_000).run(|| cauchy.determinant(&Options::new()));
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn text_without_a_byte_order_mark_is_utf_8() {
    let unmarked = Vec::from_iter("1,2\n3,4".encode_utf16().flat_map(u16::to_le_bytes));
    assert_names(matrix(&unmarked).unwrap_err(), "byte-order mark");
    assert!(matrix([b"\xff\xfe", &unmarked[..]].concat()).is_ok());
}
