use pfaff::identities::{self, Conjecture};
use pfaff::{AnyMatrix, Format, Options, Result};

#[test]
fn every_identity_holds_at_several_sizes_and_reads_back() -> Result<()> {
    for (name, _, _) in identities::list() {
        let sizes: &[&[usize]] = match name {
            "appendix-b" => &[&[]],
            "plucker" => &[&[1, 3], &[3], &[5, 3]],
            "row-expansion" => &[&[2], &[6, 4]],
            "complementary" | "tanner" => &[&[2], &[6, 2], &[6, 4]],
            "block-diagonal" | "block-schur" => &[&[2], &[2, 4], &[4, 2]],
            "minor-summation" => &[&[2, 5], &[4]],
            "congruence" | "block-off-diagonal" | "wheeler" | "wheeler-adjugate" => &[&[1], &[2], &[3], &[4]],
            "centrosymmetric-f" | "centrosymmetric-g" => &[&[4], &[6], &[20]],
            _ => &[&[2], &[4], &[6]],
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
