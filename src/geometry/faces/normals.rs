//! Chern's form on the outward normals of a stratum, or the boundary form of a class on a face.
//!
//! Where k faces meet, the normals fill a spherical simplex (Allendoerfer and Weil). Its k - 1 angles are further
//! coordinates, so a face, a corner and the vertex of a cube all have the same formula.

use super::product::boundary_form;
use super::transgression::chern_form;
use crate::forms::{EvenForm, Exterior, Form, members};
use crate::geometry::classes::polynomial::Polynomial;
use crate::geometry::curvature::metric::Metric;
use crate::geometry::spaces::frame::Directions;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::shape::regular;
use crate::integrate::Interval;
use crate::ring::Sign;
use crate::{Expr, Matrix, Result, SkewMatrix};

/// Returns the angles that mix the normals of so many faces. No user's symbol has their names.
pub(super) fn angles(faces: usize) -> Vec<Interval> {
    (1..faces).map(|k| Interval { name: format!("angle {k}"), low: 0.into(), high: Expr::pi() / 2 }).collect()
}

/// Returns the cosine and the sine of each angle in turn.
pub(super) fn cosines_and_sines(faces: usize) -> Vec<Expr> {
    angles(faces).iter().map(|x| Expr::symbol(&x.name)).flat_map(|x| [x.cos(), x.sin()]).collect()
}

/// Returns the density of the term of a stratum, in its free coordinates and the angles. The metric has no frame.
///
/// The functions of the faces grow inwards, and as many directions of the basis depend on the others.
pub(super) fn density<R: Functions>(
    ring: &R,
    metric: &Metric<R::Element>,
    (faces, dependent): (&[R::Element], &[usize]),
    cosines_and_sines: &[R::Element],
    (polynomial, constants): (&Polynomial, &[R::Element]),
) -> Result<R::Element> {
    let (n, k) = (metric.dimension(), faces.len());
    let (exterior, directions) =
        (Exterior::new(ring, n)?, Directions { vectors: metric.vectors.clone(), ..Directions::of_chart() });
    let normals = Matrix::from_fn(k, n, |i, a| ring.neg(&directions.slope(ring, &faces[i], a)));
    let (rows, free) = (Vec::from_iter(0..k), Vec::from_iter((0..n).filter(|a| !dependent.contains(a))));
    let (inverse, minor) = regular(ring, &normals.select(&rows, dependent), "Jacobian of the faces")?;
    let slopes = inverse.times(ring, &normals.select(&rows, &free));

    // The differentials of the dependent coordinates are free for other uses: the first points across, and the others
    // stand for the angles.
    let pulled = Vec::from_iter((0..n).map(|b| match dependent.iter().position(|&d| d == b) {
        Some(i) => exterior.form(free.iter().zip(slopes.row(i)).map(|(j, slope)| (1 << j, ring.neg(slope)))),
        None => exterior.form([(1 << b, ring.one())]),
    }));
    let combination = |terms: Vec<(R::Element, Form<R::Element>)>| {
        let terms = Vec::from_iter(terms.into_iter().map(|(x, form)| (exterior.scalar(x), form)));
        exterior.dot(terms.iter().map(|(x, form)| (Sign::Plus, x, form)))
    };
    let curvature = SkewMatrix::from_upper(&exterior.even(), n, |a, b| {
        let product = |set| members(set).fold(exterior.scalar(ring.one()), |all, c| exterior.wedge(&all, &pulled[c]));
        EvenForm(combination(
            metric.curvature[(a, b)].terms.iter().map(|(set, x)| (x.clone(), product(*set))).collect(),
        ))
    });

    // Face i has the weight sin t₁ … sin tᵢ cos tᵢ₊₁ over the length of its normal.
    let squares = normals.times(ring, &metric.inverse.times(ring, &normals.transpose()));
    let scale = |i: usize| if k == 1 { Ok(ring.one()) } else { ring.inverse(&ring.root_of_abs(&squares[(i, i)])?) };
    let scales = (0..k).map(scale).collect::<Result<Vec<_>>>()?;
    let weight = |i: usize, by: Option<usize>| {
        let factor = |l: usize| match (&cosines_and_sines[2 * l..], l < i, by == Some(l)) {
            (pair, true, false) => pair[1].clone(),
            (pair, false, true) => ring.neg(&pair[1]),
            (pair, ..) => pair[0].clone(),
        };
        let start = if by > Some(i) { ring.zero() } else { scales[i].clone() };
        (0..(i + 1).min(k - 1)).fold(start, |product, l| ring.mul(&product, &factor(l)))
    };
    let mixed = |by: Option<usize>| Matrix::from_fn(1, k, |_, i| weight(i, by)).times(ring, &normals).row(0).to_vec();
    let (normal, turns) = (mixed(None), Vec::from_iter((0..k - 1).map(|l| mixed(Some(l)))));

    // A change of the weights along the stratum only adds normals, which the angles span already.
    let bend = |a: usize| {
        let hessian = |b: usize| {
            let own = (0..k).map(|i| (Sign::Plus, weight(i, None), directions.slope(ring, &normals[(i, a)], b)));
            let turned = (0..n).map(|c| (Sign::Minus, normal[c].clone(), metric.christoffel[c][(a, b)].clone()));
            ring.dot(Vec::from_iter(own.chain(turned)).iter().map(|(sign, x, y)| (*sign, x, y)))
        };
        let along = (0..n).filter(|&b| !pulled[b].is_zero()).map(|b| (hessian(b), pulled[b].clone()));
        let round =
            turns.iter().zip(&dependent[1..]).map(|(turn, d)| (turn[a].clone(), exterior.form([(1 << d, ring.one())])));
        combination(along.chain(round).collect())
    };
    let bends = Vec::from_iter((0..n).map(bend));
    let normal = (&normal[..], &bends[..]);
    let form = match polynomial {
        Polynomial::Euler(algorithm) => chern_form(&exterior, metric, &curvature, normal, dependent[0], *algorithm)?,
        Polynomial::Series(_) => {
            boundary_form(&exterior, metric, &curvature, normal, dependent[0], (polynomial, constants))?
        }
    };
    Ok(ring.mul(&form, &ring.sign_of(&minor)?))
}
