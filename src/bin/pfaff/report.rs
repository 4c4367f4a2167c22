//! Lines of named results and remarks, in each notation.

use pfaff::{Expr, Format, Matrix};
use serde_json::Value;

use crate::arguments::Output;
use crate::latex;
use crate::script::Names;

impl Output {
    /// Returns the notation of expressions. JSON holds them as SymPy writes them.
    pub(crate) fn notation(self) -> Format {
        match self {
            Self::Text => Format::Text,
            Self::Latex => Format::Latex,
            Self::Json => Format::Sympy,
            Self::Sympy => Format::Python,
            Self::Mathematica => Format::Mathematica,
        }
    }
}

pub(crate) fn json(value: &Value) -> String {
    format!("{value:#}")
}

pub(crate) fn json_of(e: &Expr) -> Value {
    e.format(Format::Sympy).into()
}

pub(crate) fn json_rows(a: &Matrix<Expr>) -> Value {
    (0..a.rows()).map(|i| a.row(i).iter().map(json_of).collect::<Value>()).collect()
}

pub(crate) struct Report {
    pub(crate) format: Format,
    pub(crate) text: String,
    /// The names in the values, which no result may take for itself.
    pub(crate) names: Names,
}

impl Report {
    pub(crate) fn new(output: Output) -> Self {
        Self { format: output.notation(), text: String::new(), names: Names::default() }
    }

    /// Adds a line that is a comment in every notation but plain text.
    pub(crate) fn remark(&mut self, remark: &str) {
        let remark = remark.replace(char::is_control, " ");
        self.text += &match self.format {
            Format::Latex => format!("% {remark}\n"),
            Format::Python => format!("# {remark}\n"),
            Format::Mathematica => format!("(* {} *)\n", remark.replace("*)", "* )").replace("(*", "( *")),
            _ => format!("{remark}\n"),
        };
    }

    /// Adds `name = value`. In LaTeX the name is `symbol`.
    pub(crate) fn value(&mut self, name: &str, symbol: &str, value: &str) {
        let mut name = if self.format == Format::Mathematica { name.replace('_', "") } else { name.into() };
        while matches!(self.format, Format::Mathematica | Format::Python)
            && self.names.contains(name.split('[').next().unwrap_or(""))
        {
            name.insert_str(name.find('[').unwrap_or(name.len()), "Value");
        }
        self.text += &match self.format {
            Format::Latex => latex::display(symbol, value),
            Format::Mathematica => format!("{name} = {value};\n"),
            _ => format!("{name} = {value}\n"),
        };
    }

    /// Returns the text. For SymPy it is a script.
    pub(crate) fn finish(self) -> String {
        if self.format == Format::Python { self.names.declarations() + &self.text } else { self.text }
    }
}
