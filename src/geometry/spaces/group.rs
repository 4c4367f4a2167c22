//! Invariant 1-forms on a Lie group or a quotient G/H, known by their exterior derivatives alone.

use super::frame::Directions;
use crate::error::{Place, excerpt};
use crate::expr::{Scalar, ScalarField};
use crate::forms::expand::Words;
use crate::forms::{Exterior, Form};
use crate::geometry::functions::Functions;
use crate::geometry::{Geometry, Shape};
use crate::matrix::upper_pairs;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{DifferentialForm, Error, Expr, Matrix, Result};

#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// The coordinates, the forms that the metric uses, and then those of the isotropy algebra.
    pub(crate) names: Vec<String>,
    /// The derivative of each, with the place where it was written.
    pub(crate) derivatives: Vec<(Words, Option<Place>)>,
    pub(crate) used: usize,
    pub(crate) has_volume: bool,
}

impl Group {
    /// Returns the structure constants c^a_bc, in the order of their indices.
    pub(crate) fn inputs(&self) -> Vec<Expr> {
        let n = self.names.len();
        let constant = |words: &Words, b: usize, c: usize| match words.get(&vec![b.min(c), b.max(c)]) {
            Some(x) if b < c => -x,
            x => x.cloned().unwrap_or_else(|| 0.into()),
        };
        self.derivatives.iter().flat_map(|(words, _)| (0..n * n).map(move |k| constant(words, k / n, k % n))).collect()
    }

    pub(crate) fn directions<T: Clone + Send + Sync + 'static>(&self, values: Vec<T>) -> Directions<T> {
        let n = self.names.len();
        let structure = values.chunks(n * n).map(|c| Matrix::from_fn(n, n, |i, j| c[i * n + j].clone())).collect();
        Directions { structure, ..Directions::of_chart() }
    }

    /// Returns an error unless d² = 0, and the metric is one on the quotient by the forms that it does not use.
    pub(crate) fn check(&self, geometry: &Geometry, shape: &Shape) -> Result<()> {
        let (field, mut values) = geometry.field(&geometry.inputs())?;
        let c = self.directions(values.split_off(shape.inputs().len())).structure;
        let (n, first) = (geometry.dimension(), geometry.coordinates().len());
        self.check_jacobi(&field, &c, first)?;
        let (frame, g) = shape.in_frame(&field, n, values)?;
        let g = frame.map_or(g.clone(), |frame| frame.lowered(&field, &g));
        let refusal = |cause: String, h: usize| {
            let help = "the forms that the metric does not use must span an algebra of its isometries";
            Err(Error::invalid(cause).with_help(help).at(self.derivatives[h].1.as_ref()))
        };
        for (h, name) in self.names.iter().enumerate().skip(n) {
            for (a, b) in (0..n).flat_map(|a| (a..n).map(move |b| (a, b))) {
                let terms = (0..n).flat_map(|e| [(a, b), (b, a)].map(|(a, b)| (Sign::Plus, &c[e][(h, a)], &g[(e, b)])));
                if !field.decide_zero(&field.dot(terms))? {
                    let entry = format!("({}, {})", self.names[a], self.names[b]);
                    return refusal(
                        format!("the metric is not invariant under the isotropy {name}: its entry {entry} changes"),
                        h,
                    );
                }
            }
            let mut pairs = (0..n).flat_map(|a| (n..h).map(move |k| (a, k)));
            if let Some((a, k)) = pairs.find(|&(a, k)| !field.is_zero(&c[a][(k, h)])) {
                let (form, other) = (&self.names[a], &self.names[k]);
                return refusal(format!("the isotropy is no subalgebra: d{form} holds {other}∧{name}"), a);
            }
        }
        Ok(())
    }

    fn check_jacobi(&self, field: &ScalarField, c: &[Matrix<Scalar>], coordinates: usize) -> Result<()> {
        let (n, exterior) = (c.len(), Exterior::new(field, c.len())?);
        let derivative =
            |c: &Matrix<Scalar>| exterior.form(upper_pairs(n).map(|(i, j)| (1 << i | 1 << j, c[(j, i)].clone())));
        let d: Vec<Form<Scalar>> = c.iter().map(derivative).collect();
        for (a, c) in c.iter().enumerate() {
            let mut square = exterior.form([]);
            for (i, j) in upper_pairs(n).filter(|&at| !field.is_zero(&c[at])) {
                let (x, times) = (&c[(j, i)], |x: &Scalar, k: usize| exterior.form([(1 << k, x.clone())]));
                let slope = exterior.form((0..coordinates).map(|k| (1 << k, field.partial(x, k))));
                let [pair, left, right] = [exterior.form([(1 << i | 1 << j, field.one())]), times(x, i), times(x, j)];
                let terms = [(Sign::Plus, &slope, &pair), (Sign::Plus, &d[i], &right), (Sign::Minus, &left, &d[j])];
                square = exterior.add(&square, &exterior.dot(terms.into_iter()));
            }
            if square.terms.iter().any(|term| field.decide_zero(&term.1).is_ok_and(|is_zero| !is_zero)) {
                let forms = Vec::from_iter(self.names[coordinates..].iter().map(String::as_str));
                let shown = DifferentialForm::of(&self.names, &square, |x| field.show(x)).with_invariant(&forms);
                let cause = format!("the Jacobi identity fails: d(d {}) is {}, not 0", self.names[a], excerpt(shown));
                return Err(Error::invalid(cause)
                    .with_help("check the signs in [d]")
                    .at(self.derivatives[a].1.as_ref()));
            }
        }
        Ok(())
    }
}
