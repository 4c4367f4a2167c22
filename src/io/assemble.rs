//! From a description to a geometry.

use super::builder::{GeometryBuilder, Key};
use super::definitions::{Definitions, name_of, text_of};
use super::input::{Item, Leaf};
use crate::budget::MAX_DIMENSION;
use crate::error::suggest;
use crate::forms::expand::{Algebra, Expander, Words};
use crate::geometry::{Face, Given, Shape, Structure};
use crate::integrate::Interval;
use crate::ring::Sign;
use crate::syntax::Scope;
use crate::{Error, Expr, Geometry, Matrix, Result};

/// The largest rank of a bundle.
const MAX_RANK: usize = 256;

impl GeometryBuilder {
    pub(super) fn assemble(&self) -> Result<Geometry> {
        let coordinates = self.coordinate_names()?;
        let (key, item) = self.one_structure()?;
        let rows = if matches!(key, Key::Coframe | Key::Embedding) { None } else { item.matrix()? };
        let leaves = match (&rows, key) {
            (Some(rows), _) => rows.entries().to_vec(),
            (None, Key::Coframe | Key::Embedding) => {
                item.items(|byte| byte == b',').iter().map(Item::leaf).collect::<Result<_>>()?
            }
            (None, _) => vec![item.leaf()?],
        };
        let fibre_metric = self
            .fibre_metric
            .as_ref()
            .map(|h| h.matrix()?.map_or_else(|| Matrix::from_rows([[h.leaf()?]]), Ok))
            .transpose()?;
        let limits = self.domain.iter().flat_map(|range| &range[1..]).map(Item::leaf).collect::<Result<Vec<_>>>()?;
        let values = self.point.iter().map(|at| at[1].leaf()).collect::<Result<Vec<_>>>()?;
        let conditions = self.assume.iter().map(|item| text_of(item, "a > 0")).collect::<Result<Vec<_>>>()?;
        let faces = self.boundary.iter().map(|item| text_of(item, "r = 1")).collect::<Result<Vec<_>>>()?;

        let mut scope = Scope::new(&coordinates);
        let definitions = Definitions::new(&self.definitions, &self.values, &coordinates, &mut scope)?;
        let texts: Vec<Leaf> = conditions.iter().chain(&faces).cloned().map(Leaf::Text).collect();
        let all = || {
            leaves
                .iter()
                .chain(fibre_metric.iter().flat_map(Matrix::entries))
                .chain(&limits)
                .chain(&values)
                .chain(&texts)
                .chain(definitions.bodies())
        };
        for leaf in all() {
            if let Leaf::Text(text) = leaf {
                scope.survey(text);
            }
        }
        let used = all().flat_map(|leaf| leaf.uses(&scope)).collect();
        let abbreviations = definitions.resolve(&mut scope)?;

        let reader = Reader { scope: &scope, coordinates: &coordinates };
        let structure = match key {
            Key::Metric => reader.metric(rows.as_ref(), &leaves),
            Key::Coframe | Key::Embedding => reader.sum_of_squares(key, &leaves, self.signs(leaves.len())?),
            Key::Connection | Key::Curvature => reader.bundle(
                key,
                &rows.map_or_else(|| Matrix::from_rows([leaves.clone()]), Ok)?,
                fibre_metric.as_ref(),
            ),
        };
        let structure = structure.map_err(|error| error.at(item.place()))?;
        let mut domain: Vec<_> = coordinates
            .iter()
            .map(|x| Interval { name: x.clone(), low: -Expr::infinity(), high: Expr::infinity() })
            .collect();
        for ([name, ..], limits) in self.domain.iter().zip(limits.chunks(2)) {
            let x = &mut domain[reader.position(&name_of(name)?).map_err(|error| error.at(name.place()))?];
            (x.low, x.high) = (reader.scalar(&limits[0])?, reader.scalar(&limits[1])?);
            x.low = limits[0].place().map_or(x.low.clone(), |place| x.low.clone().at(place.clone()));
            if x.low.is_infinity(1) || x.high.is_infinity(-1) {
                return Err(Error::invalid(format!("the range of {} is empty", x.name))
                    .with_help("put the lower limit first")
                    .at(name.place()));
            }
        }
        let assumptions = conditions
            .iter()
            .try_fold(self.assumptions.map(|e| scope.resolved(e)), |known, text| scope.inequalities(text, known))?;
        let face = |text: &crate::syntax::Text| {
            let (left, value) = scope.equation(text)?;
            let coordinate = reader.position(&left.to_string()).map_err(|error| error.at(&text.place))?;
            Ok(Face { coordinate, value, place: Some(text.place.clone()) })
        };
        let (boundary, place) = (faces.iter().map(face).collect::<Result<_>>()?, item.place().cloned());
        let geometry = Geometry {
            name: self.name.clone(),
            coordinates: coordinates.clone(),
            domain,
            assumptions,
            structure,
            place,
            boundary,
            abbreviations,
            point: reader.point(&self.point, &values)?,
        };
        definitions.check_used(&used, &geometry.parameters())?;
        Ok(geometry)
    }

    fn coordinate_names(&self) -> Result<Vec<String>> {
        let (items, mut names) = (self.coordinates.items(|byte| b",; \t\n".contains(&byte)), Vec::<String>::new());
        if items.len() > MAX_DIMENSION {
            return Err(Error::limit(format!("the dimension {} is beyond the limit of {MAX_DIMENSION}", items.len()))
                .at(self.coordinates.place()));
        } else if items.is_empty() {
            return Err(Error::invalid("there are no coordinates")
                .with_help("list their names")
                .at(self.coordinates.place()));
        }
        for item in &items {
            let name = name_of(item)?;
            let clash = |other: &&String| {
                **other == name || other.strip_prefix('d') == Some(&name) || name.strip_prefix('d') == Some(other)
            };
            if let Some(other) = names.iter().find(clash) {
                let cause = if *other == name {
                    format!("the coordinate {name} is repeated")
                } else {
                    format!("one of the coordinates {other} and {name} is the differential of the other")
                };
                return Err(Error::invalid(cause).with_help("give each coordinate a name of its own").at(item.place()));
            }
            names.push(name);
        }
        Ok(names)
    }

    fn one_structure(&self) -> Result<(Key, &Item)> {
        const HELP: &str = "give exactly one of metric, coframe, embedding, connection and curvature; \
    a metric on the fibres of a bundle is `fibre_metric`";
        let (key, item) = match &self.structures[..] {
            [] => return Err(Error::invalid("the geometry has no metric").with_help(HELP)),
            [(key, item)] => (*key, item),
            [(first, _), (second, item), ..] => {
                return Err(Error::invalid(format!("both `{first:?}` and `{second:?}` are given").to_lowercase())
                    .with_help(HELP)
                    .at(item.place()));
            }
        };
        if let Some(signature) = self.signature.as_ref().filter(|_| !matches!(key, Key::Coframe | Key::Embedding)) {
            return Err(Error::invalid("`signature` belongs to a coframe or an embedding")
                .with_help("remove it")
                .at(signature.place()));
        } else if let Some(h) = self.fibre_metric.as_ref().filter(|_| !matches!(key, Key::Connection | Key::Curvature))
        {
            return Err(Error::invalid("`fibre_metric` belongs to a connection or a curvature")
                .with_help("remove it")
                .at(h.place()));
        }
        Ok((key, item))
    }

    fn signs(&self, count: usize) -> Result<Vec<i32>> {
        let Some(signature) = &self.signature else { return Ok(vec![1; count]) };
        let written = |item: &Item| match item {
            Item::Text(place) => place.text().replace('−', "-"),
            Item::Expr(e) => e.to_string(),
            Item::List(..) => "?".into(),
        };
        let text: String = signature
            .items(|byte| b", ".contains(&byte))
            .iter()
            .map(written)
            .map(|sign| if sign == "1" { "+".into() } else { sign.replace("-1", "-").replace("+1", "+") })
            .collect();
        let signs = text
            .trim_matches(['(', ')'])
            .chars()
            .map(|c| "- +".find(c).map(|k| k as i32 - 1))
            .collect::<Option<Vec<_>>>();
        let error = || {
            Error::invalid(format!("`signature` needs {count} signs"))
                .with_help("write it as \"-+++\"")
                .at(signature.place())
        };
        signs.filter(|signs| signs.len() == count).ok_or_else(error)
    }
}

struct Reader<'a> {
    scope: &'a Scope,
    coordinates: &'a [String],
}

impl Reader<'_> {
    fn position(&self, name: &str) -> Result<usize> {
        let error = || {
            Error::invalid(format!("{name} is not a coordinate"))
                .with_help(suggest(name, self.coordinates.iter().map(String::as_str)))
        };
        self.coordinates.iter().position(|x| x == name).ok_or_else(error)
    }

    fn scalar(&self, leaf: &Leaf) -> Result<Expr> {
        match leaf.expression(self.scope)? {
            e if e.has_differential() => {
                Err(Error::invalid("this holds a stray differential, where a scalar is needed").at(leaf.place()))
            }
            e => Ok(e),
        }
    }

    fn point(&self, pairs: &[[Item; 2]], values: &[Leaf]) -> Result<Vec<(String, Expr)>> {
        let mut point: Vec<(String, Expr)> = Vec::new();
        for ([name, _], value) in pairs.iter().zip(values) {
            let (x, value) = (name_of(name)?, self.scalar(value)?);
            let k = self.position(&x).map_err(|error| {
                let help =
                    format!("choose from {}; a parameter gets its value with --set", self.coordinates.join(", "));
                error.with_help(help).at(name.place())
            })?;
            if point.iter().any(|other| other.0 == x) {
                return Err(Error::invalid(format!("{x} is given two values"))
                    .with_help("keep one of them")
                    .at(name.place()));
            }
            point.push((self.coordinates[k].clone(), value));
        }
        Ok(point)
    }

    fn form(&self, leaf: &Leaf, degree: usize) -> Result<Words> {
        let expander = Expander { coordinates: self.coordinates, algebra: Algebra::Exterior };
        expander
            .homogeneous(&leaf.expression(self.scope)?, degree, &format!("each entry must be a {degree}-form"))
            .map_err(|error| error.at(leaf.place()))
    }

    fn metric(&self, rows: Option<&Matrix<Leaf>>, leaves: &[Leaf]) -> Result<Structure> {
        let n = self.coordinates.len();
        let g = match rows {
            Some(rows) if rows.rows() != n => {
                return Err(Error::invalid(format!(
                    "the metric has {} rows, but there are {n} coordinates",
                    rows.rows()
                )));
            }
            Some(rows) => rows.try_map(|leaf| self.scalar(leaf))?,
            None => {
                let element = if let Leaf::Text(text) = &leaves[0] {
                    self.scope.line_element(text)
                } else {
                    leaves[0].expression(self.scope)
                };
                let expander = Expander { coordinates: self.coordinates, algebra: Algebra::Quadratic };
                let element = element?;
                let words =
                    expander.homogeneous(&element, 2, "a line element must be quadratic in the differentials")?;
                let is_frame = |squares: &Vec<(Expr, Words)>| {
                    squares.len() == n && squares.iter().any(|square| square.1.len() > 1)
                };
                if let Some(squares) =
                    expander.squares(&element).filter(|squares| is_frame(squares) && element == element.conjugate())
                {
                    let rows =
                        Matrix::from_fn(n, n, |a, i| squares[a].1.get(&vec![i]).cloned().unwrap_or_else(|| 0.into()));
                    let products = Matrix::from_fn(n, n, |a, b| if a == b { squares[a].0.clone() } else { 0.into() });
                    return Ok(Structure::Metric(Shape::Coframe { rows, products }));
                }
                Matrix::from_fn(n, n, |i, j| words.get(&vec![i, j]).cloned().unwrap_or_else(|| 0.into()))
            }
        };
        Ok(Structure::Metric(Shape::Components(g.try_map(Expr::without_i)?)))
    }

    fn sum_of_squares(&self, key: Key, leaves: &[Leaf], signs: Vec<i32>) -> Result<Structure> {
        let n = self.coordinates.len();
        if leaves.len() < n || key == Key::Coframe && leaves.len() > n {
            let what =
                if key == Key::Coframe { "the coframe has" } else { "the metric is degenerate: the embedding has" };
            return Err(Error::invalid(format!("{what} {} components, but there are {n} coordinates", leaves.len())));
        }
        if key == Key::Embedding {
            let signs = signs.iter().map(|&sign| if sign < 0 { Sign::Minus } else { Sign::Plus }).collect();
            let components = leaves.iter().map(|leaf| self.scalar(leaf)).collect::<Result<_>>()?;
            return Ok(Structure::Metric(Shape::Embedding { components, signs }));
        }
        let forms = leaves.iter().map(|leaf| self.form(leaf, 1)).collect::<Result<Vec<_>>>()?;
        let rows = Matrix::from_fn(n, n, |a, i| forms[a].get(&vec![i]).cloned().unwrap_or_else(|| 0.into()));
        let products = Matrix::from_fn(n, n, |a, b| (signs[a] * i32::from(a == b)).into());
        Ok(Structure::Metric(Shape::Coframe { rows, products }))
    }

    fn bundle(&self, key: Key, rows: &Matrix<Leaf>, h: Option<&Matrix<Leaf>>) -> Result<Structure> {
        if !(1..=MAX_RANK).contains(&rows.rows()) {
            return Err(Error::limit(format!("the rank of a bundle is from 1 to the limit of {MAX_RANK}")));
        } else if let Some(h) = h.filter(|h| h.rows() != rows.rows()) {
            return Err(Error::invalid(format!(
                "the fibre metric has {} rows, but the bundle has rank {}",
                h.rows(),
                rows.rows()
            )));
        }
        let (degree, fibre_metric) =
            (if key == Key::Connection { 1 } else { 2 }, h.map(|h| h.try_map(|leaf| self.scalar(leaf))).transpose()?);
        Ok(Structure::Bundle(Given { forms: rows.try_map(|leaf| self.form(leaf, degree))?, degree, fibre_metric }))
    }
}
