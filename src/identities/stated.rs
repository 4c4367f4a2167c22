//! The named identities that are statements in the language of a conjecture.
//!
//! n is the first size and m the second. r is n rounded up to an even number, which is the size of a bordered matrix.

use super::Conjecture;

/// Returns the product of a formula over all pairs i < j.
fn over_pairs(factor: &str) -> String {
    format!("product(product({factor}, j, i + 1, n), i, 1, n)")
}

/// Returns the conjecture that the Pfaffian of these entries has this value.
fn pfaffian(entry: &str, value: &str) -> Conjecture {
    Conjecture::new(&format!("pf(S) = {value}")).skew("S", "r").entry("S", entry)
}

/// Returns the entry of the matrix with the columns 1, a, x, a x, x², a x², …, where x is `power`.
fn alternant(a: &str, power: &str) -> String {
    format!("{a}^((1 + (-1)^j)/2)*({power})^floor((j - 1)/2)")
}

pub(super) fn statement(name: &str) -> Option<Conjecture> {
    let of_a = |statement: &str| Conjecture::new(statement).skew("A", "r");
    Some(match name {
        "square" => Conjecture::new("pf(A)^2 = det(A)").skew("A", "n"),
        "congruence" => Conjecture::new("pf(B^T*A*B) = det(B)*pf(A)").skew("A", "n").general("B", "n", "n"),
        "row-expansion" => of_a("pf(A) = sum((-1)^(m + j + 1)*A[min(m, j), max(m, j)]*pf_without(A, m, j), j, 1, r)"),
        "adjugate" => of_a("A*padj(A) = pf(A)*Id"),
        "adjugate-product" => of_a("pf(A)*padj(A) = adj(A)"),
        "jacobi" => of_a("partial(pf(A + t*B), t) = tr(B*padj(A + t*B))/2").skew("B", "r"),
        "block-diagonal" => of_a("pf(block(A, 0, 0, D)) = pf(A)*pf(D)").skew("D", "m"),
        "block-off-diagonal" => {
            Conjecture::new("pf(block(0, B, -B^T, 0)) = (-1)^(n*(n - 1)/2)*det(B)").general("B", "n", "n")
        }
        "block-schur" => {
            of_a("pf(block(A, B, -B^T, D)) = pf(A)*pf(D + B^T*inv(A)*B)").general("B", "r", "m").skew("D", "m")
        }
        "schur" => pfaffian("(x_i - x_j)/(x_i + x_j)", &over_pairs("(x_i - x_j)/(x_i + x_j)")),
        "okada" => {
            let value = format!("det(V)*det(W)/{}", over_pairs("x_j - x_i"));
            pfaffian("(a_j - a_i)*(b_j - b_i)/(x_j - x_i)", &value)
                .general("V", "n", "n")
                .entry("V", &alternant("a_i", "x_i"))
                .general("W", "n", "n")
                .entry("W", &alternant("b_i", "x_i"))
        }
        "sundquist" => pfaffian("(a_j - a_i)/(x_i + x_j)", &format!("det(V)/{}", over_pairs("x_i + x_j")))
            .general("V", "n", "n")
            .entry("V", &alternant("a_i", "x_i^2")),
        "stembridge" => pfaffian("(x_j - x_i)/(1 - x_i*x_j)", &over_pairs("(x_j - x_i)/(1 - x_i*x_j)")),
        "de-bruijn" => pfaffian(
            "integrate(integrate(x^(i - 1)*y^(j - 1) - x^(j - 1)*y^(i - 1), x, 0, y), y, 0, 1)",
            &format!("{}/n!", over_pairs("(j - i)/(j + i)")),
        ),
        "hankel-motzkin" => {
            pfaffian("(j - i)*sum(binomial(i + j - 3, 2*k)*catalan(k), k, 0, j)", "product(4*k - 3, k, 1, n/2)")
        }
        "hankel-laguerre" => {
            pfaffian("(j - i)*pochhammer(a, i + j - 2)", "product((2*k - 1)!*pochhammer(a, 2*k - 1), k, 1, n/2)")
        }
        "hankel-q-jacobi" => pfaffian(
            "(q^(i - 1) - q^(j - 1))*qpochhammer(a*q, q, i + j - 2)/qpochhammer(a*b*q^2, q, i + j - 2)",
            "a^(n*(n - 2)/4)*q^(n*(n - 2)*(2*n + 1)/12)*product(qpochhammer(b*q, q, 2*k - 2)*qpochhammer(q, q, 2*k - 1)\
             *qpochhammer(a*q, q, 2*k - 1)/qpochhammer(a*b*q^2, q, 2*k + n - 3), k, 1, n/2)",
        ),
        _ => return None,
    })
}
