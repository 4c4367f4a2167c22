//! The known functions of one argument.

use super::Expr;

macro_rules! functions {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        /// A known function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Function {
            $(#[doc = $doc] $variant,)*
        }

        impl Function {
            /// Returns the name, which is also SymPy's.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// Returns the function of that name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

functions! {
    Sin "sin" "The sine.",
    Cos "cos" "The cosine.",
    Tan "tan" "The tangent.",
    Cot "cot" "The cotangent.",
    Sec "sec" "The secant.",
    Csc "csc" "The cosecant.",
    Sinh "sinh" "The hyperbolic sine.",
    Cosh "cosh" "The hyperbolic cosine.",
    Tanh "tanh" "The hyperbolic tangent.",
    Coth "coth" "The hyperbolic cotangent.",
    Sech "sech" "The hyperbolic secant.",
    Csch "csch" "The hyperbolic cosecant.",
    Exp "exp" "The exponential.",
    Log "log" "The natural logarithm.",
    Asin "asin" "The inverse sine.",
    Acos "acos" "The inverse cosine.",
    Atan "atan" "The inverse tangent.",
    Asinh "asinh" "The inverse hyperbolic sine.",
    Acosh "acosh" "The inverse hyperbolic cosine.",
    Atanh "atanh" "The inverse hyperbolic tangent.",
    Abs "Abs" "The absolute value.",
    Sign "sign" "The sign.",
    Erf "erf" "The error function.",
    LambertW "LambertW" "The principal branch of the inverse of w exp(w).",
}

impl Function {
    /// Returns the derivative at x. Every derivative of a known function comes from this table.
    pub(crate) fn slope(self, x: &Expr) -> Expr {
        let inverse_root = |radicand: Expr| radicand.pow(Expr::ratio(-1, 2));
        match self {
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => x.cos().pow(-2),
            Self::Cot => -x.sin().pow(-2),
            Self::Sec => x.sin() * x.cos().pow(-2),
            Self::Csc => -x.cos() * x.sin().pow(-2),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => x.cosh().pow(-2),
            Self::Coth => -x.sinh().pow(-2),
            Self::Sech => -x.sinh() * x.cosh().pow(-2),
            Self::Csch => -x.cosh() * x.sinh().pow(-2),
            Self::Exp => x.exp(),
            Self::Log => x.pow(-1),
            Self::Asin => inverse_root(1 - x.pow(2)),
            Self::Acos => -inverse_root(1 - x.pow(2)),
            Self::Atan => (1 + x.pow(2)).pow(-1),
            Self::Asinh => inverse_root(1 + x.pow(2)),
            Self::Acosh => inverse_root(x.pow(2) - 1),
            Self::Atanh => (1 - x.pow(2)).pow(-1),
            Self::Abs => x.apply(Self::Sign),
            Self::Sign => 0.into(),
            Self::Erf => 2 * inverse_root(Expr::pi()) * (-x.pow(2)).exp(),
            Self::LambertW => (-x.apply(self)).exp() / (1 + x.apply(self)),
        }
    }

    /// Returns whether its domain ends at 1 or -1.
    pub(crate) fn has_unit_ends(self) -> bool {
        matches!(self, Self::Asin | Self::Acos | Self::Acosh | Self::Atanh)
    }

    pub(crate) fn real(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Cot => 1.0 / x.tan(),
            Self::Sec => 1.0 / x.cos(),
            Self::Csc => 1.0 / x.sin(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Coth => 1.0 / x.tanh(),
            Self::Sech => 1.0 / x.cosh(),
            Self::Csch => 1.0 / x.sinh(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Erf => libm::erf(x),
            Self::LambertW => lambert(x),
        }
    }
}

/// Returns the w ≥ -1 with w exp(w) = x, by Newton's method on w + log |w| = log |x|, which does not overflow.
fn lambert(x: f64) -> f64 {
    let from_branch = (2.0 * x.mul_add(std::f64::consts::E, 1.0)).sqrt();
    let start = match x {
        _ if x.abs() < 1e-20 || x == f64::INFINITY => return x,
        _ if from_branch < 1e-5 => return from_branch - 1.0 - from_branch * from_branch / 3.0,
        ..-0.25 => from_branch - 1.0 - from_branch * from_branch / 3.0,
        _ => x.ln_1p() * (1.0 - x.ln_1p().ln_1p() / (2.0 + x.ln_1p())),
    };
    (0..6).fold(start, |w, _| w - w * (w - (x / w).ln()) / (1.0 + w))
}
