//! The spellings of letters, constants and functions.

use crate::expr::Function;
use crate::expr::special::Bessel;

const GREEK: [(&str, &str); 35] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("epsilon", "εϵ"),
    ("zeta", "ζ"),
    ("eta", "η"),
    ("theta", "θϑ"),
    ("iota", "ι"),
    ("kappa", "κϰ"),
    ("lambda", "λ"),
    ("mu", "μµ"),
    ("nu", "ν"),
    ("xi", "ξ"),
    ("pi", "π"),
    ("rho", "ρϱ"),
    ("sigma", "σς"),
    ("tau", "τ"),
    ("upsilon", "υ"),
    ("phi", "φϕ"),
    ("chi", "χ"),
    ("psi", "ψ"),
    ("omega", "ω"),
    ("Gamma", "Γ"),
    ("Delta", "Δ∆"),
    ("Theta", "Θ"),
    ("Lambda", "Λ"),
    ("Xi", "Ξ"),
    ("Sigma", "Σ"),
    ("Upsilon", "Υ"),
    ("Phi", "Φ"),
    ("Psi", "Ψ"),
    ("Omega", "Ω\u{2126}"),
    ("ell", "ℓ"),
    ("hbar", "ħℏ"),
];

/// The functions of matrices in identities. They are functions whatever their arguments look like.
pub(crate) const MATRIX_FUNCTIONS: [&str; 11] =
    ["pf", "pf_without", "det", "tr", "transpose", "adj", "padj", "inv", "minor", "block", "partial"];

/// Mathematica's names of some of them, with ours.
pub(crate) const OF_MATRICES: [(&str, &str); 6] = [
    ("KroneckerProduct", "kron"),
    ("Transpose", "transpose"),
    ("Det", "det"),
    ("Tr", "tr"),
    ("Inverse", "inv"),
    ("Adjugate", "adj"),
];

/// Returns the name of a Greek letter.
pub(super) fn spelt_out(letter: char) -> Option<&'static str> {
    GREEK.iter().find(|(_, letters)| letters.contains(letter)).map(|(name, _)| *name)
}

/// Returns the one name of a Greek letter that is spelt in any of its ways.
pub(super) fn greek(word: &str) -> Option<&'static str> {
    let word = if word == "lamda" { "lambda" } else { word.strip_prefix("var").unwrap_or(word) };
    GREEK.iter().map(|(name, _)| *name).find(|name| *name == word)
}

/// Returns a known function under any of its names. A capital name counts only before a bracket.
pub(super) fn function(word: &str, before_bracket: bool) -> Option<Function> {
    if before_bracket && matches!(word, "LambertW" | "lambertw" | "lambert_w" | "ProductLog") {
        return Some(Function::LambertW);
    } else if !(2..=7).contains(&word.len()) || !before_bracket && word.starts_with(char::is_uppercase) {
        return None;
    }
    let lower = word.to_lowercase();
    let inverse = ["arc", "ar"]
        .iter()
        .find_map(|prefix| lower.strip_prefix(prefix).and_then(|rest| Function::from_name(&format!("a{rest}"))));
    inverse.or_else(|| match lower.as_str() {
        "ln" => Some(Function::Log),
        "abs" | "fabs" => Some(Function::Abs),
        "sgn" | "signum" => Some(Function::Sign),
        "cosec" => Some(Function::Csc),
        "arcosh" => Some(Function::Acosh),
        name => Function::from_name(name),
    })
}

/// Returns SymPy's name of a Bessel function.
pub(super) fn bessel(word: &str) -> Option<&'static str> {
    let plain = word.to_lowercase().replace('_', "");
    Bessel::named(&plain).map(Bessel::name)
}

/// The functions that other systems build their expressions from.
pub(super) const SYSTEM_FUNCTIONS: &str = "D Dt Power Rational Integer Float pow Pow Add Mul sum Sum product prod Product Derivative diff Diff Subs ReplaceAll del \
    int Int integrate Integrate integral Integral conj conjugate Conjugate re Re im Im wedge Wedge \
    Transpose Det Tr Inverse Adjugate Dot MatrixPower IdentityMatrix Length";

/// Returns whether the word means a function when a bracket follows.
pub(crate) fn is_callable(word: &str) -> bool {
    is_elementary(word)
        || MATRIX_FUNCTIONS.contains(&word)
        || crate::Expr::can_call(word) && greek(word).is_none()
        || word != "D" && SYSTEM_FUNCTIONS.split_whitespace().any(|name| name == word)
        || word.len() > 3 && (super::foreign::is_lacking(word) || bessel(word).is_some())
}

/// Returns whether the word is a known function of one argument, or a root.
pub(super) fn is_elementary(word: &str) -> bool {
    function(word, true).is_some() || is_root(word.trim_start_matches('\\'))
}

pub(super) fn is_root(word: &str) -> bool {
    matches!(word, "sqrt" | "Sqrt")
}

pub(super) fn is_infinity(word: &str) -> bool {
    matches!(word, "inf" | "oo" | "infty" | "infinity" | "Infinity" | "Inf")
}

/// Returns whether the word is what some system prints for a value that does not exist, such as 1/0.
pub(super) fn is_undefined(word: &str) -> bool {
    matches!(word, "nan" | "NaN" | "zoo" | "ComplexInfinity" | "DirectedInfinity" | "Indeterminate")
        || matches!(word, "undefined" | "Undefined" | "unsigned_infinity" | "UnsignedInfinity")
}

/// Returns whether the word has a meaning of its own, so that it cannot name a symbol.
pub(crate) fn is_reserved(word: &str) -> bool {
    matches!(word, "pi" | "Pi" | "I" | "minf")
        || is_undefined(word)
        || is_infinity(word)
        || is_root(word)
        || function(word, false).is_some()
}

/// Splits a name into its stem and its subscript: `x1`, `x_1` and `r_s` have one, `rho` has none.
pub(crate) fn split_subscript(name: &str) -> (&str, &str) {
    match name.split_once('_') {
        Some((stem, subscript))
            if !stem.is_empty() && !subscript.is_empty() && !stem.ends_with(|c: char| c.is_ascii_digit()) =>
        {
            (stem, subscript)
        }
        _ => name.split_at(name.find(|c: char| c.is_ascii_digit()).filter(|&k| k > 0).unwrap_or(name.len())),
    }
}

/// Returns whether the name is a Greek letter, with or without a subscript.
pub(crate) fn is_greek(name: &str) -> bool {
    greek(split_subscript(name).0).is_some()
}
