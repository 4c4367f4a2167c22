//! Invariant 1-forms on a Lie group or a quotient G/H, known by their exterior derivatives alone.

use super::frame::Directions;
use crate::error::{Place, excerpt};
use crate::expr::{Scalar, ScalarField};
use crate::forms::expand::Words;
use crate::forms::{Exterior, Form};
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Geometry, Shape};
use crate::matrix::{subsets, upper_pairs};
use crate::program::{Program, Recorder, Residues};
use crate::ring::montgomery::Montgomery;
use crate::ring::{Differentiate, Ring, Sign};
use crate::{DifferentialForm, Error, Expr, Matrix, Result, budget};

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

    /// Returns χ of the compact orbit that is left when some directions shrink, given the number of coordinates.
    ///
    /// By Cartan the invariant forms have its cohomology. So χ is the alternating sum of their numbers in each degree.
    pub(crate) fn orbit_characteristic(&self, coordinates: usize, shrunk: &[usize]) -> Result<i64> {
        let n = self.names.len();
        let (kept, isotropy): (Vec<_>, Vec<_>) =
            (coordinates..n).partition(|k| *k < coordinates + self.used && !shrunk.contains(k));
        if kept.len() % 2 == 1 {
            return Ok(0);
        }
        let ring = Recorder::new(&[]);
        let [test, _] = Residues::pair();
        let c = self.directions(Program::new(&ring, &[], &ring.record(&self.inputs())?).evaluate(test, &[])?).structure;
        let field = &test.field;
        let mut sum = 0;
        for degree in 0..=kept.len() {
            let basis = subsets(kept.len(), degree);
            budget::spend(basis.len().saturating_pow(3) * isotropy.len());
            // For each form of the basis, its change under each generator of the isotropy.
            let change = |set: &Vec<usize>| {
                let mut row = vec![0; basis.len() * isotropy.len()];
                for (place, b) in (0..degree).flat_map(|place| (0..kept.len()).map(move |b| (place, b))) {
                    let mut image = set.clone();
                    image[place] = b;
                    let inversions = upper_pairs(degree).filter(|&(i, j)| image[i] > image[j]).count();
                    image.sort_unstable();
                    let Some(column) = basis.iter().position(|other| *other == image) else { continue };
                    for (entry, &h) in row[column * isotropy.len()..].iter_mut().zip(&isotropy) {
                        *entry = field
                            .add(entry, &Sign::of_parity(inversions).apply(field, c[kept[set[place]]][(h, kept[b])]));
                    }
                }
                row
            };
            sum += Sign::of_parity(degree).value() * nullity(field, basis.iter().map(change)) as i64;
        }
        Ok(sum)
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

/// Returns how many of the rows depend on those before them.
fn nullity(field: &Montgomery, rows: impl Iterator<Item = Vec<u64>>) -> usize {
    let mut pivots = Vec::<(usize, Vec<u64>)>::new();
    let mut dependent = 0;
    for mut row in rows {
        for (column, pivot) in &pivots {
            let times = field.mul(&row[*column], &field.reciprocal(pivot[*column]));
            row.iter_mut().zip(pivot).for_each(|(x, y)| *x = field.sub(x, &field.mul(&times, y)));
        }
        match row.iter().position(|&x| x != 0) {
            Some(column) => pivots.push((column, row)),
            None => dependent += 1,
        }
    }
    dependent
}
