//! Numeric values of the characteristic forms of bands, from the eigenvectors of the Hamiltonian.
//!
//! In an eigenbasis, dP has the entries ⟨m|dH|l⟩/(E_m - E_l) between a band m and a level l beyond the gap. So
//! F = P dP ∧ dP needs no gauge and no finite difference.

use num_complex::Complex64;

use super::recording::Recording;
use crate::forms::{EvenForm, Exterior};
use crate::geometry::curvature::bundle::Bundle;
use crate::geometry::curvature::rings::{Curved, on_the_manifold};
use crate::geometry::spaces::bundle::{Bands, Levels};
use crate::integrate::needs_values;
use crate::integrate::region::chart::generic;
use crate::integrate::region::enclosure::{Enclosure, OnCells};
use crate::integrate::region::subdivision::{Verdict, centre, widest};
use crate::matrix::upper_pairs;
use crate::program::{Bounds, Node, Program, Recorder};
use crate::ring::{Differentiate, Ring};
use crate::small::{eigenvectors, solve};
use crate::{Error, ErrorKind, Expr, Matrix, Result, budget};

/// The most nodes of the grid along which an orientation is carried.
const MAX_NODES: usize = 2_000_000;

/// Returns the program of the real and imaginary parts of the entries, and then of their slopes if those are asked for.
fn entries(names: &[&str], h: &[Expr], with_slopes: bool) -> Result<Program> {
    let ring = Recorder::new(names);
    let values = ring.record(h)?;
    let slopes = (0..if with_slopes { names.len() } else { 0 }).flat_map(|k| values.iter().map(move |x| (x, k)));
    ring.in_parts(&Vec::from_iter(values.iter().copied().chain(slopes.map(|(x, k)| ring.partial(x, k)))))
}

fn complex_matrix(n: usize, part: impl Fn(usize) -> f64) -> Matrix<Complex64> {
    Matrix::from_fn(n, n, |i, j| Complex64::new(part(2 * (i * n + j)), part(2 * (i * n + j) + 1)))
}

/// Shows that the gap is open where some equations hold, and returns the least share of the region in which the bands
/// turn much.
///
/// By Weyl's inequality no eigenvalue moves further in a box than the norm of the change of H.
pub(crate) fn resolution(bands: &Bands, equations: &[Expr], enclosure: &Enclosure) -> Result<f64> {
    let (n, names, gaps) = (bands.hamiltonian.rows(), enclosure.names(), bands.gaps());
    let is_open = |on_cell: &[Bounds], at_centre: &[Bounds]| {
        let levels = eigenvectors(complex_matrix(n, |k| at_centre[k].middle())).0;
        let gap = gaps.iter().map(|&(k, _)| levels[k] - levels[k - 1]).fold(f64::INFINITY, f64::min);
        let change = |k: usize| (on_cell[k] - at_centre[k]).farthest();
        let sizes = Vec::from_iter((0..n * n).map(|k| change(2 * k).hypot(change(2 * k + 1))));
        let by_rows = sizes.chunks(n).map(|row| row.iter().sum()).fold(0.0, f64::max);
        let norm = by_rows.min(sizes.iter().map(|x| x * x).sum::<f64>().sqrt())
            + 1e-12 * levels[0].abs().max(levels[n - 1].abs());
        norm < 0.48 * gap
    };
    let program = entries(&names, bands.hamiltonian.entries(), false)?;
    let equations = entries(&names, equations, false)?;
    let cells = enclosure.cover(3 * budget::SECOND, &|| {
        let (mut on, mut at) = (OnCells::new(&program)?, OnCells::new(&program)?);
        let mut equations = OnCells::new(&equations)?;
        Ok(Box::new(move |cell| {
            if equations.run(cell).iter().any(|value| value.sign().is_some()) {
                Verdict::Drop
            } else if is_open(on.run(cell), at.run(&centre(cell))) {
                Verdict::Keep(())
            } else {
                Verdict::Split(widest(cell))
            }
        }))
    })?;
    let cells = cells.map_err(|stuck| closed_gap(bands, &enclosure.describe(&stuck.point)))?;
    Ok(cells.iter().map(|cell| enclosure.share(&cell.0)).fold(1.0, f64::min))
}

pub(crate) fn closed_gap(bands: &Bands, place: &str) -> Error {
    let cause = match bands.levels {
        Levels::OfProjector => format!("the projector jumps near {place}, as it does where a gap closes"),
        _ => {
            let below = Vec::from_iter(bands.gaps().iter().map(|gap| gap.0.to_string())).join(" or ");
            format!("the gap above band {below} closes near {place}, or is too small there to be shown open")
        }
    };
    Error::new(ErrorKind::Singular, cause)
        .with_help("change the parameters or `bands`, or keep `domain` away from there")
}

/// Orthonormal bases of real bands on a grid, each with the orientation of its neighbour.
struct Orientation {
    side: usize,
    frames: Vec<Vec<f64>>,
}

/// The density of a characteristic form of bands.
pub(crate) struct Berry {
    n: usize,
    count: usize,
    /// The levels of the bands, and then the others.
    order: Vec<usize>,
    pub(crate) enclosure: Enclosure,
    hamiltonian: Program,
    /// The density, from the point and the real and imaginary parts of the F_ij(∂_μ, ∂_ν).
    polynomial: Program,
    orientation: Option<Orientation>,
}

/// Returns the determinant of the products of two sets of so many real vectors.
fn overlap(a: &[f64], b: &[f64], count: usize) -> f64 {
    let n = a.len() / count;
    let product = |k: usize| (0..n).map(|i| a[k / count * n + i] * b[k % count * n + i]).sum::<f64>().into();
    solve(&mut Vec::from_iter((0..count * count).map(product)), &mut vec![Complex64::ZERO; count]).re
}

impl Berry {
    /// `formula` gives the density as it is printed, if that is at hand. Real bands take their orientation from it.
    pub(crate) fn new(
        recording: &Recording,
        bands: &Bands,
        formula: impl FnOnce() -> Result<Option<Expr>>,
    ) -> Result<Self> {
        let Recording { geometry, polynomial, .. } = recording;
        let count = bands.chosen.len();
        if !geometry.live_parameters().is_empty() {
            return Err(needs_values(&geometry.live_parameters()));
        }
        let (d, h) = (geometry.coordinates.len(), &bands.hamiltonian);
        let is_complex = h.try_map(Expr::without_i)?.entries().iter().any(|x| *x != x.conjugate());
        let names = Vec::from_iter((0..count * count * d * (d - 1)).map(|k| format!("F {k}")));
        let ring = Recorder::new(&Vec::from_iter(geometry.coordinates.iter().chain(&names).map(String::as_str)));
        let (exterior, mut parts) = (Exterior::new(&ring, d)?, ring.coordinates()[d..].chunks(2));
        let unit = if is_complex { ring.of_leaf(&Expr::i()) } else { Node::ZERO };
        let curvature = Matrix::from_fn(count, count, |_, _| {
            let terms = upper_pairs(d).zip(parts.by_ref());
            EvenForm(
                exterior.form(terms.map(|((i, j), x)| (1 << i | 1 << j, ring.add(&x[0], &ring.mul(&unit, &x[1]))))),
            )
        });
        let fibre_metric = Matrix::identity(&ring, count);
        let bundle = Bundle {
            connection: None,
            curvature,
            fibre_metric,
            projector: None,
            is_complex,
            defect: None,
            volume: None,
        };
        let bundle = on_the_manifold(&ring, bundle, geometry, &ring.record(&geometry.space.inputs())?)?;
        let exterior = Exterior::new(&ring, geometry.dimension())?;
        let form = polynomial.form(&exterior, &Curved::Bundle(bundle), &ring.record(polynomial.constants())?)?.0;
        let (real, top) = ring.parts(exterior.top(&form))?;
        let mut berry = Self {
            n: h.rows(),
            count,
            order: bands.chosen.iter().copied().chain((0..h.rows()).filter(|k| !bands.chosen.contains(k))).collect(),
            enclosure: Enclosure::new(&geometry.extent.region()?.0)?,
            hamiltonian: entries(&geometry.variables(), h.entries(), true)?,
            polynomial: Program::new(&real, real.coordinates(), &top[..1]),
            orientation: None,
        };
        if recording.needs_orientation() && top[0] != Node::ZERO {
            berry.orientation = Some(berry.orient(resolution(bands, &[], &berry.enclosure)?)?);
            if let Some(formula) = formula()? {
                berry.agree_with(&formula)?;
            }
        }
        Ok(berry)
    }

    /// Returns the eigenvalues and the eigenvectors, those of the bands first, given the parts of the entries of H.
    fn spectrum(&self, parts: &[f64]) -> (Vec<f64>, Matrix<Complex64>) {
        let (levels, vectors) = eigenvectors(complex_matrix(self.n, |k| parts[k]));
        (self.order.iter().map(|&k| levels[k]).collect(), vectors.select(&Vec::from_iter(0..self.n), &self.order))
    }

    /// Returns the real parts of the vectors of the bands, one after the other.
    fn frame(&self, vectors: &Matrix<Complex64>) -> Vec<f64> {
        (0..self.count * self.n).map(|k| vectors[(k % self.n, k / self.n)].re).collect()
    }

    fn orient(&self, resolution: f64) -> Result<Orientation> {
        let d = self.enclosure.dimension();
        let side = (2.0 * resolution.powf(-1.0 / d as f64)).clamp(8.0, (MAX_NODES as f64).powf(1.0 / d as f64).max(8.0))
            as usize;
        let mut frames: Vec<Vec<f64>> = Vec::new();
        let strides = Vec::from_iter((0..d as u32).map(|axis| side.saturating_pow(axis)));
        budget::check_terms(side.saturating_pow(d as u32));
        for node in 0..side.pow(d as u32) {
            budget::checkpoint();
            let point = Vec::from_iter(
                (0..d).map(|k| self.enclosure.place(k, ((node / strides[k] % side) as f64 + 0.5) / side as f64).0),
            );
            let values = self.hamiltonian.at_points(&point)?;
            let mut frame = self.frame(&self.spectrum(&values).1);
            for (k, stride) in strides.iter().filter(|&stride| !(node / stride).is_multiple_of(side)).enumerate() {
                let product = overlap(&frame, &frames[node - stride], self.count);
                if product.abs() < 0.5 || product < 0.0 && k > 0 {
                    let cause = format!(
                        "the bands turn too fast near {} to carry an orientation",
                        self.enclosure.describe(&point)
                    );
                    return Err(Error::limit(cause).with_help("widen the gap, or cut the domain into parts"));
                }
                frame[..self.n].iter_mut().for_each(|x| *x *= product.signum());
            }
            frames.push(frame);
        }
        Ok(Orientation { side, frames })
    }

    /// Takes the orientation that the formula of the density has.
    fn agree_with(&mut self, formula: &Expr) -> Result<()> {
        let d = self.enclosure.dimension();
        let point = Vec::from_iter((0..d).map(|k| self.enclosure.place(k, generic(k)).0));
        let program = entries(&self.enclosure.names(), std::slice::from_ref(formula), false)?;
        if program.at_points(&point)?[0] * self.values(&point)?[0] < 0.0 {
            let frames = self.orientation.iter_mut().flat_map(|grid| &mut grid.frames);
            frames.flat_map(|frame| &mut frame[..self.n]).for_each(|x| *x = -*x);
        }
        Ok(())
    }

    /// Returns the operations that one value takes.
    pub(crate) fn cost(&self) -> usize {
        self.hamiltonian.cost() + self.polynomial.cost() + 1000 * self.n.pow(3)
    }

    /// Returns the density at each point.
    pub(crate) fn values(&self, points: &[f64]) -> Result<Vec<f64>> {
        let (n, count, d) = (self.n, self.count, self.enclosure.dimension());
        let (mut components, mut signs) = (Vec::new(), Vec::new());
        for (jet, point) in self.hamiltonian.at_points(points)?.chunks(2 * n * n * (d + 1)).zip(points.chunks(d)) {
            let (levels, vectors) = self.spectrum(jet);
            let mixing = |part: &[f64]| {
                let slope = complex_matrix(n, |k| part[k]);
                let half = Matrix::from_fn(count, n, |m, j| {
                    (0..n).map(|i| vectors[(i, m)].conj() * slope[(i, j)]).sum::<Complex64>()
                });
                Matrix::from_fn(count, n - count, |m, l| {
                    (0..n).map(|j| half[(m, j)] * vectors[(j, count + l)]).sum::<Complex64>()
                        / (levels[m] - levels[count + l])
                })
            };
            let a = Vec::from_iter(jet.chunks(2 * n * n).skip(1).map(mixing));
            components.extend_from_slice(point);
            for ((i, j), (u, v)) in
                (0..count * count).flat_map(|k| upper_pairs(d).map(move |pair| ((k / count, k % count), pair)))
            {
                let term = |l: usize| a[u][(i, l)] * a[v][(j, l)].conj() - a[v][(i, l)] * a[u][(j, l)].conj();
                let f: Complex64 = (0..n - count).map(term).sum();
                components.extend([f.re, f.im]);
            }
            signs.push(self.orientation.as_ref().map_or(1.0, |Orientation { side, frames }| {
                let step = |k: usize| ((self.enclosure.fraction(k, point[k]) * *side as f64) as usize).min(side - 1);
                overlap(&self.frame(&vectors), &frames[(0..d).rev().fold(0, |node, k| node * side + step(k))], count)
                    .signum()
            }));
        }
        if d < 2 {
            return Ok(vec![0.0; signs.len()]);
        }
        Ok(self.polynomial.at_points(&components)?.iter().zip(signs).map(|(x, sign)| x * sign).collect())
    }
}
