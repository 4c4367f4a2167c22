//! Identities between Pfaffians, determinants and traces: generated, guessed or conjectured, and checked.
//!
//! ```
//! use pfaff::identities::{self, Conjecture};
//! let identity = identities::generate("congruence", &[4])?;
//! assert_eq!(identity.to_string(), "pf(B^T*A*B) = det(B)*pf(A)");
//! let guess = Conjecture::new("pf(A + B) = pf(A) + pf(B)").skew("A", 4).skew("B", 4).check()?;
//! assert!(guess.counterexample().is_some());
//! # Ok::<(), pfaff::Error>(())
//! ```

mod conjecture;
mod declared;
mod degree;
mod evaluate;
mod guess;
mod known;
mod mathematica;
mod relations;
mod solve;
mod stated;
mod unit;
mod verdict;

use std::fmt;

pub use conjecture::Conjecture;
pub use declared::Size;
pub use guess::Guess;
pub use known::{generate, list};
pub use relations::relations;

use crate::{Expr, Format, Matrix, Result, budget};

type Named = Vec<(String, Matrix<Expr>)>;

/// An equation between expressions in matrices, which has been checked as an identity in all their entries.
#[derive(Clone, Debug)]
pub struct Identity {
    sides: [Expr; 2],
    matrices: Vec<(String, Matrix<Expr>)>,
    counterexample: Option<Vec<(String, Matrix<Expr>)>>,
    chance_of_error: Option<f64>,
    solution: Vec<(String, Expr)>,
}

impl Identity {
    /// Returns the two sides in compact notation, where `pf(A, 1, 3)` is a sub-Pfaffian.
    pub fn sides(&self) -> &[Expr; 2] {
        &self.sides
    }

    /// Returns the matrices that the names stand for.
    pub fn matrices(&self) -> &[(String, Matrix<Expr>)] {
        &self.matrices
    }

    /// Returns the two sides in terms of the entries. A scalar is a matrix with one entry.
    pub fn expanded(&self) -> Result<[Matrix<Expr>; 2]> {
        budget::guard(|| evaluate::expanded(&self.sides, &self.matrices))
    }

    /// Returns `None` if the equation holds. Otherwise returns values of its matrices and scalars, and last those
    /// of `left` and `right`, which differ.
    pub fn counterexample(&self) -> Option<&[(String, Matrix<Expr>)]> {
        self.counterexample.as_deref()
    }

    /// Returns `None` if the verdict is proved. An equation that is too large to expand is verified at random points
    /// modulo two primes, and this is then a bound on the chance that it is false nevertheless.
    pub fn chance_of_error(&self) -> Option<f64> {
        self.chance_of_error
    }

    /// Returns the values of the [unknowns](Conjecture::solving_for), which the sides hold. A free one is its own value.
    pub fn solution(&self) -> &[(String, Expr)] {
        &self.solution
    }

    /// Returns the equation in compact notation.
    pub fn format(&self, format: Format) -> String {
        let sides = if format == Format::Mathematica {
            mathematica::sides(&self.sides, &self.matrices)
        } else if matches!(format, Format::Sympy | Format::Python) {
            // There I is the imaginary unit.
            Vec::from_iter(self.sides.iter().map(|side| side.rewrite(&|e| (*e == Expr::i()).then(|| 1.into()))))
        } else {
            self.sides.to_vec()
        };
        equation([0, 1].map(|k| sides[k].format(format)), format)
    }

    /// Returns the equation in terms of the entries.
    pub fn format_expanded(&self, format: Format) -> Result<String> {
        Ok(equation(
            self.expanded()?
                .map(|side| if let [only] = side.entries() { only.format(format) } else { format.matrix(&side) }),
            format,
        ))
    }
}

fn equation([left, right]: [String; 2], format: Format) -> String {
    match format {
        Format::Sympy | Format::Python => format!("Eq({left}, {right})"),
        Format::Mathematica => format!("{left} == {right}"),
        _ => format!("{left} = {right}"),
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}
