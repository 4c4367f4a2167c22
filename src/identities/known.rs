//! The identities that have a name.

use super::conjecture::{MAX_SIZE, entry};
use super::{Conjecture, Identity};
use crate::error::suggest;
use crate::matrix::upper_pairs;
use crate::pfaffian::{Centrosymmetric, overlap_matrix};
use crate::poly::Polynomials;
use crate::ring::{DivideByInteger, Ring, Sign, divide};
use crate::{Error, Expr, Matrix, Result, SkewMatrix, budget, charpoly};

/// The name, the sizes, and what it says. A size in brackets may be left out.
const KNOWN: [(&str, &str, &str); 22] = [
    ("pfaffian", "N", "The generic Pfaffian is the sum over perfect matchings"),
    ("square", "N", "Pf(A)^2 = det A"),
    ("congruence", "N", "Pf(B^T A B) = det B Pf A"),
    ("row-expansion", "N [ROW]", "The expansion of the Pfaffian along a row"),
    ("adjugate", "N", "A Padj A = Pf A I"),
    ("adjugate-product", "N", "Pf A Padj A = adj A"),
    ("jacobi", "N", "Jacobi's formula for the derivative of a Pfaffian"),
    ("complementary", "N [K]", "Jacobi's theorem on sub-Pfaffians of the Pfaff-adjugate"),
    ("block-diagonal", "M [N]", "The Pfaffian of a direct sum"),
    ("block-off-diagonal", "N", "A determinant as a Pfaffian"),
    ("block-schur", "M [N]", "The Pfaffian by a Schur complement"),
    ("sum", "N", "Pf(A + B) by complementary sub-Pfaffians"),
    ("plucker", "P [Q]", "The Plücker relation between two odd sets of rows"),
    ("tanner", "N [K]", "The identity of Tanner and Knuth for Pfaffians that overlap in K rows"),
    ("minor-summation", "M [N]", "The minor summation formula for an M×N matrix"),
    ("schur", "N", "Schur's Pfaffian"),
    ("trace-product", "N", "Pf A Pf B from the traces of the powers of AB"),
    ("appendix-b", "", "The 8×8 overlap matrix of González-Ballestero, Robledo and Bertsch"),
    ("centrosymmetric-f", "N", "The recurrence for the Pfaffian of F(N)"),
    ("centrosymmetric-g", "N", "The recurrence for the Pfaffian of G(N)"),
    ("wheeler", "N", "N! det M = Q(N) in the traces of the powers of M"),
    ("wheeler-adjugate", "N", "(N - 1)! tr adj M = Q(N - 1)"),
];

/// Returns the name, the sizes and a description of each identity. A size in brackets may be left out.
pub fn list() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    KNOWN.into_iter()
}

/// Returns an identity at the given sizes, after computing both sides and finding them equal.
pub fn generate(name: &str, sizes: &[usize]) -> Result<Identity> {
    let unknown = || {
        Error::invalid(format!("there is no identity `{name}`")).with_help(suggest(name, list().map(|known| known.0)))
    };
    let (name, usage, _) = list().find(|known| known.0 == name.replace('_', "-")).ok_or_else(unknown)?;
    let misuse =
        |cause: &str| Error::invalid(format!("{name} {cause}")).with_help(format!("write: identity {name} {usage}"));
    if sizes.len() > usage.split_whitespace().count() || sizes.is_empty() && !usage.is_empty() {
        return Err(misuse("takes other sizes"));
    } else if sizes.iter().any(|&n| n > MAX_SIZE) {
        return Err(Error::limit(format!("a size is beyond the limit of {MAX_SIZE}")));
    }
    budget::guard(|| {
        let (conjecture, sides) =
            state(name, sizes.first().copied().unwrap_or(4), sizes.get(1).copied()).map_err(|error| {
                match error.kind() {
                    crate::ErrorKind::Invalid => misuse(error.message()),
                    _ => error,
                }
            })?;
        let identity = conjecture.check_sides(sides)?;
        if identity.counterexample.is_some() {
            Err(Error::invalid(format!("the two sides of {name} differ at these sizes")))
        } else {
            Ok(identity)
        }
    })
}

/// Returns the sub-Pfaffian with these rows, which count from 1.
fn pf(matrix: &str, rows: impl IntoIterator<Item = usize>) -> Expr {
    call("pf", matrix, rows)
}

fn call(function: &str, matrix: &str, indices: impl IntoIterator<Item = usize>) -> Expr {
    let arguments: Vec<Expr> =
        [Expr::symbol(matrix)].into_iter().chain(indices.into_iter().map(|k| (k as i64).into())).collect();
    if arguments.len() == 1 { 1.into() } else { Expr::unknown(function, arguments) }
}

fn sign(parity: usize) -> i32 {
    Sign::of_parity(parity).value() as i32
}

fn subsets(n: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..1_usize << n).map(move |set| (1..=n).filter(|k| set >> (k - 1) & 1 == 1).collect())
}

fn without(rows: std::ops::RangeInclusive<usize>, gone: &[usize]) -> Vec<usize> {
    rows.filter(|k| !gone.contains(k)).collect()
}

fn matchings(n: usize, rows: &[usize]) -> Vec<Expr> {
    let Some((&first, rest)) = rows.split_first() else { return vec![1.into()] };
    let with = |k: usize| {
        matchings(n, &[&rest[..k], &rest[k + 1..]].concat())
            .into_iter()
            .map(move |term| sign(k) * entry("A", n, first, rest[k]) * term)
    };
    (0..rest.len()).flat_map(with).collect()
}

/// Returns Wheeler's Q(n) in the traces of the powers of a matrix, or the coefficient (-1)ⁿ Q(n)/n! in their halves.
fn wheeler(n: usize, matrix: &Expr, halves: bool) -> Result<Expr> {
    let ring = Polynomials::new((1..=n.max(1)).map(|k| format!("T{k}")));
    let traces: Vec<_> =
        ring.variables().iter().take(n).filter_map(|x| ring.divide_by_integer(x, 1 + u32::from(halves))).collect();
    let q = charpoly::wheeler_polynomials(&ring, &traces)?.swap_remove(n);
    let q = ring.to_expr(&(1..=n).filter(|_| halves).try_fold(q, |q, k| divide(&ring, &ring.neg(&q), k))?);
    Ok((1..=n).fold(q, |q, k| q.substitute(&format!("T{k}"), &Expr::unknown("tr", [matrix.pow(k as i64)]))))
}

fn state(name: &str, n: usize, second: Option<usize>) -> Result<(Conjecture, [Expr; 2])> {
    let require = |holds: bool, cause: &str| if holds { Ok(()) } else { Err(Error::invalid(cause)) };
    let read = |text: &str| text.parse::<Expr>();
    let factorial = |n: usize| Expr::product((1..=n as i64).map(Expr::from));
    let (none, m) = (Conjecture::new(""), second.unwrap_or(n));
    let skew = |n: usize| Conjecture::new("").skew("A", n);
    let is_for_any_size =
        ["pfaffian", "square", "congruence", "block-off-diagonal", "plucker", "wheeler", "wheeler-adjugate"]
            .contains(&name);
    require(
        n > 0 && (is_for_any_size || n.is_multiple_of(2)),
        if is_for_any_size { "needs a size from 1" } else { "needs an even size from 2" },
    )?;
    let (conjecture, left, right) = match name {
        "pfaffian" => {
            budget::check_terms((1..n).step_by(2).product::<usize>() * (n / 2));
            (skew(n), "pf(A)", Expr::sum(matchings(n, &Vec::from_iter(0..n))))
        }
        "square" => (skew(n), "pf(A)^2", read("det(A)")?),
        "congruence" => (skew(n).general("B", n, n), "pf(B^T*A*B)", read("det(B)*pf(A)")?),
        "row-expansion" => {
            let i = second.unwrap_or(1);
            require((1..=n).contains(&i), "needs a row from 1 to N")?;
            let term = |j: usize| {
                sign(i + j + 1) * entry("A", n, i.min(j) - 1, i.max(j) - 1) * pf("A", without(1..=n, &[i, j]))
            };
            (skew(n), "pf(A)", Expr::sum(without(1..=n, &[i]).into_iter().map(term)))
        }
        "adjugate" => (skew(n), "A*padj(A)", read("pf(A)*Id")?),
        "adjugate-product" => (skew(n), "pf(A)*padj(A)", read("adj(A)")?),
        "jacobi" => (skew(n).skew("B", n), "partial(pf(A + t*B), t)", read("tr(B*padj(A + t*B))/2")?),
        "complementary" => {
            let k = second.unwrap_or(n.min(4));
            require((2..=n).contains(&k) && k.is_multiple_of(2), "needs an even K from 2 to N")?;
            let left = Expr::unknown("pf", [read("padj(A)")?].into_iter().chain((1..=k as i64).map(Expr::from)));
            return Ok((skew(n), [left, sign(k / 2) * read("pf(A)")?.pow(k as i64 / 2 - 1) * pf("A", k + 1..=n)]));
        }
        "block-diagonal" => (skew(n).skew("D", m), "pf(block(A, 0, 0, D))", read("pf(A)*pf(D)")?),
        "block-off-diagonal" => (none.general("B", n, n), "pf(block(0, B, -B^T, 0))", sign(n / 2) * read("det(B)")?),
        "block-schur" => {
            (skew(n).general("B", n, m).skew("D", m), "pf(block(A, B, -B^T, D))", read("pf(A)*pf(D + B^T*inv(A)*B)")?)
        }
        "sum" => {
            budget::check_terms(n << n);
            let term = |rows: Vec<usize>| {
                sign(rows.iter().sum::<usize>() + rows.len() / 2)
                    * pf("A", rows.clone())
                    * pf("B", without(1..=n, &rows))
            };
            (skew(n).skew("B", n), "pf(A + B)", Expr::sum(subsets(n).filter(|rows| rows.len() % 2 == 0).map(term)))
        }
        "plucker" => {
            require(n % 2 == 1 && m % 2 == 1, "needs odd sizes")?;
            let left = (1..=n)
                .map(|i| sign(i + 1) * pf("A", without(1..=n, &[i])) * pf("A", [i].into_iter().chain(n + 1..=n + m)));
            let right =
                (n + 1..=n + m).map(|j| sign(j) * pf("A", (1..=n).chain([j])) * pf("A", without(n + 1..=n + m, &[j])));
            return Ok((skew(n + m), [Expr::sum(left), Expr::sum(right)]));
        }
        "tanner" => {
            let k = second.unwrap_or(2.min(n - 2));
            require(k < n && k.is_multiple_of(2), "needs an even K below N")?;
            let term = |j: usize| sign(j) * pf("A", (1..=k + 1).chain([j])) * pf("A", without(1..=n, &[k + 1, j]));
            return Ok((skew(n), [pf("A", 1..=k) * pf("A", 1..=n), Expr::sum((k + 2..=n).map(term))]));
        }
        "minor-summation" => {
            let columns = second.unwrap_or(n + 1).min(MAX_SIZE);
            let term = |set: Vec<usize>| pf("A", set.clone()) * call("minor", "B", (1..=n).chain(set));
            (
                skew(columns).general("B", n, columns),
                "pf(B*A*B^T)",
                Expr::sum(subsets(columns).filter(|set| set.len() == n).map(term)),
            )
        }
        "schur" => {
            let x = |i: usize| Expr::symbol(&format!("x{}", i + 1));
            let ratio =
                |i: usize, j: usize| if i == j { 0.into() } else { (x(i) - x(j)) / (x(i.min(j)) + x(i.max(j))) };
            (
                none.matrix("S", Matrix::from_fn(n, n, ratio)),
                "pf(S)",
                Expr::product(upper_pairs(n).map(|(i, j)| ratio(i, j))),
            )
        }
        "trace-product" => (skew(n).skew("B", n), "pf(A)*pf(B)", wheeler(n / 2, &read("A*B")?, true)?),
        "appendix-b" => {
            let closed = "1 + f1*g1 + f2*g2 + m11*n11 + m22*n22 + m12*n12 + m21*n21 + (f1*f2 - m11*m22 + m12*m21)*(g1*g2 - n11*n22 + n12*n21)";
            let ring = Polynomials::new("g1 n11 n12 n21 n22 g2 f1 m11 m12 m21 m22 f2".split(' '));
            let mut symbols = ring.variables().into_iter();
            let [n, m] =
                [0, 1].map(|_| SkewMatrix::from_upper(&ring, 4, |_, _| symbols.next().unwrap_or_else(|| ring.zero())));
            (none.matrix("S", overlap_matrix(&ring, &n, &m)?.map(|x| ring.to_expr(x))), "pf(S)", read(closed)?)
        }
        "centrosymmetric-f" | "centrosymmetric-g" => {
            require(n >= 4, "needs an even size from 4")?;
            let (family, letter, flip) =
                if name.ends_with('f') { (Centrosymmetric::F, "F", 1) } else { (Centrosymmetric::G, "G", 0) };
            let (ring, mut conjecture) = (Polynomials::new(["a", "b"]), none);
            for size in [n, n - 2, n - 4] {
                conjecture = conjecture.matrix(
                    &format!("{letter}{size}"),
                    family.matrix(&ring, size, &ring.variable(0), &ring.variable(1))?.map(|x| ring.to_expr(x)),
                );
            }
            let of = |size: usize| read(&format!("pf({letter}{size})"));
            return Ok((
                conjecture,
                [of(n)?, sign(n / 2 + flip) * read("b")? * of(n - 2)? + read("a^2")? * of(n - 4)?],
            ));
        }
        "wheeler" => {
            return Ok((none.general("M", n, n), [factorial(n) * read("det(M)")?, wheeler(n, &read("M")?, false)?]));
        }
        _ => {
            return Ok((
                none.general("M", n, n),
                [factorial(n - 1) * read("tr(adj(M))")?, wheeler(n - 1, &read("M")?, false)?],
            ));
        }
    };
    Ok((conjecture, [read(left)?, right]))
}
