//! The region in the plane of a plot, from the signs of its faces on a grid. Points are shares of the two axes.

use crate::geometry::{Face, Listed, faces_of};
use crate::program::{Program, Recorder};
use crate::{ErrorKind, Geometry, Result};

/// The squares along a side of the grid. Its nodes overlap the plot by half a square, so that a face on the frame shows.
const SQUARES: usize = 181;

type Point = [f64; 2];

#[derive(Default)]
pub(super) struct Outline {
    pub(super) edges: Vec<[Point; 2]>,
    pub(super) corners: Vec<Point>,
    /// For each node, row by row.
    outside: Vec<bool>,
}

fn node(k: usize) -> Point {
    [k % (SQUARES + 1), k / (SQUARES + 1)].map(|i| (i as f64 - 0.5) / (SQUARES - 1) as f64)
}

impl Outline {
    pub(super) fn is_outside(&self, point: Point) -> bool {
        let [i, j] = point.map(|x| (x * (SQUARES - 1) as f64 + 0.5).round() as usize);
        self.outside.get(j * (SQUARES + 1) + i) == Some(&true)
    }
}

/// Returns the outline, given the coordinates of each point. A face that has no value there is left out.
pub(super) fn find(geometry: &Geometry, coordinates: &dyn Fn(Point) -> Vec<f64>) -> Result<Outline> {
    let (ring, count) = (Recorder::new(&geometry.coordinates()), (SQUARES + 1).pow(2));
    let (points, mut faces) =
        (Vec::from_iter((0..count).flat_map(|k| coordinates(node(k)))), Vec::<(Face, Vec<f64>)>::new());
    for face in faces_of(geometry)?.into_iter().filter(|face| !face.is_infinite()) {
        let program = Program::new(&ring, ring.coordinates(), &ring.record(std::slice::from_ref(&face.function))?);
        match program.at_points(&points) {
            Err(error) if error.kind() == ErrorKind::NeedsValues => {}
            values => faces.push((face, values?)),
        }
    }
    let outside = (0..count).map(|k| faces.iter().any(|face| face.1[k] < 0.0)).collect();
    let mut outline = Outline { outside, ..Outline::default() };
    for k in (0..count - SQUARES - 1).filter(|k| k % (SQUARES + 1) < SQUARES) {
        let square = [k, k + 1, k + SQUARES + 2, k + SQUARES + 1, k];
        if faces.iter().any(|face| square.iter().all(|&k| face.1[k] < 0.0)) {
            continue;
        }
        let edge = |(_, f): &(Face, Vec<f64>)| {
            let zero = |side: &[usize]| {
                let ([a, b], share) = ([side[0], side[1]].map(node), f[side[0]] / (f[side[0]] - f[side[1]]));
                (share.is_finite() && (f[side[0]] < 0.0) != (f[side[1]] < 0.0))
                    .then(|| [0, 1].map(|i| a[i] + share * (b[i] - a[i])))
            };
            <[Point; 2]>::try_from(Vec::from_iter(square.windows(2).filter_map(zero))).ok()
        };
        let edges = Vec::from_iter(faces.iter().filter(|face| face.0.listed == Listed::Boundary).filter_map(edge));
        if let [[a, b], _, ..] = edges[..] {
            let middle = [0, 1].map(|i| (a[i] + b[i]) / 2.0);
            let is_new = outline.corners.iter().all(|x| (x[0] - middle[0]).hypot(x[1] - middle[1]) > 0.05);
            outline.corners.extend(is_new.then_some(middle));
        }
        outline.edges.extend(edges);
    }
    Ok(outline)
}
