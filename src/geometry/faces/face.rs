//! The faces of a region: one for each limit of `domain`, and for each inequality of `assume` on the coordinates.

use super::Plane;
use crate::error::{Place, excerpt};
use crate::expr::Function;
use crate::geometry::spaces::Geometry;
use crate::geometry::spaces::geometry::Equation;
pub(super) use crate::integrate::region::CUT_OFF;
use crate::integrate::region::{cuts_of, smooth_sides};
use crate::integrate::{Interval, is_cut};
use crate::{Assumptions, Error, Expr, Result};

/// The key that lists a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Listed {
    Boundary,
    Cones,
    Nowhere,
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    /// It grows inwards, and is 0 on the face unless that is at infinity.
    pub(crate) function: Expr,
    /// The coordinate, its value and the outward direction, if one is constant on it.
    pub(crate) plane: Option<(Plane, i64)>,
    /// The face as a user would write it.
    pub(crate) equation: Equation,
    pub(crate) listed: Listed,
}

impl Face {
    pub(crate) fn is_infinite(&self) -> bool {
        self.equation.right.is_infinite()
    }

    pub(super) fn place(&self) -> Option<&Place> {
        self.equation.place.as_ref()
    }

    /// Returns the function of the face when that is moved inwards, or in from infinity.
    pub(super) fn cut_off(&self) -> Expr {
        let distance = Expr::symbol(CUT_OFF);
        if self.is_infinite() { &self.function + 1 / distance } else { &self.function - distance }
    }

    /// Returns whether the equation is its own, up to a factor that does not vanish.
    fn has_equation(&self, Equation { left, right, .. }: &Equation, known: &Assumptions) -> bool {
        if right.is_infinite() || self.is_infinite() {
            return (left, right) == (&self.equation.left, &self.equation.right);
        }
        let is_multiple = |own: &Expr| {
            let sign = ((left - right) / own).apply(Function::Sign).simplify_assuming(known);
            sign.is_ok_and(|sign| sign == 1.into() || sign == (-1).into())
        };
        is_multiple(&self.function) || is_multiple(&(&self.equation.left - &self.equation.right))
    }

    /// Returns whether it or the equation gives a coordinate a value that satisfies the other.
    fn satisfies(&self, Equation { left, right, .. }: &Equation, geometry: &Geometry) -> bool {
        let vanishes_at = |x: &Expr, value: &Expr, f: &Expr| {
            let name =
                x.as_symbol().filter(|name| geometry.coordinates().contains(&&***name) && !value.has_symbol(name));
            let on_it = name.map(|name| f.substitute(name, value).simplify_assuming(&geometry.known()));
            on_it.is_some_and(|value| value.is_ok_and(|value| value.is_literal_zero()))
        };
        !right.is_infinite()
            && !self.is_infinite()
            && (vanishes_at(&self.equation.left, &self.equation.right, &(left - right))
                || vanishes_at(left, right, &self.function))
    }
}

/// Returns the faces, the listed ones first, or an error if `boundary` or `cones` names none.
pub(crate) fn faces_of(geometry: &Geometry) -> Result<Vec<Face>> {
    let names = geometry.coordinates();
    let mut faces = Vec::<Face>::new();
    let of_limit = |x: &Interval, value: &Expr, side: i32| {
        let symbol = Expr::symbol(&x.name);
        let function = side * if value.is_infinite() { -&symbol } else { value - &symbol };
        (function, Equation { left: symbol, right: value.clone(), place: None })
    };
    let limits =
        geometry.extent.domain[..names.len()].iter().flat_map(|x| [of_limit(x, &x.low, -1), of_limit(x, &x.high, 1)]);
    let mut cuts = Vec::new();
    for x in geometry.extent.assumptions.inequalities.iter().filter(|x| is_cut(&x.difference(), &names)) {
        let has_coordinate = names.iter().any(|name| x.larger.has_symbol(name));
        let [left, right] =
            if has_coordinate { [&x.larger, &x.smaller] } else { [&x.smaller, &x.larger] }.map(Expr::clone);
        let mut radicands = cuts_of(&x.difference(), x.strict, &geometry.extent.domain)?;
        cuts.extend(radicands.pop().map(|cut| (cut, Equation { left, right, place: x.place.clone() })));
        for left in radicands {
            cuts.push((left.clone(), Equation { left, right: 0.into(), place: x.place.clone() }));
        }
    }
    let sides = |(f, equation): (Expr, Equation)| smooth_sides(&f).into_iter().map(move |f| (f, equation.clone()));
    for (function, equation) in limits.chain(cuts).flat_map(sides) {
        let mut plane =
            Plane::of(&function, geometry)?.and_then(|(plane, sign)| Some((plane, -sign.as_number()?.integer()?)));
        if let Some((plane, _)) = plane.as_mut().filter(|_| equation.right.is_infinite()) {
            plane.value = equation.right.clone();
        }
        if names.iter().any(|x| function.has_symbol(x))
            && !faces.iter().any(|other| other.function == function && other.equation.right == equation.right)
        {
            faces.push(Face { function, plane, equation, listed: Listed::Nowhere });
        }
    }
    let lists = [(&geometry.extent.boundary, Listed::Boundary), (&geometry.extent.cones, Listed::Cones)];
    let mut order = Vec::new();
    for (equation, listed) in lists.into_iter().flat_map(|(list, listed)| list.iter().map(move |x| (x, listed))) {
        let named = named_faces(geometry, &faces, equation).map_err(|error| error.at(equation.place.as_ref()))?;
        if named.iter().all(|&k| faces[k].listed != Listed::Nowhere && faces[k].plane.is_some()) {
            return Err(Error::invalid("this face is listed twice").at(equation.place.as_ref()));
        }
        for k in named {
            faces[k].listed = listed;
            faces[k].equation.place = equation.place.clone();
            if !order.contains(&k) {
                order.push(k);
            }
        }
    }
    let others = (0..faces.len()).filter(|k| !order.contains(k));
    Ok(order.iter().copied().chain(others).map(|k| faces[k].clone()).collect())
}

/// Returns the faces on which the equation holds, which must not be none.
fn named_faces(geometry: &Geometry, faces: &[Face], equation: &Equation) -> Result<Vec<usize>> {
    if geometry.dimension() % 2 == 1 {
        let error = Error::unsupported("the boundary form needs an even dimension");
        return Err(error.with_help("in odd dimension, χ is half the χ of the boundary"));
    }
    let known = geometry.extent.region()?.1;
    let mut named = Vec::from_iter((0..faces.len()).filter(|&k| faces[k].has_equation(equation, &known)));
    if named.is_empty() {
        named.extend((0..faces.len()).filter(|&k| faces[k].satisfies(equation, geometry)));
    }
    match geometry.extent.domain.iter().find(|x| equation.left == Expr::symbol(&x.name)) {
        _ if !named.is_empty() => Ok(named),
        Some(x) => {
            let range = format!("{} runs from {} to {}", x.name, x.low, x.high);
            Err(Error::invalid(format!("{equation} is not a face of the domain, where {range}"))
                .with_help("give the same limit in [domain]"))
        }
        None => Err(Error::invalid(format!("{equation} is not a face of the region")).with_help(format!(
            "add the inequality to `assume`, as in \"{} < {}\"",
            excerpt(&equation.left),
            excerpt(&equation.right)
        ))),
    }
}
