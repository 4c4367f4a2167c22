//! What a geometry lives on, and in which 1-forms its results are written.

pub(super) mod bundle;
pub(super) mod complex;
pub(super) mod configuration;
pub(super) mod frame;
pub(super) mod functions;
pub(super) mod geometry;
pub(super) mod group;
pub(super) mod locus;
pub(super) mod shape;

pub(crate) use self::configuration::Configuration;
pub use self::geometry::Geometry;
pub(crate) use self::geometry::Structure;
pub(crate) use self::group::Group;
pub(crate) use self::locus::Locus;
pub(crate) use self::shape::Shape;
use crate::forms::Form;
use crate::{DifferentialForm, Expr};

/// The name whose differential is the volume form of a manifold that equations give.
const VOLUME: &str = "vol";

#[derive(Clone, Debug)]
pub(crate) enum Space {
    Chart,
    /// A chart whose tensors are written in the frame of its metric, with the names of the frame's 1-forms.
    Frame(Vec<String>),
    /// A chart times a Lie group, or a quotient of one.
    Group(Group),
    /// The part of a chart where some equations hold.
    Locus(Locus),
    /// A generic variety of some degrees, which has no coordinates.
    Generic(Configuration),
}

impl Space {
    /// Returns the number of projective spaces in whose product it lies, which is 0 for any other space.
    pub(crate) fn projective_factors(&self) -> usize {
        match self {
            Self::Locus(locus) => locus.factors.len(),
            Self::Generic(configuration) => configuration.factors.len(),
            _ => 0,
        }
    }

    pub(crate) fn inputs(&self) -> Vec<Expr> {
        match self {
            Self::Chart | Self::Frame(_) | Self::Generic(_) => Vec::new(),
            Self::Group(group) => group.inputs(),
            Self::Locus(locus) => [&locus.equations[..], &locus.faces].concat(),
        }
    }
}

impl Geometry {
    /// Returns the real dimension of the manifold.
    pub fn dimension(&self) -> usize {
        match &self.space {
            Space::Locus(locus) => locus.dimension(),
            Space::Generic(configuration) => 2 * configuration.dimension(),
            _ => self.coordinates.len(),
        }
    }

    /// Returns the forms of `[d]` that the metric uses.
    pub fn invariant_forms(&self) -> Vec<&str> {
        let count = if let Space::Group(group) = &self.space { group.used } else { 0 };
        self.variables().split_off(self.coordinates.len() - count)
    }

    /// Returns the names that the indices of tensors and forms refer to.
    ///
    /// They are the real coordinates and then the invariant forms. With `equations` they are those of the coordinates
    /// that serve as a chart on the manifold.
    pub fn basis(&self) -> Vec<&str> {
        match &self.space {
            Space::Locus(locus) => locus.free.iter().map(|&k| self.coordinates[k].as_str()).collect(),
            Space::Frame(names) => names.iter().map(String::as_str).collect(),
            _ => self.variables(),
        }
    }

    /// Returns the form in the names of the basis. Its coefficients are still in the real coordinates.
    pub(crate) fn named_form<T>(&self, form: &Form<T>, coefficient: impl Fn(&T) -> Expr) -> DifferentialForm {
        let basis = Vec::from_iter(self.basis().into_iter().map(String::from));
        let without_d = if let Space::Frame(_) = self.space { self.basis() } else { self.invariant_forms() };
        DifferentialForm::of(&basis, form, coefficient).with_invariant(&without_d)
    }

    /// Returns the form as users see it.
    pub(crate) fn written<T>(&self, form: &Form<T>, coefficient: impl Fn(&T) -> Expr) -> DifferentialForm {
        self.named_form(form, |x| self.in_complex(&coefficient(x)))
    }

    /// Returns a characteristic form with its density. With `equations` its top degree is a multiple of the volume form.
    pub(crate) fn with_density(&self, form: DifferentialForm) -> (DifferentialForm, Expr) {
        let density = form.coefficient(&self.basis());
        if !matches!(self.space, Space::Locus(_)) {
            return (form, density);
        }
        let lower = (0..self.dimension()).fold(form.part(usize::MAX), |sum, degree| sum + form.part(degree));
        (lower + &density * DifferentialForm::differential(VOLUME), density)
    }
}
