//! The formula of a characteristic form, rebuilt from the values of its program modulo primes.

use crate::expr::{Scalar, ScalarField};
use crate::forms::{EvenForm, Exterior};
use crate::geometry::classes::euler::{normalization, top_of_pfaffian};
use crate::geometry::classes::polynomial::{Polynomial, WithScalar};
use crate::geometry::classes::recording::Recording;
use crate::geometry::curvature::metric::Metric;
use crate::geometry::curvature::rings::Curved;
use crate::geometry::spaces::functions::Functions;
use crate::geometry::spaces::{Space, Structure};
use crate::matrix::upper_pairs;
use crate::program::{Node, Op, Program, Recorder};
use crate::ring::Ring;
use crate::ring::montgomery::Montgomery;
use crate::{Algorithm, Expr, Result, SkewMatrix, budget};

/// Above this dimension the Pfaffian has millions of products, so it is taken at each point and not recorded.
const MAX_RECORDED: usize = 8;

struct Rebuilder<'a> {
    recorder: &'a Recorder,
    field: ScalarField,
    /// The atoms of the recording, with the generator that each one is.
    atoms: Vec<(Node, usize)>,
}

impl Rebuilder<'_> {
    /// Returns the scalar whose value at a point is `finish` of the values of the nodes.
    fn of_nodes(
        &self,
        nodes: &[Node],
        batch: usize,
        finish: &(dyn Fn(Montgomery, Vec<Vec<u64>>) -> Vec<u64> + Sync),
    ) -> Option<Scalar> {
        let needed = self.recorder.atoms(nodes);
        let (atoms, variables): (Vec<Node>, Vec<usize>) =
            self.atoms.iter().filter(|atom| needed.contains(&atom.0)).copied().unzip();
        let program = Program::new(self.recorder, &atoms, nodes);
        self.field
            .rebuilt(&variables, batch, &|field, points| finish(field, program.residues(field, &variables, points)))
    }

    fn of_node(&self, node: Node) -> Option<Scalar> {
        self.of_nodes(&[node], Program::RESIDUES_AT_ONCE, &|_, values| values.concat())
    }

    /// Returns the top coefficient of Pf(Ω) over the determinant, from the values of Ω.
    fn of_curvature(&self, metric: &Metric<Node>) -> Option<Scalar> {
        let n = metric.dimension();
        let nodes = Vec::from_iter(
            upper_pairs(n).flat_map(|at| &metric.curvature[at].terms).map(|term| term.1).chain([metric.determinant]),
        );
        let at_point = |field: &Montgomery, mut values: std::vec::IntoIter<u64>| {
            let exterior = Exterior::new(field, n)?;
            let entry = |a, b| EvenForm(exterior.map(&metric.curvature[(a, b)], |_| values.next().unwrap_or(0)));
            let pfaffian =
                crate::pfaffian::auto(&exterior.even(), &SkewMatrix::from_upper(&exterior.even(), n, entry))?;
            Ok(field.mul(&exterior.top(&pfaffian), &field.reciprocal(values.next().unwrap_or(0))))
        };
        self.of_nodes(&nodes, 1, &|field, values| {
            let at = |&k: &usize| {
                budget::or_stop(at_point(&field, Vec::from_iter(values.iter().map(|all| all[k])).into_iter()))
            };
            budget::map(true, &Vec::from_iter(0..values[0].len()), at)
        })
    }
}

/// Returns whether the form is asked for in a way that values can serve, and the inputs are free of roots and angles.
pub(super) fn may_be_rebuilt(recording: &Recording) -> bool {
    use crate::expr::Function::*;
    use crate::expr::tree::Kind;
    let is_algebraic = |e: &Expr| match e.kind() {
        Kind::Power([_, exponent]) => exponent.as_number().is_some_and(|q| !q.den.is_one()),
        Kind::Call(function, _) => !matches!(function, Exp | Log | Atan | Erf | LambertW),
        _ => false,
    };
    let geometry = &recording.geometry;
    let is_free = match (&recording.polynomial, &geometry.structure) {
        _ if matches!(geometry.space, Space::Locus(_)) || recording.needs_orientation() => false,
        (Polynomial::Euler(algorithm), _) => *algorithm == Algorithm::Auto && geometry.extent.listed().next().is_none(),
        (_, Structure::Metric(_)) => geometry.dimension() <= MAX_RECORDED,
        _ => true,
    };
    is_free && geometry.point.is_empty() && !geometry.inputs().iter().any(|e| e.contains(&is_algebraic))
}

/// Returns `None` if the program is not rational in generators of the field, or has a denominator of its own.
pub(super) fn rebuilt(recording: &Recording) -> Result<Option<(ScalarField, WithScalar<Scalar>)>> {
    let geometry = &recording.geometry;
    let (recorder, curved, constants) = &**recording.curvature()?;
    let n = geometry.dimension();
    let recorded = Exterior::new(recorder, n)?;
    let metric = if let Curved::Metric(metric) = curved { Some(metric) } else { None };
    let volume = metric.and_then(|metric| metric.frame.as_ref()).map_or(Node::ONE, |frame| frame.volume);
    let determinants = [volume, metric.map_or(Node::ONE, |metric| metric.determinant)];
    let terms = match metric.filter(|_| recording.is_euler_of_metric()) {
        Some(metric) if n > MAX_RECORDED => upper_pairs(n).flat_map(|at| metric.curvature[at].terms.clone()).collect(),
        Some(metric) => vec![(
            0,
            recorder.mul(
                &top_of_pfaffian(&recorded, metric, Algorithm::Auto)?,
                &recorder.integer_power(metric.determinant, -1)?,
            ),
        )],
        None => recording.polynomial.form(&recorded, curved, constants)?.0.terms,
    };
    let mut atoms = recorder.atoms(&Vec::from_iter(terms.iter().map(|term| term.1).chain(determinants)));
    atoms.retain(|&atom| !matches!(recorder.op(atom), Op::Leaf(e) if e == Expr::i()));

    budget::stage("rebuilding from values");
    let (field, values) = geometry.field(&[recorder.trees(&atoms), geometry.inputs()].concat())?;
    let generator = |x: &Scalar| match (x.coefficient.is_one(), &x.poly, &x.powers[..]) {
        (true, None, &[(id, 1)]) => field.factor(id).generator.filter(|&v| field.generator(v).relation.is_none()),
        _ => None,
    };
    let Some(atoms) = atoms.into_iter().zip(&values).map(|(atom, x)| Some((atom, generator(x)?))).collect() else {
        return Ok(None);
    };
    let rebuilder = Rebuilder { recorder, field, atoms };
    let (field, exterior) = (&rebuilder.field, Exterior::new(&rebuilder.field, n)?);
    // Their factors join the known ones, of which the denominators are made.
    let [Some(volume), Some(determinant)] = determinants.map(|node| Some(field.factored(&rebuilder.of_node(node)?)))
    else {
        return Ok(None);
    };
    let result = match metric.filter(|_| recording.is_euler_of_metric()) {
        Some(metric) => {
            let scalar = if n > MAX_RECORDED && !terms.is_empty() {
                rebuilder.of_curvature(metric)
            } else {
                rebuilder.of_node(terms.first().map_or(Node::ZERO, |term| term.1))
            };
            let Some(scalar) = scalar else { return Ok(None) };
            let whole = field.mul(&determinant, &field.pow(&volume, 2));
            if matches!(&geometry.structure, Structure::Metric(shape) if shape.has_positive_determinant()) {
                field.note_positive(&whole);
            }

            let density = field.mul(&scalar, &field.mul(&whole, &normalization(field, n, &whole)?));
            Some((exterior.form([((1 << n) - 1, density)]), Some(scalar)))
        }
        None => {
            let terms = terms.iter().map(|&(basis, node)| Some((basis, rebuilder.of_node(node)?)));
            terms.collect::<Option<Vec<_>>>().map(|terms| (exterior.form(terms), None))
        }
    };
    Ok(result.map(|result| (rebuilder.field, result)))
}
