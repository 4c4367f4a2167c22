//! The Levi-Civita connection and the Riemann tensor of a metric, in any frame and over any ring of functions.

use rustc_hash::FxHashMap;

use crate::forms::{EvenForm, Exterior, Form};
use crate::geometry::spaces::frame::{Directions, Frame};
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::{invert, symmetric};
use crate::geometry::spaces::{Shape, Space};
use crate::matrix::upper_pairs;
use crate::ring::{Differentiate, Field, Ring, Sign};
use crate::{Error, Matrix, Result, SkewMatrix, budget};

/// All indices refer to the frame, or to the basis of the geometry if there is none.
#[derive(Clone)]
pub(crate) struct Metric<T> {
    pub(crate) frame: Option<Frame<T>>,
    /// On a manifold that equations give: a function that is positive where the basis has its orientation.
    pub(crate) orientation: Option<T>,
    /// The basis in terms of the coordinates, unless it is theirs.
    pub(crate) vectors: Option<Matrix<T>>,
    pub(crate) g: Matrix<T>,
    pub(crate) inverse: Matrix<T>,
    pub(crate) determinant: T,
    /// Γ^a_bc, with ∇_c e_b = Γ^a_bc e_a, is entry (b, c) of matrix a.
    pub(crate) christoffel: Vec<Matrix<T>>,
    /// Ω_ab = ½ R_abcd θ^c ∧ θ^d.
    pub(crate) curvature: SkewMatrix<EvenForm<T>>,
    /// On a projective variety: the form of the hyperplane class of each factor.
    pub(crate) hyperplanes: Vec<EvenForm<T>>,
}

impl<T: Clone + std::fmt::Debug + Send + Sync + 'static> Metric<T> {
    /// Returns the metric on n coordinates, from the values of the shape's inputs and then of the space's.
    pub(crate) fn of_shape<R: Functions<Element = T>>(
        ring: &R,
        n: usize,
        (shape, space): (&Shape, &Space),
        mut values: Vec<T>,
    ) -> Result<Self> {
        budget::stage("inverse metric");
        let of_space = values.split_off(shape.inputs().len());
        let (frame, g) = shape.in_frame(ring, n, values)?;
        let mut entries = g.entries().iter().chain(frame.iter().flat_map(|frame| frame.coframe.entries()));
        if !matches!(space, Space::Frame(_)) && !entries.all(|x| ring.is_real(x)) {
            return Err(Error::unsupported("the metric is complex")
                .with_help("I is the imaginary unit; check the roots and the domain"));
        }
        let lowered = || frame.as_ref().map_or_else(|| g.clone(), |frame| frame.lowered(ring, &g));
        let mut hyperplanes = Vec::new();
        let (g, directions, frame) = match space {
            Space::Chart | Space::Generic(_) => {
                (g, frame.as_ref().map_or_else(Directions::of_chart, |frame| frame.directions(ring)), frame)
            }
            // Its indices are never carried over to the coordinates, so the frame itself is not kept.
            Space::Frame(_) => {
                (g, frame.as_ref().map_or_else(Directions::of_chart, |frame| frame.directions(ring)), None)
            }
            Space::Group(group) => (lowered(), group.directions(of_space), None),
            Space::Locus(locus) => {
                let directions = locus.directions(ring, n, &of_space)?;
                hyperplanes = locus.hyperplanes(ring, &g, &directions)?;
                (directions.restricted(ring, lowered()), directions, None)
            }
        };
        let (inverse, determinant) = invert(ring, &g, "metric")?;
        if shape.has_positive_determinant() && !matches!(space, Space::Frame(_)) {
            ring.note_positive(&frame.as_ref().map_or_else(|| determinant.clone(), |frame| ring.pow(&frame.volume, 2)));
        }
        Ok(Self { hyperplanes, ..Self::new(ring, (frame, directions), g, inverse, determinant)? })
    }

    pub(crate) fn new<R: Field<Element = T> + Differentiate>(
        ring: &R,
        (frame, directions): (Option<Frame<T>>, Directions<T>),
        g: Matrix<T>,
        inverse: Matrix<T>,
        determinant: T,
    ) -> Result<Self> {
        let n = g.rows();
        // Threads pay once the metric has some thirty factors or terms.
        let entries = g.entries().iter().chain(frame.iter().flat_map(|frame| frame.coframe.entries()));
        let parallel =
            ring.is_costly() && entries.filter(|x| !ring.is_zero(x)).map(|x| ring.term_count(x)).sum::<usize>() > 16;
        let slope = |f: &T, a: usize| directions.slope(ring, f, a);
        let (structure, isotropy) = directions.structure.split_at(directions.structure.len().min(n));
        let table = |entry: &(dyn Fn(usize, usize) -> T + Sync)| match structure {
            [] => symmetric(n, parallel, entry),
            _ => Matrix::from_fn(n, n, entry),
        };

        // Koszul: 2 Γ_abc = e_c g_ab + e_b g_ac - e_a g_bc + c_acb - c_bca - c_cba.
        budget::stage("Christoffel symbols");
        let slopes =
            budget::map(parallel, &Vec::from_iter(0..n), |&c| symmetric(n, false, |a, b| slope(&g[(a, b)], c)));
        let half = ring.inverse(&ring.integer(2))?;
        let half_g = if structure.is_empty() { g.clone() } else { g.map(|x| ring.mul(x, &half)) };
        let koszul = |a: usize, b: usize, c: usize| {
            let of_metric =
                [(Sign::Plus, &slopes[b][(a, c)]), (Sign::Plus, &slopes[c][(a, b)]), (Sign::Minus, &slopes[a][(b, c)])];
            let of_frame = structure.iter().enumerate().flat_map(|(e, of)| {
                [(Sign::Plus, a, (c, b)), (Sign::Minus, b, (c, a)), (Sign::Minus, c, (b, a))]
                    .map(|(sign, k, at)| (sign, &half_g[(k, e)], &of[at]))
            });
            ring.dot(of_metric.into_iter().map(|(sign, slope)| (sign, slope, &half)).chain(of_frame))
        };
        let first: Vec<_> = (0..n).map(|a| table(&|b, c| koszul(a, b, c))).collect();
        let raised =
            |a: usize| table(&|b, c| ring.dot((0..n).map(|e| (Sign::Plus, &inverse[(a, e)], &first[e][(b, c)]))));
        let christoffel: Vec<_> = (0..n).map(raised).collect();
        // Along the isotropy h of a quotient the frame just turns: Γ_abh = g_ae c^e_hb.
        let turn = |h: usize| g.times(ring, &Matrix::from_fn(n, n, |e, b| structure[e][(n + h, b)].clone()));
        let turns: Vec<_> = (0..isotropy.len()).map(turn).collect();

        // R_abcd = e_c Γ_abd - e_d Γ_abc + Γ_ead Γ^e_bc - Γ_eac Γ^e_bd - c^e_cd Γ_abe, once for each pair of pairs.
        budget::stage("curvature");
        let one = ring.one();
        let riemann = |&((a, b), (c, d)): &((usize, usize), (usize, usize))| {
            budget::step();
            let slopes = [(Sign::Plus, slope(&first[a][(b, d)], c)), (Sign::Minus, slope(&first[a][(b, c)], d))];
            let squares = first
                .iter()
                .zip(&christoffel)
                .flat_map(|(x, y)| [(Sign::Plus, &x[(a, d)], &y[(b, c)]), (Sign::Minus, &x[(a, c)], &y[(b, d)])]);
            let brackets = structure.iter().enumerate().map(|(e, of)| (Sign::Minus, &of[(c, d)], &first[a][(b, e)]));
            let brackets =
                brackets.chain(isotropy.iter().zip(&turns).map(|(of, turn)| (Sign::Minus, &of[(c, d)], &turn[(a, b)])));
            ring.dot(slopes.iter().map(|(sign, slope)| (*sign, slope, &one)).chain(squares).chain(brackets))
        };
        let slots: Vec<_> =
            upper_pairs(n).flat_map(|p| upper_pairs(n).filter(move |q| p <= *q).map(move |q| (p, q))).collect();
        let values = budget::map(parallel, &slots, riemann);
        let riemann: FxHashMap<_, _> =
            slots.into_iter().zip(values).filter(|(_, value)| !ring.is_zero(value)).collect();
        let exterior = Exterior::new(ring, n)?;
        let curvature = SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
            let term =
                |q: (usize, usize)| Some((1 << q.0 | 1 << q.1, riemann.get(&(q.min((a, b)), q.max((a, b))))?.clone()));
            EvenForm(exterior.form(upper_pairs(n).filter_map(term)))
        });
        let (Directions { vectors, orientation, .. }, hyperplanes) = (directions, Vec::new());
        Ok(Self { frame, orientation, vectors, g, inverse, determinant, christoffel, curvature, hyperplanes })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.g.rows()
    }

    /// Returns the forms Γ^a_bc θ^c.
    pub(crate) fn connection<R: Ring<Element = T>>(&self, exterior: &Exterior<R>) -> Matrix<Form<T>> {
        let n = self.dimension();
        Matrix::from_fn(n, n, |a, b| exterior.form((0..n).map(|c| (1 << c, self.christoffel[a][(b, c)].clone()))))
    }

    /// Returns R_abcd.
    pub(crate) fn riemann<R: Ring<Element = T>>(&self, ring: &R, [a, b, c, d]: [usize; 4]) -> T {
        let value = self.curvature[(a, b)].get(1 << c ^ 1 << d).cloned().unwrap_or_else(|| ring.zero());
        if c < d { value } else { ring.neg(&value) }
    }

    /// Returns the matrix of forms with its first index raised.
    pub(crate) fn raise<R: Ring<Element = T>>(
        &self,
        exterior: &Exterior<R>,
        forms: &Matrix<EvenForm<T>>,
    ) -> Matrix<EvenForm<T>> {
        exterior.scalars(&self.inverse).times(&exterior.even(), forms)
    }

    /// Returns Ω^ab.
    pub(crate) fn upper_forms<R: Ring<Element = T>>(&self, exterior: &Exterior<R>) -> Matrix<EvenForm<T>> {
        self.raise(exterior, &self.raise(exterior, &self.curvature).transpose()).transpose()
    }

    /// Returns the same metric with all indices referring to the coordinates.
    pub(crate) fn in_coordinates<R: Functions<Element = T>>(&self, ring: &R) -> Result<Self> {
        let Some(frame) = &self.frame else { return Ok(self.clone()) };
        let (n, vectors) = (self.dimension(), &frame.vectors);
        // Γ^i_jk = e_a^i (∂_k θ^a_j + Γ^a_bc θ^b_j θ^c_k).
        let of_form = |a: usize| {
            let turned = frame.lowered(ring, &self.christoffel[a]);
            symmetric(n, false, |j, k| ring.add(&ring.partial(&frame.coframe[(a, j)], k), &turned[(j, k)]))
        };
        let mixed: Vec<_> = (0..n).map(of_form).collect();
        let raised = |i: usize| {
            symmetric(n, false, |j, k| ring.dot((0..n).map(|a| (Sign::Plus, &vectors[(i, a)], &mixed[a][(j, k)]))))
        };
        let exterior = Exterior::new(ring, n)?;
        let (forms, theta) =
            (self.curvature.map(|form| EvenForm(frame.expanded(&exterior, form))), exterior.scalars(&frame.coframe));
        let forms = theta.transpose().times(&exterior.even(), &forms.times(&exterior.even(), &theta));
        Ok(Self {
            frame: None,
            vectors: None,
            orientation: None,
            g: frame.lowered(ring, &self.g),
            inverse: vectors.times(ring, &self.inverse.times(ring, &vectors.transpose())),
            determinant: ring.mul(&self.determinant, &ring.pow(&frame.volume, 2)),
            christoffel: (0..n).map(raised).collect(),
            curvature: SkewMatrix::from_upper(&exterior.even(), n, |i, j| forms[(i, j)].clone()),
            hyperplanes: Vec::new(),
        })
    }

    /// Returns the metric in coordinates with each function replaced by its image, in a fixed order.
    pub(crate) fn map<R: Ring>(
        &self,
        exterior: &Exterior<R>,
        image: &mut impl FnMut(&T) -> R::Element,
    ) -> Metric<R::Element> {
        Metric {
            frame: None,
            vectors: None,
            orientation: self.orientation.as_ref().map(&mut *image),
            g: self.g.map(&mut *image),
            inverse: self.inverse.map(&mut *image),
            determinant: image(&self.determinant),
            christoffel: self.christoffel.iter().map(|a| a.map(&mut *image)).collect(),
            curvature: SkewMatrix::from_upper(&exterior.even(), self.dimension(), |a, b| {
                EvenForm(exterior.map(&self.curvature[(a, b)], &mut *image))
            }),
            hyperplanes: self.hyperplanes.iter().map(|form| EvenForm(exterior.map(form, &mut *image))).collect(),
        }
    }
}
