//! A metric in layers: the user's names, and the inner parts of its entries, as unknown functions.
//!
//! The curvature of the outermost layer is the general formula. The chain rule then gives the derivatives of each name
//! in those below it, so nothing is ever multiplied through.

use std::cell::RefCell;

use crate::expr::Function;
use crate::expr::names::Names;
use crate::expr::tree::Kind;
use crate::geometry::spaces::{Geometry, Space, Structure};
use crate::{Expr, Result, budget};

/// A sum under a root or in a function gets a name if it is larger than this.
const PLAIN: usize = 8;
/// A derivative up to this size is written where it is needed, and gets no name.
const INLINE: usize = 20;

/// What stands for a part of the metric: an unknown function, or a symbol if the part is constant.
struct Layer {
    stand_in: Expr,
    /// The user's name for it.
    name: Option<String>,
    /// The part, with the layers below it in place.
    body: Expr,
    written_out: Expr,
}

pub(crate) struct Layers<'a> {
    original: &'a Geometry,
    /// The geometry with the stand-ins.
    pub(crate) general: Geometry,
    layers: Vec<Layer>,
}

/// Returns the part with the stand-in for the value, which may be some of the factors of a product.
fn replaced(part: &Expr, value: &Expr, stand_in: &Expr) -> Option<Expr> {
    // Names stand for values, so the arguments of an unknown function stay written out.
    if part.as_unknown().is_some() {
        return Some(part.clone());
    }
    let own = Vec::from_iter(value.factors().iter().filter(|factor| factor.as_number().is_none()));
    let others = || part.factors().iter().filter(|factor| !own.contains(factor)).cloned();
    let number = value.factors()[0].as_number().map_or(1.into(), |q| Expr::number(q.recip()));
    (!own.is_empty()
        && own.iter().all(|factor| part.factors().contains(factor))
        && others().count() + own.len() == part.factors().len())
    .then(|| number * stand_in * Expr::product(others().map(|e| e.rewrite(&|part| replaced(part, value, stand_in)))))
}

impl<'a> Layers<'a> {
    /// Returns the layers of a metric on a chart, if it has any, with the signs that are soon proved of them.
    pub(crate) fn new(geometry: &'a Geometry) -> Option<Self> {
        let Self { original, mut general, layers } = Self::without_signs(geometry)?;
        for layer in &layers {
            let sign = || layer.written_out.apply(Function::Sign).simplify_assuming(&geometry.known());
            if let Ok(Some(sign)) = budget::attempt(budget::BRIEF / 20, sign)
                && sign.as_number().is_some_and(|q| !q.is_zero())
            {
                general.extent.assumptions = general.extent.assumptions.greater(sign * &layer.stand_in, 0);
            }
        }
        Some(Self { original, general, layers })
    }

    pub(crate) fn exist(geometry: &'a Geometry) -> bool {
        Self::without_signs(geometry).is_some()
    }

    fn without_signs(geometry: &'a Geometry) -> Option<Self> {
        let (Structure::Metric(shape), Space::Chart | Space::Frame(_)) = (&geometry.structure, &geometry.space) else {
            return None;
        };
        let (inputs, layers) = (shape.inputs(), RefCell::new(Vec::<Layer>::new()));
        let is_special = |e: &Expr| *e == Expr::i() || e.as_unknown().is_some_and(|f| f.rules.is_some());
        if !geometry.point.is_empty()
            || !geometry.complex.is_empty()
            || inputs.iter().any(|e| e.size() > 20_000 || e.contains(&is_special))
        {
            return None;
        }
        let add = |name: Option<&String>, body: Expr| {
            let mut layers = layers.borrow_mut();
            if let Some(known) = layers.iter().find(|layer| layer.body == body) {
                return known.stand_in.clone();
            }
            let (key, arguments) =
                (format!("layer {}", layers.len()), geometry.coordinates.iter().filter(|x| body.has_symbol(x)));
            let arguments = Vec::from_iter(arguments.map(|x| Expr::symbol(x)));
            let stand_in = if arguments.is_empty() { Expr::symbol(&key) } else { Expr::unknown(&key, arguments) };
            let written_out =
                body.rewrite(&|part| layers.iter().find(|x| x.stand_in == *part).map(|x| x.written_out.clone()));
            layers.push(Layer { stand_in: stand_in.clone(), name: name.cloned(), body, written_out });
            stand_in
        };
        let mut given = Vec::from_iter(geometry.names.abbreviations.iter().filter(|pair| pair.1.size() > 3));
        given.sort_by_key(|pair| pair.1.size());
        let mut named = Vec::<(Expr, Expr)>::new();
        let with_names = |e: &Expr, named: &[(Expr, Expr)]| {
            named.iter().fold(e.clone(), |e, (value, stand_in)| e.rewrite(&|part| replaced(part, value, stand_in)))
        };
        for (name, value) in given {
            let value = with_names(value, &named);
            named.push((value.clone(), add(Some(name), value)));
        }
        let layered = |e: &Expr| inner_parts_named(&with_names(e, &named), &|part| add(None, part));
        let (shape, layers) = (shape.map(layered), layers.take());
        let mut general = Geometry { structure: Structure::Metric(shape), ..geometry.clone() };
        general.names.abbreviations.clear();
        let is_used = |layer: &&Layer| general.inputs().iter().any(|e| e.contains(&|part| *part == layer.stand_in));
        layers.iter().find(is_used)?;
        Some(Self { original: geometry, general, layers })
    }

    /// Returns a result of the general geometry in names, which it adds with their values.
    pub(crate) fn named(&self, e: &Expr, names: &mut Names) -> Result<Expr> {
        let mut parts = Vec::new();
        e.visit(&mut |part| parts.extend(self.layer_of(part).filter(|_| !parts.contains(part)).map(|_| part.clone())));
        let values = parts.iter().map(|part| self.name_of(part, names)).collect::<Result<Vec<_>>>()?;
        Ok(e.rewrite(&|part| parts.iter().position(|known| known == part).map(|k| values[k].clone())))
    }

    fn layer_of(&self, part: &Expr) -> Option<&Layer> {
        let key = part.as_symbol().or(part.as_unknown().map(|f| &f.name))?;
        self.layers.get(key.strip_prefix("layer ")?.parse::<usize>().ok()?)
    }

    /// Returns the name of a stand-in or of one of its derivatives, or the value itself if that is short.
    fn name_of(&self, part: &Expr, names: &mut Names) -> Result<Expr> {
        let Some(layer) = self.layer_of(part) else { return Ok(part.clone()) };
        let own = self.named(&layer.body, names)?.tidied();
        let symbol = names.define(layer.name.as_deref(), own);
        let Some(f) = part.as_unknown().filter(|f| f.orders.iter().any(|&order| order > 0)) else {
            return Ok(symbol);
        };
        let slope = f.variables().iter().try_fold(layer.body.clone(), |e, x| e.try_derivative(x))?.tidied();
        let simple = budget::attempt(budget::BRIEF / 10, || slope.simplify_assuming(&self.original.known()));
        let value =
            self.named(&simple.ok().flatten().filter(|simple| simple.size() < slope.size()).unwrap_or(slope), names)?;
        Ok(if value.size() > INLINE {
            names.define_derivative(&symbol.to_string(), &f.variables(), value)
        } else {
            value
        })
    }
}

/// Returns the expression with a stand-in for each long sum, and for each function, that is under a root or in a function.
fn inner_parts_named(e: &Expr, stand_in: &impl Fn(Expr) -> Expr) -> Expr {
    if e.kind().children().is_empty() || e.as_unknown().is_some() {
        return e.clone();
    }
    let mut children = Vec::from_iter(e.kind().children().iter().map(|child| inner_parts_named(child, stand_in)));
    let is_outer = match e.kind() {
        Kind::Power([_, k]) => k.as_number().is_none_or(|k| !k.den.is_one()),
        kind => matches!(kind, Kind::Call(..)),
    };
    if is_outer && children[0].size() > PLAIN && matches!(children[0].kind(), Kind::Sum(_) | Kind::Call(..)) {
        children[0] = stand_in(children[0].clone());
    }
    e.with_children(children)
}
