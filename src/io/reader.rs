//! From the texts of a description to scalars, forms, metrics and bundles.

use std::sync::Arc;

use super::definitions::name_of;
use super::input::{Item, Leaf};
use super::keys::Keys;
use crate::error::suggest;
use crate::expr::Function;
use crate::expr::matrices::{MAX_ROWS, stray_matrix};
use crate::expr::special::Rule;
use crate::expr::tree::Kind;
use crate::forms::expand::{Algebra, Expander, Words};
use crate::geometry::{Bands, Given, Shape, Structure, real_names};
use crate::ring::Sign;
use crate::syntax::Scope;
use crate::{Assumptions, Error, Expr, Matrix, Result, Setting};

/// The value of the key that gives the metric or the bundle.
pub(super) struct Written {
    key: &'static str,
    pub(super) rows: Option<Matrix<Leaf>>,
    pub(super) leaves: Vec<Leaf>,
    /// The metric of the frame or of the fibres.
    pub(super) products: Option<Matrix<Leaf>>,
}

impl Written {
    pub(super) fn new(key: &'static str, item: &Item, keys: &Keys) -> Result<Self> {
        let is_list = matches!(key, "coframe" | "embedding");
        let rows = match key {
            "embedding" | "potential" => None,
            // A list of forms is no square.
            "coframe" => item.matrix().ok().flatten().filter(|rows| rows.rows() > 1),
            _ => item.matrix()?,
        };
        let leaves = match &rows {
            Some(rows) => rows.entries().to_vec(),
            None if is_list => item.items(|byte| byte == b',').iter().map(Item::leaf).collect::<Result<_>>()?,
            None => vec![item.leaf()?],
        };
        let square = |h: &Item| h.matrix()?.map_or_else(|| Matrix::from_rows([[h.leaf()?]]), Ok);
        Ok(Self {
            key,
            rows,
            leaves,
            products: keys.get("fibre_metric").or(keys.get("frame_metric")).map(square).transpose()?,
        })
    }

    pub(super) fn is_bundle(&self) -> bool {
        super::keys::BUNDLES.contains(&self.key)
    }

    pub(super) fn is_formula_in_matrices(&self) -> bool {
        self.rows.is_none() && matches!(self.key, "hamiltonian" | "projector")
    }
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub(super) scope: &'a Scope,
    pub(super) coordinates: &'a [String],
    pub(super) complex: &'a [String],
    pub(super) rules: Arc<[Rule]>,
    /// What holds in the region.
    pub(super) known: Assumptions,
}

fn as_scalar(e: &Expr) -> Result<Expr> {
    match e {
        _ if e.has_differential() => Err(Error::invalid("this holds a stray differential, where a scalar is needed")),
        _ if e.has_matrix() => Err(stray_matrix()),
        _ => Ok(e.clone()),
    }
}

fn signs(signature: Option<&Item>, count: usize) -> Result<Vec<i32>> {
    let Some(signature) = signature else { return Ok(vec![1; count]) };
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
    let signs =
        text.trim_matches(['(', ')']).chars().map(|c| "- +".find(c).map(|k| k as i32 - 1)).collect::<Option<Vec<_>>>();
    let error = || {
        Error::invalid(format!("`signature` needs {count} signs"))
            .with_help("write it as \"-+++\"")
            .at(signature.place())
    };
    signs.filter(|signs| signs.len() == count).ok_or_else(error)
}

impl Reader<'_> {
    pub(super) fn expression(&self, leaf: &Leaf) -> Result<Expr> {
        leaf.expression(self.scope).map(|e| self.completed(&e))
    }

    /// Returns the expression with its functions obeying the rules, and with |x|² as x x̄ for a complex x.
    pub(super) fn completed(&self, e: &Expr) -> Expr {
        let e = if self.rules.is_empty() { e.clone() } else { e.obeying(&self.rules) };
        let e = e.with_decided_steps().with_plain_angles(&self.known);
        if self.complex.is_empty() {
            return e;
        }
        e.rewrite(&|part| match part.kind() {
            Kind::Power([base, k])
                if *k == 2.into()
                    && base.has_differential()
                    && let Kind::Call(Function::Abs, x) = base.kind() =>
            {
                Some(x * x.conjugate())
            }
            Kind::Call(Function::Abs, x) if *x != x.conjugate() => {
                let [re, im] = self.completed(x).split_complex().ok()?;
                Some((re.pow(2) + im.pow(2)).sqrt())
            }
            _ => None,
        })
        .rewrite(&|part| match part.kind() {
            Kind::Power([base, k])
                if *k == 2.into()
                    && let Kind::Power([x, half]) = base.kind()
                    && *half == Expr::ratio(1, 2) =>
            {
                Some(x.clone())
            }
            _ => None,
        })
    }

    pub(super) fn position(&self, name: &str) -> Result<usize> {
        let error = || {
            Error::invalid(format!("{name} is not a coordinate"))
                .with_help(suggest(name, self.coordinates.iter().map(String::as_str)))
        };
        self.coordinates.iter().position(|x| x == name).ok_or_else(error)
    }

    pub(super) fn scalar(&self, leaf: &Leaf) -> Result<Expr> {
        as_scalar(&self.expression(leaf)?).map_err(|error| error.at(leaf.place()))
    }

    /// Returns the values of the real coordinates.
    pub(super) fn point(&self, pairs: &[[Item; 2]], values: &[Leaf]) -> Result<Vec<(String, Expr)>> {
        let mut point: Vec<(String, Expr)> = Vec::new();
        for ([name, _], value) in pairs.iter().zip(values) {
            let (x, value) = (name_of(name)?, self.scalar(value)?);
            let new = match self.position(&x) {
                _ if self.complex.contains(&x) => {
                    Vec::from_iter(real_names(&x).into_iter().zip(value.complex_parts(&Default::default())?))
                }
                Ok(_) => vec![(x.clone(), value)],
                Err(error) => {
                    let names = if self.complex.is_empty() { self.coordinates } else { self.complex }.join(", ");
                    return Err(error
                        .with_cure(
                            format!("choose from {names}; a parameter gets its value with §"),
                            &[Setting::Values],
                        )
                        .at(name.place()));
                }
            };
            if point.iter().any(|old| new.iter().any(|new| new.0 == old.0)) {
                return Err(Error::invalid(format!("{x} is given two values"))
                    .with_help("keep one of them")
                    .at(name.place()));
            }
            point.extend(new);
        }
        Ok(point)
    }

    pub(super) fn form(&self, leaf: &Leaf, degree: usize) -> Result<Words> {
        self.words(&self.expression(leaf)?, degree).map_err(|error| error.at(leaf.place()))
    }

    fn words(&self, e: &Expr, degree: usize) -> Result<Words> {
        let expander = Expander { coordinates: self.coordinates, algebra: Algebra::Exterior };
        expander.homogeneous(e, degree, &format!("each entry must be a {degree}-form"))
    }

    fn metric(&self, rows: Option<&Matrix<Leaf>>, leaves: &[Leaf]) -> Result<Shape> {
        let n = self.coordinates.len();
        let g = match rows {
            Some(_) => self.square(rows, "metric")?,
            None => {
                let element = if let Leaf::Text(text) = &leaves[0] {
                    self.scope.line_element(text)
                } else {
                    leaves[0].expression(self.scope)
                };
                let expander = Expander { coordinates: self.coordinates, algebra: Algebra::Quadratic };
                let element = self.completed(&element?);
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
                    return Ok(Shape::Coframe { rows, of_vectors: false, products });
                }
                Matrix::from_fn(n, n, |i, j| words.get(&vec![i, j]).cloned().unwrap_or_else(|| 0.into()))
            }
        };
        Ok(Shape::Components(g.try_map(Expr::without_i)?))
    }

    /// Returns the rows of a matrix that has one for each coordinate.
    fn square(&self, rows: Option<&Matrix<Leaf>>, what: &str) -> Result<Matrix<Expr>> {
        let n = self.coordinates.len();
        match rows {
            Some(rows) if rows.rows() == n => rows.try_map(|leaf| self.scalar(leaf)),
            _ => Err(Error::invalid(format!(
                "the {what} has {} rows, but there are {n} coordinates",
                rows.map_or(0, Matrix::rows)
            ))),
        }
    }

    pub(super) fn structure(&self, written: &Written, keys: &Keys) -> Result<Structure> {
        let (Written { key, rows, leaves, products }, n) = (written, self.coordinates.len());
        let is_list = matches!(*key, "coframe" | "embedding") && rows.is_none();
        if is_list && (leaves.len() < n || *key == "coframe" && leaves.len() > n) {
            let what =
                if *key == "coframe" { "the coframe has" } else { "the metric is degenerate: the embedding has" };
            return Err(Error::invalid(format!("{what} {} components, but there are {n} coordinates", leaves.len())));
        }
        let frame = |rows: Matrix<Expr>| {
            let signs = signs(keys.get("signature"), n)?;
            let products = match products {
                Some(_) => self.square(products.as_ref(), "metric of the frame")?,
                None => Matrix::from_fn(n, n, |a, b| (signs[a] * i32::from(a == b)).into()),
            };
            Result::Ok(Shape::Coframe { rows, of_vectors: *key == "frame", products })
        };
        Ok(Structure::Metric(match *key {
            "metric" => self.metric(rows.as_ref(), leaves)?,
            "inverse_metric" => Shape::Inverse(self.square(rows.as_ref(), "inverse metric")?.try_map(Expr::without_i)?),
            "potential" => Shape::Potential(self.scalar(&leaves[0])?.without_i()?),
            "frame" | "coframe" if !is_list => frame(self.square(rows.as_ref(), key)?)?,
            "coframe" => {
                let forms = leaves.iter().map(|leaf| self.form(leaf, 1)).collect::<Result<Vec<_>>>()?;
                frame(Matrix::from_fn(n, n, |a, i| forms[a].get(&vec![i]).cloned().unwrap_or_else(|| 0.into())))?
            }
            "embedding" => {
                let signs = signs(keys.get("signature"), leaves.len())?
                    .iter()
                    .map(|&sign| Sign::of_parity((sign < 0).into()))
                    .collect();
                Shape::Embedding {
                    components: leaves.iter().map(|leaf| self.scalar(leaf)?.without_i()).collect::<Result<_>>()?,
                    signs,
                }
            }
            _ => return self.bundle(written, keys).map(Structure::Bundle),
        }))
    }

    fn bundle(&self, written @ Written { key, rows, leaves, products: h }: &Written, keys: &Keys) -> Result<Given> {
        let rows = rows.clone().map_or_else(|| Matrix::from_rows([leaves.clone()]), Ok)?;
        if !(1..=MAX_ROWS).contains(&rows.rows()) {
            return Err(Error::limit(format!("the rank of a bundle is from 1 to the limit of {MAX_ROWS}")));
        }
        let given = rows.try_map(|leaf| leaf.expression(self.scope))?;
        let entries = Expr::of_matrix(&given)?.as_matrix()?.unwrap_or(given).map(|e| self.completed(e));
        let rank = entries.rows();
        let located = |k: usize, error: Error| {
            let block = rank / rows.rows();
            error.at(rows[(k / rank / block, k % rank / block)].place())
        };
        let each = || entries.entries().iter().enumerate();
        let scalars =
            || each().map(|(k, e)| as_scalar(e).map_err(|error| located(k, error))).collect::<Result<Vec<_>>>();
        if let Some(h) = h.as_ref().filter(|h| h.rows() != rank) {
            let cause = format!("the fibre metric has {} rows, but the bundle has rank {rank}", h.rows());
            return Err(Error::invalid(cause));
        } else if rank == 1 && written.is_formula_in_matrices() && entries[(0, 0)].as_number().is_none() {
            return Err(Error::invalid(format!("the {key} is a scalar, not a matrix"))
                .with_help("give its rows, or use sigma_x, sigma_y, sigma_z, kron and matrices of [let]"));
        } else if *key == "projector" {
            return Bands::of_projector(&entries.refilled(scalars()?));
        } else if let Some(item) = keys.get("bands") {
            return Bands::of_hamiltonian(&entries.refilled(scalars()?), self.levels(item, rank)?);
        }
        let degree = if *key == "connection" { 1 } else { 2 };
        let fibre_metric = h.as_ref().map(|h| h.try_map(|leaf| self.scalar(leaf))).transpose()?;
        let forms = each().map(|(k, e)| self.words(e, degree).map_err(|error| located(k, error)));
        Ok(Given { forms: entries.refilled(forms.collect::<Result<Vec<_>>>()?), degree, fibre_metric, bands: None })
    }

    /// Returns the levels that `bands` means, counted from 0: so many of the lowest, or those of a list.
    fn levels(&self, item: &Item, rank: usize) -> Result<Vec<usize>> {
        let error = || {
            let cause = format!("`bands` is a whole number from 1 to {rank}, or a list of different ones");
            Error::invalid(cause)
                .with_help("bands = 2 is the two lowest levels, and bands = [2] the second")
                .at(item.place())
        };
        let level = |item: &Item| {
            let k = self.scalar(&item.leaf()?)?.as_number().and_then(|q| usize::try_from(q.integer()?).ok());
            k.filter(|k| (1..=rank).contains(k)).map(|k| k - 1).ok_or_else(error)
        };
        let mut levels = item.items(|byte| byte == b',').iter().map(level).collect::<Result<Vec<_>>>()?;
        levels.sort_unstable();
        let is_list = matches!(item, Item::List(..))
            || matches!(item, Item::Text(text) if text.text().trim().starts_with(['[', '{']));
        match levels[..] {
            [highest] if !is_list => Ok((0..=highest).collect()),
            [_, ..] if levels.is_sorted_by(|a, b| a < b) => Ok(levels),
            _ => Err(error()),
        }
    }

    /// Returns the two sides of an equation. A missing right side is 0.
    pub(super) fn sides(&self, leaves: &[Leaf]) -> Result<(Expr, Expr)> {
        match leaves {
            [Leaf::Text(text)] if text.place.text().contains('=') => {
                self.scope.equation(text).map(|(left, right)| (self.completed(&left), self.completed(&right)))
            }
            [left] => Ok((self.scalar(left)?, 0.into())),
            [left, right] => Ok((self.scalar(left)?, self.scalar(right)?)),
            _ => Err(Error::invalid("an equation has two sides")),
        }
    }
}
