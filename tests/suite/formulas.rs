//! Matrices from a formula in i and j, quotient rings, and identities that are found.

use pfaff::identities::{Conjecture, relations};
use pfaff::poly::{Polynomials, Quotient};
use pfaff::ring::{Ring, laws};
use pfaff::{AnyMatrix, Budget, ErrorKind, Expr, Options, Result};

use crate::{assert_equals, expr, matrix};

fn pfaffian(entry: &str, size: usize, options: &Options) -> Result<Expr> {
    Ok(AnyMatrix::from_skew_formula(entry, size)?.pfaffian(options)?.to_expr())
}

#[test]
fn formulas_give_the_classical_products() -> Result<()> {
    let schur = "product(product((x_i - x_j)/(x_i + x_j), j, i + 1, 4), i, 1, 4)";
    assert_equals(&pfaffian("(x_i - x_j)/(x_i + x_j)", 4, &Options::new())?, schur);
    for (entry, size, product) in [
        ("binomial(i + j - 2, i - 1)", 7, "1"),
        ("binomial(2*(i + j - 2), i + j - 2)/(i + j - 1)", 6, "1"),
        ("Gamma(a + i + j - 2)", 3, "2*Gamma(a)*Gamma(a + 1)*Gamma(a + 2)"),
        ("pochhammer(a, i + j - 2)", 3, "2*a^2*(a + 1)"),
        ("q^((a + i)*j)", 2, "q^(3*a + 4)*(q - 1)"),
        ("qbinomial(i + j - 2, i - 1, q)", 3, "q^5"),
        ("(i + j - 2)!", 4, "144"),
        ("catalan(i + j)", 3, "4"),
        ("gcd(i, j)", 6, "1*1*2*2*4*2"),
        ("KroneckerDelta(i, j) + x", 3, "1 + 3*x"),
        ("ceiling(i/2)*floor(i/j)", 4, "4"),
    ] {
        assert_equals(&AnyMatrix::from_formula(entry, size)?.determinant(&Options::new())?.to_expr(), product);
    }
    Ok(())
}

#[test]
fn roots_of_unity_cancel() -> Result<()> {
    for (text, value) in [
        ("4*cos(pi/5) - 4*cos(2*pi/5)", 2),
        ("8*cos(pi/7)*cos(2*pi/7)*cos(3*pi/7)", 1),
        ("product(2*sin(k*pi/15), k, 1, 14)", 15),
        ("sum(exp(2*pi*I*k^2/11), k, 0, 10)^2", -11),
    ] {
        assert_eq!(expr(text).simplify()?, value.into(), "{text}");
    }
    Ok(())
}

#[test]
fn quotient_rings_obey_the_laws() -> Result<()> {
    let free = Polynomials::new(["x", "y"]);
    let [x, y] = &free.variables()[..] else { panic!("two variables") };
    let tower = [free.sub(&free.pow(x, 2), &free.integer(2)), free.sub(&free.pow(y, 3), &free.mul(x, y))];
    for ring in [Quotient::new(&free, &tower)?, Quotient::with_modulus(&free, &tower, 6)?] {
        let unit = ring.reduce(&free.add(x, &free.one()))?;
        laws::check_ring(&ring, &[ring.zero(), unit.clone(), ring.pow(y, 2), ring.sub(&ring.mul(x, y), &unit)])?;
        assert!(ring.equal(&ring.mul(&unit, &ring.inverse(&unit)?), &ring.one()) && ring.inverse(y).is_err());
    }
    Ok(())
}

#[test]
fn a_result_modulo_a_relation_is_the_remainder() -> Result<()> {
    let modulo = |relation: &str| Options::new().relation(expr(relation));
    assert_equals(&matrix("[[z, 1], [1, z^3]]")?.determinant(&modulo("z^2 - 2"))?.to_expr(), "3");
    assert_equals(&pfaffian("z^(j - i)", 4, &modulo("z^2 + z + 1").modulus(2))?, "z + 1");
    assert_eq!(pfaffian("x", 2, &modulo("x*y - 1")).unwrap_err().kind(), ErrorKind::Invalid);
    Ok(())
}

#[test]
fn conjectures_take_indices_and_sums() -> Result<()> {
    let holds = |sign: &str, n| {
        let statement = format!("pf(A) = sum({sign}*A[1, j]*pf_without(A, 1, j), j, 2, {n})");
        Conjecture::new(&statement).skew("A", n).check().map(|identity| identity.counterexample().is_none())
    };
    assert!(holds("(-1)^j", 6)?);
    assert!(!Budget::with_max_terms(10_000).run(|| holds("1", 14))?, "a random point refutes it, with no expansion");
    Ok(())
}

#[test]
fn products_of_long_numbers_by_short_ones_count_against_the_budget() {
    let power = || Conjecture::new("(A^1000 + I)^100 = A").general("A", 3, 3).check();
    assert_eq!(Budget::default().max_work(1_000_000).run(power).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn an_ansatz_is_solved_and_a_relation_is_found() -> Result<()> {
    let newton = |statement| Conjecture::new(statement).general("A", 2, 2).solving_for("u").solving_for("v").check();
    let solved = newton("det(A) = u*tr(A)^2 + v*tr(A^2)")?;
    assert_eq!(solved.solution(), [("u".into(), expr("1/2").simplify()?), ("v".into(), expr("-1/2").simplify()?)]);
    assert!(newton("det(A) = u*tr(A)^2 + v*tr(A)").unwrap_err().to_string().contains("no values"));
    let turned = Conjecture::new("pf(sqrt(-1)*A) = u*pf(A)").skew("A", 6).solving_for("u").check()?;
    assert!(turned.counterexample().is_none() && turned.solution()[0].1.equals(&-Expr::i())?);

    // The spinor varieties of so(8) and so(10) lie on 1 and on 10 quadrics.
    assert_eq!([relations("A", 4, 2)?.len(), relations("A", 5, 2)?.len()], [1, 10]);
    Ok(())
}
