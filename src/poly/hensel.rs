//! A factor in many variables from its image in one.
//!
//! The split at a base point is lifted along the line to any other point, modulo a prime. That gives the factor's image
//! there, and the images are interpolated.

use super::Poly;
use super::image::Image;
use crate::budget;
use crate::ring::Ring;
use crate::ring::int::Int;
use crate::ring::montgomery::Montgomery;

/// Returns the factor of `f` that is a multiple of `seed` at the base point, if there is one.
pub(super) fn lift(f: &Poly, main: usize, base: &[(usize, Int)], seed: &Poly) -> Option<Poly> {
    let others = Vec::from_iter(base.iter().map(|at| (at.0, f.degree(at.0))));
    let length = f.collect(main).iter().map(|part| part.1.total_degree()).max()? as usize + 1;
    let image = |field: Montgomery, point: &[u64]| {
        let at = |t: usize| {
            let mut moved = point.to_vec();
            for (v, start) in base.iter().map(|(v, start)| (*v, field.of_int(start))) {
                moved[v] = field.add(&start, &field.mul(&field.sub(&point[v], &start), &field.of_word(t as u64)));
            }
            f.image_at(field, main, |v| moved[v])
        };
        let images = Vec::from_iter((0..length.max(2)).map(at));
        let in_t = |k: usize| Image::through(images.iter().map(|image| image.coefficient(k)).collect(), field);
        let by_main = Vec::from_iter((0..=f.degree(main) as usize).map(in_t));
        let series =
            Vec::from_iter((0..length).map(|j| Image::new(by_main.iter().map(|c| c.coefficient(j)).collect(), field)));
        let factor = along_line(&series, &seed.image_at(field, main, |_| 0), by_main.last()?)?;
        (factor.degree() == seed.degree(main) as usize && images[1].divide(&factor).1.is_zero()).then_some(factor)
    };
    Poly::of_images(main, seed.degree(main), &others, &image, |g| f.divide_exactly(&g).map(|_| g))
}

/// Returns g at t = 1, where f = g h as series in t, g has f's leading coefficient `lead`, and h is monic.
fn along_line(f: &[Image], seed: &Image, lead: &Image) -> Option<Image> {
    let (degree, first) = (seed.degree(), seed.monic().scaled(lead.coefficient(0)));
    let cofactor = (!first.is_zero()).then(|| f[0].divide(&first).0)?;
    let (inverse, mut g, mut h) = (cofactor.inverse(&first), vec![first], vec![cofactor]);
    budget::spend(f.len() * f.len() * (4 + degree * h[0].degree() / 8));
    for k in 1..f.len() {
        let known = (1..k).fold(f[k].clone(), |rest, j| rest.sub(&g[j].mul(&h[k - j])));
        let top = seed.with([vec![0; degree], vec![lead.coefficient(k)]].concat());
        let rest = known.sub(&top.mul(&h[0]));
        let lower = rest.mul(&inverse).divide(&g[0]).1;
        h.push(rest.sub(&lower.mul(&h[0])).divide(&g[0]).0);
        g.push(top.add(&lower));
    }
    g.into_iter().reduce(|sum, term| sum.add(&term))
}
