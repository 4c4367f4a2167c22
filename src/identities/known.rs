//! The identities that have a name.

use super::conjecture::Equation;
use super::declared::{MAX_SIZE, entry};
use super::{Conjecture, Identity, stated};
use crate::error::suggest;
use crate::pfaffian::{Centrosymmetric, overlap_matrix};
use crate::poly::Polynomials;
use crate::ring::{DivideByInteger, Ring, Sign, divide};
use crate::syntax::entries::Symmetry;
use crate::{Error, Expr, Result, SkewMatrix, budget, charpoly};

/// The name, the sizes, and what it says. A size in brackets may be left out.
const KNOWN: [(&str, &str, &str); 29] = [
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
    ("okada", "N", "Okada's form of Schur's Pfaffian, as a product of two determinants"),
    ("sundquist", "N", "Sundquist's form of Schur's Pfaffian, as a determinant"),
    ("stembridge", "N", "Stembridge's Pfaffian of (x_j - x_i)/(1 - x_i x_j)"),
    ("de-bruijn", "N", "De Bruijn's Pfaffian for the integral of Vandermonde's determinant over a simplex"),
    ("hankel-motzkin", "N", "The Hankel Pfaffian of Motzkin's numbers, by Ishikawa, Tagawa and Zeng"),
    ("hankel-laguerre", "N", "The same for the moments of Laguerre's polynomials"),
    ("hankel-q-jacobi", "N", "The same for the moments of the little q-Jacobi polynomials"),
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
///
/// Where the Pfaffian of an odd number of rows would be 0, the matrix gets a border: a further row and column of ones.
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
        let equation = equation(name, sizes.first().copied().unwrap_or(4), sizes.get(1).copied());
        let identity = equation
            .map_err(|error| if error.kind() == crate::ErrorKind::Invalid { misuse(error.message()) } else { error })?
            .check()?;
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

fn require(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(cause)) }
}

/// Returns the sub-Pfaffians of a matrix with so many rows by the rows that they keep.
fn by_kept_rows(e: &Expr, rows: usize) -> Expr {
    e.rewrite(&|part| {
        let (matrix, gone) = part.as_unknown().filter(|f| &*f.name == "pf_without")?.arguments.split_first()?;
        Some(pf(matrix.as_symbol()?, (1..=rows).filter(|&k| !gone.contains(&(k as i64).into()))))
    })
}

fn equation(name: &str, n: usize, second: Option<usize>) -> Result<Equation> {
    require(n > 0, "needs a size from 1")?;
    let has_odd_sizes =
        ["pfaffian", "square", "congruence", "block-off-diagonal", "plucker", "wheeler", "wheeler-adjugate"]
            .contains(&name);
    let is_bordered = n % 2 == 1 && !has_odd_sizes;
    require(!is_bordered || !name.starts_with("hankel") && !name.starts_with("centro"), "needs an even size")?;
    let rows = n + usize::from(is_bordered);
    let m = match name {
        "row-expansion" => second.unwrap_or(1),
        _ => second.unwrap_or(n).next_multiple_of(2),
    };
    require(name != "row-expansion" || (1..=rows).contains(&m), "needs a row from 1 to N")?;
    let indices = [("n", n as i64), ("m", m as i64), ("r", rows as i64)];
    let with_borders = |mut conjecture: Conjecture| {
        for matrix in conjecture.matrices.iter_mut().filter(|matrix| matrix.symmetry == Symmetry::Skew) {
            let is_odd = if matrix.name == "D" { second.unwrap_or(n) % 2 == 1 } else { is_bordered };
            matrix.border = is_odd.then_some(if name == "de-bruijn" { "1/i" } else { "1" });
        }
        conjecture
    };
    match stated::statement(name) {
        Some(conjecture) => {
            let mut equation = with_borders(conjecture).at(&indices)?;
            equation.sides[1] = by_kept_rows(&equation.sides[1], rows);
            Ok(equation)
        }
        None if name == "minor-summation" => minor_summation(n, second.unwrap_or(n + 1).min(MAX_SIZE - n % 2)),
        None => {
            let (conjecture, sides) = built(name, rows, second)?;
            with_borders(conjecture).with_sides(sides, &indices)
        }
    }
}

/// With an odd number of rows, A gets a border of ones, and B a further row and column that meet in 1.
fn minor_summation(rows: usize, columns: usize) -> Result<Equation> {
    let border = rows % 2;
    let term = |set: Vec<usize>| {
        pf("A", set.iter().copied().chain(columns + 1..=columns + border)) * call("minor", "B", (1..=rows).chain(set))
    };
    let sum = Expr::sum(subsets(columns).filter(|set| set.len() == rows).map(term));
    let b = crate::Matrix::from_fn(rows + border, columns + border, |i, j| match i < rows && j < columns {
        true => entry("B", rows.max(columns), i, j),
        false => i32::from(i == rows && j == columns).into(),
    });
    let mut conjecture = Conjecture::new("").skew("A", columns + border).matrix("B", b);
    conjecture.matrices[0].border = (border == 1).then_some("1");
    conjecture.with_sides(["pf(B*A*B^T)".parse()?, sum], &[])
}

/// Returns an identity whose terms have lists of rows, or that an algorithm writes.
fn built(name: &str, n: usize, second: Option<usize>) -> Result<(Conjecture, [Expr; 2])> {
    let read = |text: &str| text.parse::<Expr>();
    let factorial = |n: usize| Expr::product((1..=n as i64).map(Expr::from));
    let (none, m) = (Conjecture::new(""), second.unwrap_or(n));
    let skew = |n: usize| Conjecture::new("").skew("A", n);
    let (conjecture, left, right) = match name {
        "pfaffian" => {
            budget::check_terms((1..n).step_by(2).product::<usize>() * (n / 2));
            (skew(n), "pf(A)", Expr::sum(matchings(n, &Vec::from_iter(0..n))))
        }
        "complementary" => {
            let k = second.unwrap_or(n.min(4));
            require((2..=n).contains(&k) && k.is_multiple_of(2), "needs an even K from 2 to N")?;
            let left = Expr::unknown("pf", [read("padj(A)")?].into_iter().chain((1..=k as i64).map(Expr::from)));
            return Ok((skew(n), [left, sign(k / 2) * read("pf(A)")?.pow(k as i64 / 2 - 1) * pf("A", k + 1..=n)]));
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
