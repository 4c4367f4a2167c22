//! Reading and writing differential forms.

use std::fmt;

use super::Format;
use crate::budget;
use crate::error::{Place, Result};
use crate::expr::Expr;
use crate::expr::tree::Kind;
use crate::forms::DifferentialForm;
use crate::forms::expand::{Algebra, Expander};

impl DifferentialForm {
    /// Parses a form in these coordinates, such as `sin(theta) dtheta∧dphi` or `x*dy^dz`.
    pub fn parse(text: &str, coordinates: &[&str]) -> Result<Self> {
        let coordinates: Vec<String> = coordinates.iter().map(|&x| x.into()).collect();
        let e = super::parse_alone(&coordinates, Place::whole("form", text))?;
        let expander = Expander { coordinates: &coordinates, algebra: Algebra::Exterior };
        budget::guard(|| Ok(Self::new(&coordinates, expander.expand(&e)?)))
    }

    /// Returns the form in a notation. In [`Format::Sympy`], `^` stands for the wedge.
    pub fn format(&self, format: Format) -> String {
        let mut text = String::new();
        for (coefficient, basis) in self.written_terms() {
            let written = coefficient.format(format);
            let (negative, unsigned) = match coefficient.kind() {
                Kind::Sum(_) if format == Format::Latex && written.len() > 200 => {
                    (false, format!("\\bigl({written}\\bigr)"))
                }
                Kind::Sum(_) if format == Format::Latex => (false, format!("\\left({written}\\right)")),
                Kind::Sum(_) => (false, format!("({written})")),
                _ => (coefficient.has_minus(), written[usize::from(coefficient.has_minus())..].to_string()),
            };
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(negative)];
            let several = |basis: &Expr| matches!(basis.kind(), Kind::Wedge(_));
            text += &match (basis, format) {
                (None, _) => unsigned,
                (Some(basis), Format::Sympy | Format::Mathematica) if several(&basis) => {
                    format!("{unsigned}*({})", basis.format(format))
                }
                (Some(basis), _) if unsigned == "1" => basis.format(format),
                (Some(basis), Format::Text) => format!("{unsigned} {basis}"),
                (Some(basis), Format::Latex) => format!("{unsigned} \\, {}", basis.format(format)),
                (Some(basis), _) => format!("{unsigned}*{}", basis.format(format)),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl fmt::Display for DifferentialForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.format(Format::Text))
    }
}
