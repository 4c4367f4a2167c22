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
}

pub(super) struct Definitions(Vec<Entry>);

/// Returns the one name that the item is.
pub(super) fn name_of(item: &Item) -> Result<String> {
    let name = match item.leaf()? {
        Leaf::Text(text) => text.as_name(),
        Leaf::Expr(e) => e.as_symbol().map(|name| name.to_string()),
    };
    let error = match name {
        Some(name) if !names::is_reserved(&name) || matches!(item, Item::Expr(_)) => return Ok(name),
        Some(name) => Error::invalid(format!("{name} has a fixed meaning, so it cannot be a name"))
            .with_help("choose another name"),
        None => Error::invalid("this is not a name").with_help("a name is one word, such as r, x1 or theta"),
    };
    Err(error.at(item.place()))
}

fn entry([key, body]: &[Item; 2], is_set: bool) -> Result<Entry> {
    let (mut name, mut parameters, mut squared) = (key.clone(), Vec::new(), false);
    match key {
        Item::Text(place) => {
            let text = place.text().trim_end();
            if let Some(head) = ["^2", "²", "^{2}", "**2"].iter().find_map(|square| text.strip_suffix(square)) {
                (name, squared) = (Item::Text(place.part(0..head.len())), true);
            } else if let Some(open) = text.find('(').filter(|_| text.ends_with(')')) {
                parameters = Item::Text(place.part(open + 1..text.len() - 1)).items(|byte| byte == b',');
                name = Item::Text(place.part(0..open));
            }
        }
        Item::Expr(e) if let Kind::Unknown(f) = e.kind() => {
            (name, parameters) =
                (Item::Expr(Expr::symbol(&f.name)), f.arguments.iter().cloned().map(Item::Expr).collect());
        }
        _ => {}
    }
    let parameters = parameters.iter().map(name_of).collect::<Result<_>>()?;
    Ok(Entry {
        name: name_of(&name)?,
        parameters,
        squared,
        body: body.leaf()?,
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
                .map(|name| positions[name.as_str()])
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
        let body = self.body.expression(scope)?;
        scope.definitions.extend(hidden);
        let is_scalar = self.parameters.is_empty()
            && !self.squared
            && !self.is_set
            && !self.is_spelling
            && !body.has_differential()
            && body.size() < 500;
        let definition = Definition { parameters: self.parameters.clone(), squared: self.squared, body: body.clone() };
        scope.definitions.insert(self.name.clone(), Some(definition));
        Ok(is_scalar.then(|| (self.name.clone(), body)))
    }
}

/// Returns the text of an item that cannot be an expression.
pub(super) fn text_of(item: &Item, example: &str) -> Result<Text> {
    match item.leaf()? {
        Leaf::Text(text) => Ok(text),
        Leaf::Expr(e) => {
            Err(Error::invalid(format!("{e} is no condition")).with_help(format!("write it as \"{example}\"")))
        }
    }
}
