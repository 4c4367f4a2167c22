//! From a description to a geometry.

use std::ops::Range;

use super::builder::GeometryBuilder;
use super::definitions::{Definitions, declare, name_of, text_of};
use super::input::{Item, Leaf};
use super::keys::Keys;
use super::reader::{Reader, Written};
use super::{rules, spellings};
use crate::budget::MAX_DIMENSION;
use crate::error::excerpt;
use crate::expr::Function;
use crate::expr::tree::Kind;
use crate::geometry::{Equation, Extent, Group, Locus, Names, Shape, Space, Structure, real_names};
use crate::integrate::{Interval, on_box};
use crate::syntax::{Scope, Text};
use crate::{Assumptions, Error, Expr, Geometry, Matrix, Result, budget};

/// The most coordinates of projective spaces. Their characteristic numbers need no chart.
const MAX_HOMOGENEOUS: usize = 64;
/// The highest degree of a Taylor polynomial.
const MAX_ORDER: u32 = 64;
/// The most coefficients of one in several parameters.
const MAX_COEFFICIENTS: usize = 1024;

/// The parts of a description, cut into tokens.
struct Texts {
    structure: Option<Written>,
    limits: Vec<Leaf>,
    point: Vec<Leaf>,
    conditions: Vec<Text>,
    faces: Vec<Text>,
    derivatives: Vec<Leaf>,
    functions: Vec<Leaf>,
    volume: Option<Leaf>,
    /// Each as one text, or as its sides.
    equations: Vec<Vec<Leaf>>,
    rules: Vec<Vec<Leaf>>,
}

impl Texts {
    fn new(builder: &GeometryBuilder, keys: &Keys) -> Result<Self> {
        let seconds = |pairs: &[[Item; 2]]| pairs.iter().map(|pair| pair[1].leaf()).collect::<Result<Vec<_>>>();
        let sides = |item: &Item| match item {
            Item::List(sides, _) => sides.iter().map(Item::leaf).collect(),
            _ => Ok(vec![item.leaf()?]),
        };
        Ok(Self {
            structure: keys.structure()?.map(|(key, item)| Written::new(key, item, keys)).transpose()?,
            limits: builder.domain.iter().flat_map(|range| &range[1..]).map(Item::leaf).collect::<Result<_>>()?,
            point: seconds(&builder.point)?,
            conditions: builder.assume.iter().map(|item| text_of(item, "a > 0")).collect::<Result<_>>()?,
            faces: builder
                .boundary
                .iter()
                .chain(&builder.cones)
                .map(|item| text_of(item, "r = 1"))
                .collect::<Result<_>>()?,
            derivatives: seconds(&builder.forms)?,
            functions: builder.functions.iter().map(Item::leaf).collect::<Result<_>>()?,
            volume: keys.get("volume").map(Item::leaf).transpose()?,
            equations: builder.equations.iter().map(sides).collect::<Result<_>>()?,
            rules: builder.rules.iter().map(sides).collect::<Result<_>>()?,
        })
    }

    fn all(&self) -> impl Iterator<Item = Leaf> {
        let structure =
            self.structure.iter().flat_map(|x| x.leaves.iter().chain(x.products.iter().flat_map(Matrix::entries)));
        let lists = [&self.limits, &self.point, &self.derivatives, &self.functions]
            .into_iter()
            .chain(&self.equations)
            .chain(&self.rules);
        let texts = self.conditions.iter().chain(&self.faces).cloned().map(Leaf::Text);
        structure.chain(lists.flatten()).chain(&self.volume).cloned().chain(texts)
    }
}

/// Returns the names in each list of a list of lists, and else all names as one group.
fn groups(listed: &Item) -> Vec<Vec<Item>> {
    let names = |item: &Item| item.items(|byte| b",; \t\n".contains(&byte));
    let is_list = |item: &Item| matches!(item, Item::List(..)) || item.items(|byte| byte == b',').len() > 1;
    match names(listed) {
        lists if lists.iter().all(is_list) => lists.iter().map(names).collect(),
        all => vec![all],
    }
}

/// Returns the positions of the coordinates of each projective space.
fn projective_factors(keys: &Keys) -> Result<Vec<Range<usize>>> {
    let Some(listed) = keys.get("complex").or(keys.get("coordinates")) else { return Ok(Vec::new()) };
    let sizes = Vec::from_iter(groups(listed).iter().map(Vec::len));
    let refusal = |cause: &str, help: &str| Err(Error::invalid(cause).with_help(help).at(listed.place()));
    match keys.get("projective") {
        None if sizes.len() > 1 => refusal(
            "only a product of projective spaces has lists of coordinates",
            "write one list, or add projective = true",
        ),
        None => Ok(Vec::new()),
        Some(_) if sizes.iter().any(|&size| size < 2) => {
            refusal("a projective space has at least two coordinates", "add one, or leave this factor out")
        }
        Some(_) => Ok(sizes.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size)..*end)).collect()),
    }
}

/// Returns the names, each of which must be new.
fn distinct_names(items: &[Item]) -> Result<Vec<String>> {
    let mut names = Vec::<String>::new();
    for item in items {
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

/// Returns the metric of a space that is given none: that of Fubini and Study on each projective factor, or the flat one.
fn standard_metric(coordinates: &[String], factors: &[Range<usize>]) -> Shape {
    let symbols = coordinates.iter().map(|x| Expr::symbol(x));
    let potential = |z: &Range<usize>| {
        Expr::sum(coordinates[2 * z.start..2 * z.end].iter().map(|x| Expr::symbol(x).pow(2))).apply(Function::Log)
    };
    match !factors.is_empty() {
        true => Shape::Potential(Expr::sum(factors.iter().map(potential))),
        false => {
            Shape::Embedding { components: symbols.collect(), signs: vec![crate::ring::Sign::Plus; coordinates.len()] }
        }
    }
}

/// Returns a bound on |z| as one on its square, which regions can solve.
fn without_roots(sides: [Expr; 2]) -> [Expr; 2] {
    let square = |e: &Expr| match e.kind() {
        Kind::Power([x, half]) if *half == Expr::ratio(1, 2) => Some(x.clone()),
        _ => e.as_number().filter(|q| !q.is_negative()).map(|_| e.pow(2)),
    };
    if let [Some(left), Some(right)] = sides.each_ref().map(square) { [left, right] } else { sides }
}

/// Returns the assumptions in real terms.
fn in_real_terms(known: &Assumptions) -> Result<Assumptions> {
    let mut real = Assumptions::new();
    for inequality in &known.inequalities {
        let sides = [inequality.larger.without_i()?, inequality.smaller.without_i()?];
        if let Some(side) = sides.iter().find(|side| **side != side.conjugate()) {
            let error = Error::invalid(format!("an inequality needs real sides, but {} is complex", excerpt(side)));
            return Err(error.with_help("take its absolute value or its real part").at(inequality.place.as_ref()));
        }
        let [larger, smaller] = without_roots(sides);
        real = real.with(larger, smaller, inequality.strict, inequality.place.clone());
    }
    Ok(real)
}

impl GeometryBuilder {
    /// Returns the geometry.
    pub fn build(&self) -> Result<Geometry> {
        budget::guard(|| self.assemble())
    }

    fn assemble(&self) -> Result<Geometry> {
        let keys = self.all_keys();
        if let Some(item) = keys.get("configuration") {
            return self.generic(item);
        }
        let factors = projective_factors(&keys)?;
        let ([chart, complex, forms], texts) = (self.names(&keys)?, Texts::new(self, &keys)?);
        let spellings =
            complex.iter().flat_map(|z| spellings::of_complex(z)).chain(forms.iter().map(|x| spellings::of_form(x)));
        let (mut scope, spellings) = (Scope::new(&chart), Vec::from_iter(spellings));
        let definitions = Definitions::new(&spellings, &self.definitions, &self.values, &chart, &mut scope)?;
        let all = Vec::from_iter(texts.all().chain(definitions.bodies().cloned()));
        if let Some(written) = texts.structure.as_ref().filter(|written| written.is_bundle()) {
            spellings::add_pauli_matrices(&mut scope, &all, written.is_formula_in_matrices());
        }
        self.declare_names(&texts, &all, &chart, &mut scope)?;
        for leaf in all.iter().flat_map(Leaf::parts) {
            if let Leaf::Text(text) = leaf {
                scope.survey(text);
            }
        }
        let used = all.iter().flat_map(|leaf| leaf.uses(&scope)).collect();
        let abbreviations = definitions.resolve(&mut scope)?;
        scope.check_names()?;

        let mut reader = Reader {
            scope: &scope,
            coordinates: &chart,
            complex: &complex,
            rules: [].into(),
            known: Assumptions::new(),
        };
        reader.rules = texts.rules.iter().map(|sides| reader.rule(sides)).collect::<Result<_>>()?;
        let group = self.group(&reader, &texts, &forms)?;
        let coordinates =
            group.as_ref().map_or(chart.clone(), |group| group.names[..chart.len() + group.used].to_vec());
        let (domain, assumptions) = (self.intervals(&reader, &texts, &coordinates)?, self.known(&reader, &texts)?);
        reader.known = on_box(&assumptions, &domain);
        let place = keys.structure()?.and_then(|(_, item)| item.place().cloned());
        let structure = match &texts.structure {
            Some(written) => Reader { coordinates: &coordinates, ..reader.clone() }.structure(written, &keys),
            None => Ok(Structure::Metric(standard_metric(&chart, &factors))),
        };
        let (structure, frame) = match structure.map_err(|error| error.at(place.as_ref()))? {
            Structure::Metric(shape) if keys.get("frame").or(keys.get("coframe")).is_some() => {
                (Structure::Metric(shape.clone().made_real().map_err(|error| error.at(place.as_ref()))?), Some(shape))
            }
            other => (other, None),
        };
        let face = |text: &Text| {
            let (left, right) = scope.equation(text)?;
            let mut sides = [left, right].map(|e| reader.completed(&e));
            if !complex.is_empty() {
                sides = without_roots([sides[0].without_i()?, sides[1].without_i()?]);
            }
            let [left, right] = sides;
            Ok(Equation { left, right, place: Some(text.place.clone()) })
        };
        let mut boundary = texts.faces.iter().map(face).collect::<Result<Vec<_>>>()?;
        let cones = boundary.split_off(self.boundary.len());
        let in_chart = |(name, body): (String, Expr)| match complex.is_empty() {
            true => Some((name, reader.completed(&body))),
            false => Some((name, reader.completed(&body).without_i().ok()?)),
        };
        let mut geometry = Geometry {
            structure,
            frame,
            order: self.orders()?,
            functions: texts.functions.iter().map(|leaf| reader.scalar(leaf)).collect::<Result<_>>()?,
            extent: Extent { domain, assumptions, boundary, cones },
            coordinates,
            complex: complex.clone(),
            space: group.map_or(Space::Chart, Space::Group),
            place,
            point: reader.point(&self.point, &texts.point)?,
            names: Names {
                title: self.name.clone(),
                abbreviations: abbreviations.into_iter().filter_map(in_chart).collect(),
                read: Vec::new(),
            },
        };
        if let (Space::Group(group), Structure::Metric(shape)) = (&geometry.space, &geometry.structure) {
            group.check(&geometry, shape)?;
        } else if !factors.is_empty() || !self.equations.is_empty() {
            let functions = texts.equations.iter().map(|sides| reader.sides(sides).map(|(left, right)| left - right));
            let locus = Locus::new(&geometry, &functions.collect::<Result<Vec<_>>>()?, factors);
            geometry.space =
                Space::Locus(locus.map_err(|error| error.at(self.equations.first().and_then(Item::place)))?);
        }
        for (k, item) in self.rules.iter().enumerate() {
            rules::check(&reader.rules, k, &geometry).map_err(|error| error.at(item.place()))?;
        }
        geometry.names.read = scope.symbols();
        if let Some((name, _)) = geometry.order.iter().find(|order| !geometry.parameters().contains(&order.0)) {
            return Err(Error::invalid(format!("{name} is no parameter, so nothing can be expanded in it"))
                .with_help("check its spelling, and give it no value"));
        }
        definitions.check_used(&used, &geometry.parameters())?;
        Ok(geometry)
    }

    /// Returns each small parameter with the last degree that was given for it.
    fn orders(&self) -> Result<Vec<(String, u32)>> {
        let mut orders = Vec::<(String, u32)>::new();
        for (name, degree) in &self.order {
            if *degree > MAX_ORDER {
                return Err(Error::limit(format!("the order {degree} is beyond the limit of {MAX_ORDER}")));
            }
            let name = name_of(name)?;
            orders.retain(|order| order.0 != name);
            orders.push((name, *degree));
        }
        match orders.iter().fold(1_usize, |count, order| count.saturating_mul(order.1 as usize + 1)) {
            ..=MAX_COEFFICIENTS => Ok(orders),
            count => Err(Error::limit(format!(
                "the orders need {count} coefficients, beyond the limit of {MAX_COEFFICIENTS}"
            ))),
        }
    }

    /// Declares `parameters`, the names that `assume` bounds, those of `order`, and those that came as symbols.
    fn declare_names(&self, texts: &Texts, all: &[Leaf], chart: &[String], scope: &mut Scope) -> Result<()> {
        self.parameters.iter().try_for_each(|item| declare(item, chart, scope))?;
        texts.conditions.iter().for_each(|text| scope.declare_bounded(text));
        self.orders()?.iter().for_each(|(name, _)| scope.keep_whole(name));
        let given = all.iter().flat_map(Leaf::parts).filter_map(|leaf| match leaf {
            Leaf::Expr(e) => Some(e),
            _ => None,
        });
        let bounded = self.assumptions.inequalities.iter().flat_map(|x| [&x.larger, &x.smaller]);
        Expr::symbols_of(given.chain(bounded)).iter().for_each(|name| scope.keep_whole(name));
        Ok(())
    }

    /// Returns the keys with the first item of each list.
    pub(super) fn all_keys(&self) -> Keys {
        let lists = [
            ("d", self.forms.first().map(|pair| &pair[0])),
            ("equations", self.equations.first()),
            ("boundary", self.boundary.first()),
            ("cones", self.cones.first()),
            ("domain", self.domain.first().map(|range| &range[0])),
        ];
        let mut keys = self.keys.clone();
        lists
            .into_iter()
            .filter_map(|(key, item)| Some((key, item?)))
            .for_each(|(key, item)| keys.add(key, item.clone()));
        keys
    }

    /// Returns the names of the real coordinates, of the complex ones and of the forms of `[d]`.
    fn names(&self, keys: &Keys) -> Result<[Vec<String>; 3]> {
        let (listed, is_complex) = (keys.get("complex").or(keys.get("coordinates")), keys.get("complex").is_some());
        let mut items = listed.map_or(Vec::new(), |item| groups(item).concat());
        let (count, place) = (items.len(), listed.and_then(Item::place));
        items.extend(self.forms.iter().map(|pair| pair[0].clone()));
        let limit = if keys.get("projective").is_some() { 2 * MAX_HOMOGENEOUS } else { MAX_DIMENSION };
        match items.len() + if is_complex { count } else { 0 } {
            0 => return Err(Error::invalid("there are no coordinates").with_help("list their names").at(place)),
            n if n <= limit => {}
            _ if limit > MAX_DIMENSION => {
                let error =
                    Error::limit(format!("there are more homogeneous coordinates than the limit of {MAX_HOMOGENEOUS}"));
                return Err(error.with_help("give only the degrees, as `configuration`").at(place));
            }
            n => return Err(Error::limit(format!("the dimension {n} is beyond the limit of {limit}")).at(place)),
        }
        let mut names = distinct_names(&items)?;
        let forms = names.split_off(count);
        Ok(if is_complex {
            [names.iter().flat_map(|z| real_names(z)).collect(), names, forms]
        } else {
            [names, Vec::new(), forms]
        })
    }

    /// Returns the forms of `[d]`, those that the metric uses first. A matrix uses as many as it has rows for.
    fn group(&self, reader: &Reader, texts: &Texts, forms: &[String]) -> Result<Option<Group>> {
        let (Some(written), false) = (&texts.structure, forms.is_empty()) else { return Ok(None) };
        let element = |leaf: &Leaf| {
            if let Leaf::Text(text) = leaf { reader.scope.line_element(text) } else { reader.expression(leaf) }
        };
        let (parts, n) = (written.leaves.iter().map(element).collect::<Result<Vec<_>>>()?, reader.coordinates.len());
        let is_used = |&k: &usize| match &written.rows {
            Some(rows) => n + k < rows.rows(),
            None => parts.iter().any(|e| e.contains(&|part| *part == Expr::differential(&forms[k]))),
        };
        let (used, isotropy): (Vec<usize>, Vec<usize>) = (0..forms.len()).partition(is_used);
        if n + used.len() == 0 {
            return Err(Error::invalid("the metric uses none of the forms of [d]"));
        }
        let order = [used.clone(), isotropy].concat();
        let names = Vec::from_iter(reader.coordinates.iter().chain(order.iter().map(|&k| &forms[k])).cloned());
        let (reader, mut derivatives) = (Reader { coordinates: &names, ..reader.clone() }, vec![Default::default(); n]);
        for leaf in order.iter().map(|&k| &texts.derivatives[k]) {
            derivatives.push((reader.form(leaf, 2)?, leaf.place().cloned()));
        }
        Ok(Some(Group { names, derivatives, used: used.len(), has_volume: texts.volume.is_some() }))
    }

    /// Returns the range of each coordinate. Those of the invariant forms multiply to their volume.
    fn intervals(&self, reader: &Reader, texts: &Texts, coordinates: &[String]) -> Result<Vec<Interval>> {
        let (n, volume) =
            (reader.coordinates.len(), texts.volume.as_ref().map(|leaf| reader.scalar(leaf)).transpose()?);
        let interval = |(k, name): (usize, &String)| {
            let high = volume.clone().filter(|_| k == n).unwrap_or_else(|| 1.into());
            let (low, high) = if k < n { (-Expr::infinity(), Expr::infinity()) } else { (0.into(), high) };
            Interval { name: name.clone(), low, high }
        };
        let mut domain = Vec::from_iter(coordinates.iter().enumerate().map(interval));
        for ([name, ..], limits) in self.domain.iter().zip(texts.limits.chunks(2)) {
            let x = &mut domain[reader.position(&name_of(name)?).map_err(|error| error.at(name.place()))?];
            (x.low, x.high) = (reader.scalar(&limits[0])?, reader.scalar(&limits[1])?);
            x.low = limits[0].place().map_or(x.low.clone(), |place| x.low.clone().at(place.clone()));
            if x.low.is_infinity(1) || x.high.is_infinity(-1) {
                return Err(Error::invalid(format!("the range of {} is empty", x.name))
                    .with_help("put the lower limit first")
                    .at(name.place()));
            }
        }
        Ok(domain)
    }

    fn known(&self, reader: &Reader, texts: &Texts) -> Result<Assumptions> {
        let given = self.assumptions.map(|e| reader.scope.resolved(e));
        let known = texts.conditions.iter().try_fold(given, |known, text| reader.scope.inequalities(text, known))?;
        let known = known.map(|e| reader.completed(e));
        let real = if reader.complex.is_empty() { known } else { in_real_terms(&known)? };
        let cuts = |e: &Expr| reader.coordinates.iter().any(|x| e.has_symbol(x));
        match real
            .inequalities
            .iter()
            .find(|inequality| cuts(&inequality.difference()))
            .filter(|_| self.keys.get("projective").is_some())
        {
            Some(cut) => Err(Error::unsupported("`assume` cannot cut the homogeneous coordinates of `projective`")
                .at(cut.place.as_ref())),
            None => Ok(real),
        }
    }
}
