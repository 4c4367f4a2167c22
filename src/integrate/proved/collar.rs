//! A function near the faces of the cube on which its program divides by 0: a power of each distance, times a factor
//! that intervals can bound up to the face.

use crate::integrate::region::enclosure::OnCells;
use crate::integrate::region::subdivision::{Segment, best_axis};
use crate::program::{Bounds, Expansions, Node, Program};
use crate::ring::rat::Rat;
use crate::{ErrorKind, Result, budget};

/// The numbers of terms that are tried in turn. Each cancellation takes one.
const LENGTHS: [usize; 3] = [2, 4, 8];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Face {
    pub(crate) axis: usize,
    pub(crate) is_top: bool,
}

impl Face {
    pub(super) fn all(dimension: usize) -> impl Iterator<Item = Self> {
        (0..2 * dimension).map(|k| Self { axis: k / 2, is_top: k % 2 == 1 })
    }

    /// Returns the least and the greatest distance of a cell from it.
    pub(super) fn distances(&self, cell: &[Segment]) -> Segment {
        let Segment { low, high } = cell[self.axis];
        if self.is_top { Segment { low: 1.0 - high, high: (1.0 - low).next_up().min(1.0) } } else { cell[self.axis] }
    }

    /// Returns the program on the face, or `None` if it divides by 0 there.
    pub(super) fn restrict(&self, f: &Program) -> Result<Option<Program>> {
        let value = if self.is_top { Node::ONE } else { Node::ZERO };
        let ring = f.recorder();
        let mut point = ring.coordinates().to_vec();
        point[self.axis] = value;
        match budget::guard(|| f.evaluate(&ring, &point)) {
            Err(error) if error.kind() == ErrorKind::DivisionByZero => Ok(None),
            outputs => Ok(Some(Program::new(&ring, ring.coordinates(), &outputs?))),
        }
    }
}

/// What is asked of a function near a face.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    /// Whether it vanishes. An exponential factor does not matter.
    Sign,
    /// Whether its order is above -1.
    Integral,
    Limit,
}

pub(super) struct Collar {
    /// Each face with the power of the distance from it.
    pub(super) orders: Vec<(Face, Rat)>,
    /// Its variables are the distances in place of those axes, and then some unknowns between 0 and 1.
    factor: Program,
}

impl Collar {
    /// Returns the collar at one more face and, for that question, the limit there. It is `None` if there is no answer.
    fn at(&self, face: Face, question: Question) -> Result<Option<(Self, Program)>> {
        for length in LENGTHS {
            let ring = self.factor.recorder();
            let numbers = Expansions::new(&ring, ring.coordinates()[face.axis], length);
            let mut point = Vec::from_iter(ring.coordinates().iter().map(|&x| numbers.parameter(x)));
            point[face.axis] = numbers.variable(face.is_top);
            let expanded = budget::guard(|| {
                let f = self.factor.evaluate(&numbers, &point)?.remove(0);
                let f = if question == Question::Sign { f } else { numbers.flattened(&f) };
                Ok((f.order(), f.leading(), numbers.factor(&f)))
            });
            let (order, leading, factor) = match expanded {
                Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
                Err(_) if numbers.is_too_short() => continue,
                Err(_) => return Ok(None),
                Ok(expanded) => expanded,
            };
            let is_answer = match question {
                Question::Sign => leading.is_some() || length == LENGTHS[2],
                Question::Integral => order > (-1).into(),
                Question::Limit => order > Rat::ZERO || order.is_zero() && leading.is_some(),
            };
            if is_answer && (!numbers.is_too_short() || length == LENGTHS[2]) {
                let variables = [ring.coordinates(), &numbers.unknowns()].concat();
                let limit = leading.filter(|_| order.is_zero()).unwrap_or(Node::ZERO);
                let orders = [&self.orders[..], &[(face, order)]].concat();
                let collar = Self { orders, factor: Program::new(&ring, &variables, &[factor]) };
                return Ok(Some((collar, Program::new(&ring, ring.coordinates(), &[limit]))));
            } else if leading.is_some() && !numbers.is_too_short() {
                break;
            }
        }
        Ok(None)
    }

    /// Returns bounds on the factor in a cell, or with `on_faces` right next to the faces.
    pub(super) fn bounds(&self, cell: &[Segment], on_faces: bool) -> Bounds {
        let mut distances = cell.to_vec();
        for (face, _) in &self.orders {
            distances[face.axis] = if on_faces { Segment { low: 0.0, high: 1e-60 } } else { face.distances(cell) };
        }
        OnCells::new(&self.factor).map_or(Bounds::all(), |mut factor| factor.run(&distances)[0])
    }

    /// Returns the axis to cut if the bounds on a cell are not good. Only if they are right next to the faces can a cut
    /// towards them help, and it is then far cheaper than one along them.
    pub(super) fn axis(&self, cell: &[Segment], is_good: impl Fn(&Bounds) -> bool) -> usize {
        let weight = f64::from(is_good(&self.bounds(cell, true)));
        let is_across = |k: usize| self.orders.iter().any(|(face, _)| face.axis == k);
        best_axis(cell.len(), |k| if is_across(k) { weight * cell[k].width().powf(0.25) } else { cell[k].width() })
    }
}

/// The collars of a function at some faces, and at all the edges where those meet.
pub(super) struct Collars {
    faces: Vec<Face>,
    all: Vec<Collar>,
}

impl Collars {
    /// Returns them, and the limit at the first face if that is the question there. At the others it is `question`.
    fn starting(f: &Program, faces: &[Face], first: Question, question: Question) -> Result<Option<(Self, Program)>> {
        let (mut all, mut limit) = (vec![Collar { orders: Vec::new(), factor: f.clone() }], f.clone());
        for (k, &face) in faces.iter().enumerate() {
            for j in 0..all.len() {
                let is_needed =
                    first != Question::Limit || k == 0 || all[j].orders.first().is_some_and(|x| x.0 == faces[0]);
                if is_needed && all[j].orders.iter().all(|(other, _)| other.axis != face.axis) {
                    let Some((collar, on_face)) = all[j].at(face, if k == 0 { first } else { question })? else {
                        return Ok(None);
                    };
                    all.push(collar);
                    limit = if k == 0 { on_face } else { limit };
                }
            }
        }
        Ok(Some((Self { faces: faces.to_vec(), all }, limit)))
    }

    pub(super) fn new(f: &Program, faces: &[Face], question: Question) -> Result<Option<Self>> {
        Ok(Self::starting(f, faces, question, question)?.map(|found| found.0))
    }

    /// Returns the limit at a face, and the collars that must be bounded for it to be that of the integral.
    pub(super) fn of_limit(f: &Program, face: Face, others: &[Face]) -> Result<Option<(Self, Program)>> {
        let faces = Vec::from_iter([face].into_iter().chain(others.iter().copied().filter(|x| x.axis != face.axis)));
        Self::starting(f, &faces, Question::Limit, Question::Integral)
    }

    /// Returns the collar of the faces that a cell touches, or else an axis on which it touches both.
    pub(super) fn touched(&self, cell: &[Segment]) -> Result<Option<&Collar>, usize> {
        let faces = Vec::from_iter(self.faces.iter().filter(|face| face.distances(cell).low == 0.0));
        let is_whole = |face: &&&Face| faces.iter().filter(|other| other.axis == face.axis).count() > 1;
        match faces.iter().find(is_whole) {
            Some(face) => Err(face.axis),
            None => Ok(self.all[1..].iter().find(|x| x.orders.iter().map(|order| &order.0).eq(faces.iter().copied()))),
        }
    }
}
