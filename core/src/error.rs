//! The error type: a kind to match on, the cause, the place and the cure.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// The result of every operation that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, for programs to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text does not parse.
    Syntax,
    /// The text has two readings.
    Ambiguous,
    /// The input parses, but does not describe what was asked for.
    Invalid,
    /// A matrix that must be skew is not.
    NotSkew,
    /// A matrix has no inverse, or a metric is degenerate.
    Singular,
    /// A denominator is zero, perhaps only after simplification.
    DivisionByZero,
    /// The value may exist, but this algorithm or this version cannot compute it.
    Unsupported,
    /// An integral diverges, or its numeric evaluation does not converge.
    Divergent,
    /// Parameters need values before the work can go on.
    NeedsValues,
    /// A limit on size was reached.
    Limit,
    /// The work was cancelled through its [`Budget`](crate::Budget).
    Cancelled,
    /// A file could not be read.
    Io,
    /// A result failed one of pfaff's own checks, and is withheld.
    Internal,
}

/// A setting that the cure of an error mentions. Each front end has its own name for it: see [`Error::worded`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// The values of parameters and unknown functions.
    Values,
    /// The point at which results are taken.
    Point,
    /// Integration without a formula.
    Numeric,
    /// The limit on the terms of a polynomial.
    MaxTerms,
    /// The limit on the total work.
    MaxWork,
    /// Reading floats as fractions.
    Exact,
    /// The modulus.
    Modulus,
    /// Results in irreducible factors.
    Factor,
    /// The asymmetry allowed in floats.
    SkewTolerance,
    /// The declaration of a skew matrix in a conjecture.
    Skew,
    /// The declaration of a symmetric matrix in a conjecture.
    Symmetric,
    /// The declaration of a general matrix in a conjecture.
    General,
    /// A polynomial modulo which the entries are taken.
    Relation,
    /// The range of n in a conjecture.
    Sizes,
    /// The declaration of names in a geometry.
    Parameters,
    /// The digits of a result.
    Digits,
    /// One elimination in doubles, at any accuracy.
    Unchecked,
}

impl Setting {
    fn in_rust(self) -> &'static str {
        match self {
            Self::Values => "`GeometryBuilder::set`",
            Self::Sizes => "`Conjecture::check_sizes`",
            Self::Parameters => "`GeometryBuilder::parameters`",
            Self::Point => "`GeometryBuilder::at`",
            Self::Numeric => "`Integration::numeric`",
            Self::MaxTerms => "`Budget::with_max_terms`",
            Self::MaxWork => "`Budget::max_work`",
            Self::Exact => "`Options::exact`",
            Self::Modulus => "`Options::modulus`",
            Self::Relation => "`Options::relation`",
            Self::Digits => "`Options::digits`",
            Self::Unchecked => "`Options::unchecked`",
            Self::Factor => "`Options::factor`",
            Self::SkewTolerance => "`Options::skew_tolerance`",
            Self::Skew => "`Conjecture::skew`",
            Self::Symmetric => "`Conjecture::symmetric`",
            Self::General => "`Conjecture::general`",
        }
    }
}

/// A named text that errors point into.
#[derive(Debug)]
pub(crate) struct Source {
    name: String,
    text: String,
}

/// A range of bytes in a source.
#[derive(Clone, Debug)]
pub struct Place {
    source: Arc<Source>,
    range: Range<usize>,
}

impl Place {
    /// Returns the place that covers all of `text`.
    pub fn whole(name: &str, text: &str) -> Self {
        Self { source: Arc::new(Source { name: name.into(), text: text.into() }), range: 0..text.len() }
    }

    /// Returns the place of a text that stands in for this one, with the same meaning.
    pub fn as_read(&self, text: &str) -> Self {
        Self::whole(&format!("{} (as read)", self.source.name.trim_end_matches(" (as read)")), text)
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// Returns the name of the source with the line.
    pub fn location(&self) -> String {
        format!("{}:{}", self.source.name, self.position().0)
    }

    /// Returns a part of this place; `range` counts from its start.
    pub fn part(&self, range: Range<usize>) -> Self {
        let at = |offset: usize| self.source.text.floor_char_boundary((self.range.start + offset).min(self.range.end));
        Self { source: self.source.clone(), range: at(range.start)..at(range.end.max(range.start)) }
    }

    /// Returns the line and the column, both from 1.
    fn position(&self) -> (usize, usize) {
        let before = &self.source.text[..self.range.start];
        (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap_or("").chars().count() + 1)
    }
}

/// An error that names its cause, marks the place where it has one, and suggests a cure.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    /// The help with a `§` in place of each setting, and those settings.
    cure: (String, &'static [Setting]),
    place: Option<Place>,
    is_estimated: bool,
}

impl Error {
    /// Returns an error of the given kind, as a ring of your own may need to.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            help: None,
            cure: Default::default(),
            place: None,
            is_estimated: false,
        }))
    }

    /// Returns the kind of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the cause alone, without place or cure.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns whether the cause is only what an estimate suggests, as when an integral did not converge.
    pub fn is_estimated(&self) -> bool {
        self.0.is_estimated
    }

    #[doc(hidden)]
    pub fn estimated(mut self) -> Self {
        self.0.is_estimated = true;
        self
    }

    /// Returns the suggested cure.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Returns the settings that the cure mentions.
    pub fn settings(&self) -> &[Setting] {
        self.0.cure.1
    }

    /// Returns the error with its cure in the names that a front end has for the settings, in place of this library's.
    #[must_use]
    pub fn worded<'a>(mut self, name: impl Fn(Setting) -> &'a str) -> Self {
        if let (template, settings @ [_, ..]) = &self.0.cure {
            let names = settings.iter().map(|&setting| name(setting)).chain([""]);
            self.0.help = Some(
                template.splitn(settings.len() + 1, '§').zip(names).flat_map(|(text, name)| [text, name]).collect(),
            );
        }
        self
    }

    /// Returns the line and column in the input, both counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(Place::position)
    }

    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    #[doc(hidden)]
    pub fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    #[doc(hidden)]
    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    #[doc(hidden)]
    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    #[doc(hidden)]
    pub fn internal(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal, format!("a result failed its own check: {message}")).with_cure(
            "this is a fault in pfaff, so please report the input; § does not rest on this step",
            &[Setting::Numeric],
        )
    }

    #[doc(hidden)]
    pub fn exponent_limit() -> Self {
        Self::limit(format!("an exponent is beyond the limit of {}", crate::budget::MAX_EXPONENT))
    }

    #[doc(hidden)]
    pub fn division_by_zero() -> Self {
        Self::new(ErrorKind::DivisionByZero, "division by zero")
    }

    #[doc(hidden)]
    pub fn singular() -> Self {
        Self::new(ErrorKind::Singular, "the matrix is singular, so it has no inverse")
            .with_help("its adjugate exists all the same")
    }

    #[doc(hidden)]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        (self.0.help, self.0.cure) = (Some(help.into()), Default::default());
        self
    }

    /// Suggests a cure in which each `§` stands for one of the settings.
    #[doc(hidden)]
    pub fn with_cure(mut self, template: impl Into<String>, settings: &'static [Setting]) -> Self {
        self.0.cure = (template.into(), settings);
        self.worded(Setting::in_rust)
    }

    /// Suggests values for some parameters.
    #[doc(hidden)]
    pub fn wanting(self, names: &[impl AsRef<str>]) -> Self {
        let assignments = Vec::from_iter(names.iter().map(|name| format!("{}=…", name.as_ref())));
        self.with_cure(format!("give {} with §", assignments.join(" and ")), &[Setting::Values])
    }

    /// Marks the place, unless a narrower one is marked already.
    #[doc(hidden)]
    pub fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Self {
        self.0.place = self.0.place.take().or_else(|| place.into().cloned());
        self
    }

    /// Says in words where the error is.
    #[doc(hidden)]
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        if let Some(Place { source, range }) = &self.0.place {
            let marked = AnnotationKind::Primary.span(range.clone());
            let snippet = Snippet::source(source.text.as_str()).path(source.name.as_str()).annotation(marked);
            let report = Renderer::plain().render(&[Level::ERROR.primary_title("").element(snippet)]);
            report.lines().skip(1).try_for_each(|line| write!(f, "\n{line}"))?;
        }
        self.help().map_or(Ok(()), |help| write!(f, "\nhelp: {help}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

/// Returns advice for an unknown `name`: the nearest of the `known` ones, or else all of them.
#[doc(hidden)]
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let name = excerpt(name).to_lowercase();
    let distance = |candidate: &str| strsim::damerau_levenshtein(&name, &candidate.to_lowercase());
    match known.iter().min_by_key(|candidate| distance(candidate)) {
        Some(near) if distance(near) <= near.len() / 3 => format!("did you mean `{near}`?"),
        Some(_) => format!("choose from {}", known.join(", ")),
        None => "there is none to choose from".into(),
    }
}

/// Returns the start of a value's text, short enough for a message.
pub fn excerpt(value: impl fmt::Display) -> String {
    let text = value.to_string();
    match text.char_indices().nth(100) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// Returns the value with this name, in which `_` may stand for `-`.
pub fn look_up<T: Copy>(what: &str, name: &str, table: &[(T, &str)]) -> Result<T> {
    let found = table.iter().find(|(_, known)| *known == name.replace('_', "-")).map(|(value, _)| *value);
    let help = || suggest(name, table.iter().map(|(_, known)| *known));
    found.ok_or_else(|| Error::invalid(format!("there is no {what} `{name}`")).with_help(help()))
}
