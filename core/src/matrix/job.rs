//! What can be asked of a square matrix.

#[derive(Clone, Copy, PartialEq)]
pub enum Job {
    Skew(SkewJob),
    Determinant,
    Polynomial,
    Adjugate,
    Inverse,
    TraceOfInverse,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SkewJob {
    Pfaffian,
    Polynomial,
    Adjugate,
}

pub const PFAFFIAN: Job = Job::Skew(SkewJob::Pfaffian);

impl Job {
    pub fn name(self) -> &'static str {
        match self {
            Self::Skew(SkewJob::Pfaffian) => "Pfaffian",
            Self::Skew(SkewJob::Polynomial) => "Pfaffian characteristic polynomial",
            Self::Skew(SkewJob::Adjugate) => "Pfaff-adjugate",
            Self::Determinant => "determinant",
            Self::Polynomial => "characteristic polynomial",
            Self::Adjugate => "adjugate",
            Self::Inverse => "inverse",
            Self::TraceOfInverse => "trace of the inverse",
        }
    }

    /// Returns the degree of value k in the entries of a matrix of n rows.
    pub fn degree(self, n: usize, k: usize) -> i32 {
        match self {
            Self::Skew(SkewJob::Polynomial) | Self::Polynomial => k as i32,
            Self::Skew(SkewJob::Pfaffian) => n as i32 / 2,
            Self::Skew(SkewJob::Adjugate) => n as i32 / 2 - 1,
            Self::Determinant => n as i32,
            Self::Adjugate => n as i32 - 1,
            Self::Inverse | Self::TraceOfInverse => -1,
        }
    }

    /// Returns whether it needs a skew matrix.
    pub fn is_skew(self) -> bool {
        matches!(self, Self::Skew(_))
    }

    pub(crate) fn is_polynomial(self) -> bool {
        matches!(self, Self::Polynomial | Self::Skew(SkewJob::Polynomial))
    }

    /// Returns whether its result is a matrix.
    pub fn is_square(self) -> bool {
        matches!(self, Self::Inverse | Self::Adjugate | Self::Skew(SkewJob::Adjugate))
    }
}
