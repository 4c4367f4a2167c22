//! Reading and writing expressions.

mod calls;
pub(crate) mod entries;
mod foreign;
mod form;
mod indices;
mod integrals;
pub(crate) mod latex;
mod lexer;
pub(crate) mod names;
pub(crate) mod number;
mod parser;
pub(crate) mod pieces;
mod print;
mod print_names;
mod products;
mod scope;
mod scripts;
mod survey;
mod systems;
pub(crate) mod table;

use std::str::FromStr;

pub(crate) use lexer::{Text, unwrapped};
pub use print::Format;
pub(crate) use scope::{Definition, Scope};

use crate::error::{Error, Place, Result};
use crate::expr::Expr;

/// Parses plain infix, Unicode, LaTeX, or the spellings of Mathematica, SymPy, Sage and Maxima.
impl FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse_alone(&[], Place::whole("expression", text))
    }
}

/// Parses an expression that has no other text beside it.
pub(crate) fn parse_alone(coordinates: &[String], place: Place) -> Result<Expr> {
    let (text, mut scope) = (Text::new(place)?, Scope::new(coordinates));
    scope.survey(&text);
    scope.check_names()?;
    scope.expression(&text)
}
