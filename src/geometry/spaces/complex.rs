//! Complex coordinates: formulas in z and its conjugate.
//!
//! All is computed in the real and imaginary parts, which are the coordinates 2i and 2i + 1.

use super::{Geometry, Space};
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::ring::rat::Rat;
use crate::{Expr, budget};

/// Returns the names of the real and the imaginary part of a coordinate.
pub(crate) fn real_names(z: &str) -> [String; 2] {
    [format!("{z}_re"), format!("{z}_im")]
}

fn is_polynomial(e: &Expr) -> bool {
    !e.contains(&|part| match part.kind() {
        Kind::Power([_, exponent]) => exponent.as_number().and_then(Rat::integer).is_none_or(|k| k < 0),
        kind => matches!(kind, Kind::Call(..) | Kind::Unknown(_)),
    })
}

impl Geometry {
    /// Returns whether the manifold is a complex one.
    pub(crate) fn is_holomorphic(&self) -> bool {
        match &self.space {
            Space::Locus(locus) => locus.holomorphic.is_some(),
            Space::Generic(_) => true,
            _ => !self.complex.is_empty(),
        }
    }

    /// Returns the function of the real coordinates in terms of z and conjugate(z), and without |…| around those.
    ///
    /// Only polynomials are simplified, since for them it does not matter that z is not real.
    pub(crate) fn in_complex(&self, e: &Expr) -> Expr {
        if self.complex.is_empty() {
            return e.clone();
        }
        let (mut parts, mut bars, mut conjugates) = (Vec::new(), Vec::new(), Vec::new());
        for name in &self.complex {
            bars.push(format!("{name}~"));
            let [z, bar] = [name, &bars[bars.len() - 1]].map(|name| Expr::symbol(name));
            parts.extend([(&z + &bar) / 2, Expr::i() * (&bar - &z) / 2]);
            conjugates.push(Expr::unknown("conjugate", [z]));
        }
        e.rewrite(&|part| match part.kind() {
            _ if !self.coordinates.iter().any(|x| part.has_symbol(x)) => Some(part.clone()),
            Kind::Call(function @ (Function::Abs | Function::Sign), x) => {
                let x = self.in_complex(x);
                let size = x.pow(2).sqrt();
                Some(if *function == Function::Abs { size } else { x / size })
            }
            Kind::Sum(_) | Kind::Symbol(_) if is_polynomial(part) => {
                let plain = part.bound(&self.coordinates, &parts);
                let simple = budget::attempt(budget::BRIEF, || plain.simplify()).ok().flatten();
                Some(
                    simple
                        .filter(|e| is_polynomial(e) && e.size() <= plain.size())
                        .unwrap_or(plain)
                        .bound(&bars, &conjugates),
                )
            }
            _ => None,
        })
    }
}
