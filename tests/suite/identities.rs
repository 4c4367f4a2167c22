use pfaff::identities::{self, Conjecture, Guess};
use pfaff::{AnyMatrix, Format, Options, Result};

use crate::{assert_equals, cases};

#[test]
fn every_identity_holds_at_several_sizes_and_reads_back() -> Result<()> {
    for (name, _, _) in identities::list() {
        let sizes: &[&[usize]] = match name {
            "appendix-b" => &[&[]],
            "plucker" => &[&[1, 3], &[3], &[5, 3]],
            "row-expansion" => &[&[2], &[6, 4], &[5, 2]],
            "complementary" | "tanner" => &[&[2], &[6, 2], &[6, 4]],
            "block-diagonal" | "block-schur" => &[&[2], &[2, 4], &[4, 2], &[3, 1]],
            "minor-summation" => &[&[2, 5], &[3, 4], &[4]],
            "congruence" | "block-off-diagonal" | "wheeler" | "wheeler-adjugate" => &[&[1], &[2], &[3], &[4]],
            "centrosymmetric-f" | "centrosymmetric-g" => &[&[4], &[6], &[20]],
            "okada" | "sundquist" => &[&[2], &[3], &[4]],
            _ if name.starts_with("hankel") => &[&[2], &[4], &[6]],
            _ => &[&[2], &[3], &[4], &[5], &[6]],
        };
        for identity in sizes.iter().map(|sizes| identities::generate(name, sizes)) {
            let identity = identity?;
            let again = identity
                .matrices()
                .iter()
                .fold(Conjecture::new(&identity.to_string()), |all, (name, a)| all.matrix(name, a.clone()));
            assert!(again.check()?.counterexample().is_none(), "{identity}");
        }
    }
    Ok(())
}

#[test]
fn wheelers_polynomial_has_the_corrected_coefficients() -> Result<()> {
    let expected = "24*det(M) = tr(M)^4 - 6*tr(M)^2*tr(M^2) + 8*tr(M)*tr(M^3) + 3*tr(M^2)^2 - 6*tr(M^4)";
    assert_eq!(identities::generate("wheeler", &[4])?.to_string(), expected);
    assert_eq!(identities::generate("square", &[2])?.format_expanded(Format::Mathematica)?, "a12^2 == a12^2");
    Ok(())
}

#[test]
fn a_false_conjecture_gets_a_true_counterexample() -> Result<()> {
    let verdict = Conjecture::new("det(x*A) = x*det(A)").general("A", 2, 2).check()?;
    let [(_, a), (_, x), (_, left), (_, right)] = verdict.counterexample().unwrap() else { panic!("four values") };
    let (determinant, x) = (AnyMatrix::try_from(a.clone())?.determinant(&Options::new())?.to_expr(), &x[(0, 0)]);
    assert_eq!((&left[(0, 0)], &right[(0, 0)]), (&(x * x * &determinant), &(x * &determinant)));
    assert_ne!(left, right);
    assert!(Conjecture::new("A*B = B*A").symmetric("A", 2).symmetric("B", 2).check()?.counterexample().is_some());
    assert!(
        Conjecture::new("det(I + A*B) = det(I + B*A)")
            .general("A", 2, 3)
            .general("B", 3, 2)
            .check()?
            .counterexample()
            .is_none()
    );
    assert!(Conjecture::new("A*B = B*A").check().unwrap_err().message().contains("not a declared matrix"));
    Ok(())
}

#[test]
fn a_range_of_sizes_ends_at_the_first_failure() -> Result<()> {
    let hilbert =
        |value: &str| Conjecture::new(&format!("det(H) = {value}")).symmetric("H", "n").entry("H", "1/(i + j - 1)");
    let verdicts = hilbert("product((k - 1)!^3/(n + k - 1)!, k, 1, n)").check_sizes(1..=9)?;
    assert!(verdicts.len() == 9 && verdicts.iter().all(|(_, verdict)| verdict.counterexample().is_none()));
    let verdicts = hilbert("1/12^(n - 1)").check_sizes(1..=9)?;
    assert!(matches!(&verdicts[..], [_, _, (3, last)] if last.counterexample().is_some()));
    assert!(hilbert("1").check().unwrap_err().message().contains("holds n"));
    Ok(())
}

#[test]
fn errors_name_what_is_not_supported() -> Result<()> {
    let with_two = |statement: &str| Conjecture::new(statement).skew("A", 2).symmetric("B", 3).check();
    assert!(with_two("pf(kron(B, A)) = pf(A)^3*det(B)")?.counterexample().is_none());
    assert!(with_two("perm(B) = det(B)").unwrap_err().message().contains("perm is not supported"));
    assert!(with_two("det(exp(A)) = 1").unwrap_err().message().contains("exp(A) is not supported"));
    Ok(())
}

/// With Pascal's triangle P, the determinant of P D Pᵀ is that of D, and so is the Pfaffian.
#[test]
fn a_planted_product_is_recovered() -> Result<()> {
    for mut random in cases(12) {
        let is_q = random.u8(0..3) == 0;
        let mut factor = || {
            let (slope, shift) = (random.u8(1..4), random.u8(0..4));
            match (is_q, random.u8(0..4)) {
                (false, 0) => format!("({slope}*k + a)"),
                (false, 1) => format!("({slope}*k + {shift})!"),
                (false, 2) => format!("pochhammer(a + {shift}, k)"),
                (false, _) => format!("(k^2 + {slope})"),
                (true, 0) => format!("(1 - a*q^({slope}*k))"),
                (true, 1) => format!("qpochhammer(a, q, k + {shift})"),
                (true, 2) => format!("q^({slope}*k)"),
                (true, _) => format!("(1 + q^(k + {shift}))"),
            }
        };
        let planted = format!("(-3)*{}/{}", factor(), factor());
        let pascal = |row: &str, column: &str| format!("binomial({row} - 1, {column} - 1)");
        let pair = |a, b| format!("{}*{}", pascal(a, "2*k - 1"), pascal(b, "2*k"));
        let (guess, last) = match random.bool() {
            true => {
                let entry = format!("sum({planted}*{}*{}, k, 1, min(i, j))", pascal("i", "k"), pascal("j", "k"));
                (Guess::of_determinants(&entry, 1..=12), "n")
            }
            false => {
                let entry = format!("sum({planted}*({} - {}), k, 1, floor((i + 1)/2))", pair("i", "j"), pair("j", "i"));
                (Guess::of_pfaffians(&entry, 2..=20), "n/2")
            }
        };
        let guess = guess.unwrap_or_else(|error| panic!("{planted}: {error}"));
        assert!(guess.confirmed().len() >= 2);
        let statement = format!("{guess} = product({planted}, k, 1, {last})");
        let verdict = Conjecture::new(&statement).check_sizes(26..=26)?;
        assert!(verdict[0].1.counterexample().is_none(), "{statement}");
    }
    Ok(())
}

#[test]
fn a_sequence_with_no_product_gets_none() {
    for entry in
        ["gcd(i, j)", "KroneckerDelta(i, j) + KroneckerDelta(i, j + 1) - KroneckerDelta(i + 1, j)", "x_i^(j - 1)"]
    {
        let error = Guess::of_determinants(entry, 1..=10).unwrap_err();
        assert!(error.message().contains("no product formula"), "{entry}: {error}");
    }
}

#[test]
fn definite_integrals_in_an_entry_are_worked_out() -> Result<()> {
    for (entry, pfaffian) in [
        ("integrate(integrate(x^(i - 1)*y^(j - 1) - x^(j - 1)*y^(i - 1), x, 0, y), y, 0, 1)", "1/25200"),
        ("integrate(integrate(sign(y - x)*x^(i - 1)*y^(j - 1), x, 0, 1), y, 0, 1)", "1/25200"),
        ("(j - i)*integrate(x^(i + j - 2)*exp(-x), x, 0, inf)", "36"),
    ] {
        assert_equals(&AnyMatrix::from_skew_formula(entry, 4)?.pfaffian(&Options::new())?.to_expr(), pfaffian);
    }
    Ok(())
}

#[test]
fn fractions_stay_apart_unless_they_cancel() -> Result<()> {
    let pfaffian = |entry: &str| {
        Ok::<_, pfaff::Error>(AnyMatrix::from_skew_formula(entry, 6)?.pfaffian(&Options::new())?.to_string())
    };
    assert!(pfaffian("s_{10*i + j}/(z_i - z_j)")?.len() < 1200);
    assert!(pfaffian("(x_i - x_j)/(x_i + x_j)")?.len() < 400);
    Ok(())
}

#[test]
fn a_relation_that_is_not_seen_refutes_nothing() -> Result<()> {
    let check = |left: &str, right: &str| {
        Conjecture::new(&format!("det(A) = {right}")).general("A", 1, 1).entry("A", left).check()
    };
    for (left, right) in
        [("Gamma(1/4)*Gamma(3/4)", "pi*sqrt(2)"), ("atan(1/2) + atan(1/3)", "pi/4"), ("cos(pi/5)", "(1 + sqrt(5))/4")]
    {
        match check(left, right) {
            Ok(verdict) => assert!(verdict.counterexample().is_none(), "{left}"),
            Err(error) => assert!(error.message().contains("not known"), "{left}: {error}"),
        }
    }
    assert!(check("Gamma(1/3)", "2*Gamma(1/3)")?.counterexample().is_some());
    assert!(check("x^i/2*Piecewise((1, (i > 0) & (j < 2)), (0, True))", "x/2")?.counterexample().is_none());
    assert!(check("Mod[i, 2]", "1").is_err() && check("int(exp(x)/x^2, x, -1, 1)", "1").is_err());
    Ok(())
}
