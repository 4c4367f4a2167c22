//! The abbreviations of `[let]` and the values that are set, in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::input::{Item, Leaf};
use crate::error::{Place, excerpt, suggest};
use crate::expr::tree::Kind;
use crate::syntax::{Definition, Scope, Text, names};
use crate::{Error, Expr, Result};

struct Entry {
    name: String,
    parameters: Vec<String>,
    squared: bool,
    body: Leaf,
    place: Option<Place>,
    /// Whether it spells a complex coordinate or an invariant form.
    is_spelling: bool,
    /// Whether it is a value that was set, which must be used.
    is_set: bool,
    /// Whether it only names the arguments of an unknown function, as `u = "u(x, y)"` does.
    is_declaration: bool,
}

pub(super) struct Definitions(Vec<Entry>);

/// Returns the one name that the item is.
pub(super) fn name_of(item: &Item) -> Result<String> {
    let name = match item.leaf()? {
        Leaf::Text(text) => text.as_name(),
        Leaf::Expr(e) => e.as_symbol().map(|name| name.to_string()),
        Leaf::Rows(_) => None,
    };
    let error = match name {
        Some(name) if !names::is_reserved(&name) || matches!(item, Item::Expr(_)) => return Ok(name),
        Some(name) => Error::invalid(format!("{name} has a fixed meaning, so it cannot be a name"))
            .with_help("choose another name"),
        None => Error::invalid("this is not a name").with_help("a name is one word, such as r, x1 or theta"),
    };
    Err(error.at(item.place()))
}

/// Returns the name and the arguments of `f(x, y)`, and else the item with none.
fn as_call(item: &Item) -> (Item, Vec<Item>) {
    match item {
        Item::Text(place)
            if let Some((name, _)) = place.text().trim_end().strip_suffix(')').and_then(|all| all.split_once('(')) =>
        {
            let inside = place.part(name.len() + 1..place.text().trim_end().len() - 1);
            (Item::Text(place.part(0..name.len())), Item::Text(inside).items(|byte| byte == b','))
        }
        Item::Expr(e) if let Kind::Unknown(f) = e.kind() => {
            (Item::Expr(Expr::symbol(&f.name)), f.arguments.iter().cloned().map(Item::Expr).collect())
        }
        _ => (item.clone(), Vec::new()),
    }
}

/// Declares a name of `parameters`, which is a function if it has arguments.
pub(super) fn declare(item: &Item, chart: &[String], scope: &mut Scope) -> Result<()> {
    let (name, arguments) = as_call(item);
    let name = name_of(&name)?;
    if chart.iter().any(|x| *x == name || name.strip_prefix('d') == Some(x)) {
        return Err(Error::invalid(format!("{name} is a coordinate or its differential, so it is no parameter"))
            .with_help("choose another name")
            .at(item.place()));
    }
    scope.declare(&name, !arguments.is_empty());
    Ok(())
}

fn entry([key, body]: &[Item; 2], is_set: bool) -> Result<Entry> {
    let root = match key {
        Item::Text(place) => ["^2", "²", "^{2}", "**2"]
            .iter()
            .find_map(|square| place.text().trim_end().strip_suffix(square))
            .map(|head| Item::Text(place.part(0..head.len()))),
        _ => None,
    };
    let names = |(name, arguments): (Item, Vec<Item>)| {
        Ok::<_, Error>((name_of(&name)?, arguments.iter().map(name_of).collect::<Result<Vec<_>>>()?))
    };
    let (name, parameters) = names(root.clone().map_or_else(|| as_call(key), |root| (root, Vec::new())))?;
    let declared =
        names(as_call(body)).ok().filter(|call| call.0 == name && !call.1.is_empty() && parameters.is_empty());
    Ok(Entry {
        name,
        is_declaration: declared.is_some(),
        parameters: declared.map_or(parameters, |call| call.1),
        squared: root.is_some(),
        body: body.matrix()?.map_or_else(|| body.leaf(), |rows| Ok(Leaf::Rows(rows)))?,
        place: key.place().cloned(),
        is_spelling: false,
        is_set,
    })
}

impl Definitions {
    /// Announces the names in the scope.
    pub(super) fn new(
        spellings: &[[Item; 2]],
        abbreviations: &[[Item; 2]],
        values: &[[Item; 2]],
        coordinates: &[String],
        scope: &mut Scope,
    ) -> Result<Self> {
        let (mut entries, mut positions): (Vec<Entry>, _) = (Vec::new(), FxHashMap::default());
        let spellings = spellings.iter().map(|pair| Ok(Entry { is_spelling: true, ..entry(pair, false)? }));
        for new in spellings
            .chain(abbreviations.iter().map(|pair| entry(pair, false)))
            .chain(values.iter().map(|pair| entry(pair, true)))
        {
            let new = new?;
            let refuse = |cause: &str, help: &str| {
                Err(Error::invalid(format!("{} {cause}", new.name)).with_help(help).at(new.place.as_ref()))
            };
            if coordinates.iter().any(|x| *x == new.name || new.name.strip_prefix('d') == Some(x)) {
                return refuse(
                    "is a coordinate or its differential, so it cannot be given a value",
                    "choose another name",
                );
            }
            scope.definitions.insert(new.name.clone(), None);
            match *positions.entry(new.name.clone()).or_insert(entries.len()) {
                k if k == entries.len() => entries.push(new),
                k if entries[k].is_spelling => {
                    return refuse(
                        "stands for a coordinate, its conjugate or a form, so it cannot have another meaning",
                        "choose another name",
                    );
                }
                k if new.is_set && !entries[k].is_set => entries[k] = new,
                _ => return refuse("is given two values", "keep one of them"),
            }
        }
        Ok(Self(entries))
    }

    pub(super) fn bodies(&self) -> impl Iterator<Item = &Leaf> {
        self.0.iter().map(|entry| &entry.body)
    }

    /// Parses the bodies, each after those that it uses. Returns the plain abbreviations of scalars.
    pub(super) fn resolve(&self, scope: &mut Scope) -> Result<Vec<(String, Expr)>> {
        let positions: FxHashMap<&str, usize> = self.0.iter().map(|entry| entry.name.as_str()).zip(0..).collect();
        let needs = |entry: &Entry| {
            entry
                .body
                .uses(scope)
                .iter()
                .filter(|name| !entry.parameters.contains(name))
                .filter(|name| !entry.is_declaration || **name != entry.name)
                .filter_map(|name| positions.get(name.as_str()).copied())
                .collect()
        };
        let mut open: Vec<Vec<usize>> = self.0.iter().map(needs).collect();
        let (mut on_path, mut scalars) = (vec![false; open.len()], Vec::new());
        for first in 0..open.len() {
            let mut path = vec![first];
            while let Some(&k) = path.last() {
                on_path[k] = true;
                match open[k].pop() {
                    Some(next) if on_path[next] => return Err(self.cycle(&path, next)),
                    Some(next) => path.push(next),
                    None => {
                        scalars.extend(self.0[k].define(scope)?);
                        on_path[k] = false;
                        path.pop();
                    }
                }
            }
        }
        Ok(scalars)
    }

    fn cycle(&self, path: &[usize], start: usize) -> Error {
        let names: Vec<&str> =
            path.iter().skip_while(|&&k| k != start).chain([&start]).map(|&k| self.0[k].name.as_str()).collect();
        let error = Error::invalid(format!("the definitions form a cycle: {}", excerpt(names.join(" → "))));
        error.with_help("define one of them without the others").at(self.0[start].place.as_ref())
    }

    /// Refuses a value for a name that does not occur, since that is a typo.
    pub(super) fn check_used(&self, used: &FxHashSet<String>, parameters: &[String]) -> Result<()> {
        match self.0.iter().find(|entry| entry.is_set && !used.contains(&entry.name)) {
            Some(entry) => {
                Err(Error::invalid(format!("{} is set, but the geometry has no such parameter", entry.name))
                    .with_help(suggest(&entry.name, parameters.iter().map(String::as_str))))
            }
            None => Ok(()),
        }
    }
}

impl Entry {
    fn define(&self, scope: &mut Scope) -> Result<Option<(String, Expr)>> {
        if scope.definitions[&self.name].is_some() {
            return Ok(None);
        }
        // An argument hides an abbreviation of the same name.
        let hidden: Vec<_> = self.parameters.iter().filter_map(|name| scope.definitions.remove_entry(name)).collect();
        let body = match self.is_declaration {
            true => Expr::unknown(&self.name, self.parameters.iter().map(|x| Expr::symbol(x))),
            false => self.body.expression(scope)?,
        };
        scope.definitions.extend(hidden);
        self.parameters.iter().for_each(|x| scope.forget(x));
        let is_scalar = self.parameters.is_empty()
            && !self.squared
            && !self.is_set
            && !self.is_spelling
            && !body.has_differential()
            && body.size() < 500
            && !body.has_matrix();
        let definition = Definition { parameters: self.parameters.clone(), squared: self.squared, body: body.clone() };
        scope.definitions.insert(self.name.clone(), Some(definition));
        Ok(is_scalar.then(|| (self.name.clone(), body)))
    }
}

/// Returns the text of an item that cannot be an expression.
pub(super) fn text_of(item: &Item, example: &str) -> Result<Text> {
    match item.leaf()? {
        Leaf::Text(text) => Ok(text),
        _ => Err(Error::invalid("a condition is a text").with_help(format!("write it as \"{example}\""))),
    }
}
