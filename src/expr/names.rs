//! Names for the repeated parts of expressions: a `where` list.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expr;
use super::special::Family;
use super::tree::{Kind, Unknown};

/// The names among which a value is looked up before it gets a new one. Only a program has more, and it has no repeats.
const MAX_SEARCHED: usize = 100;

/// A list of names with their values. Each value may use the names before it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub(crate) values: IndexMap<String, Expr>,
    stem: String,
    count: usize,
    /// The names that mean something else already.
    taken: Vec<String>,
}

/// A distinct part of some expressions, with the positions of its operands.
struct Part<'a> {
    e: &'a Expr,
    operands: Vec<usize>,
    uses: usize,
}

#[derive(Default)]
struct Parts<'a> {
    list: Vec<Part<'a>>,
    positions: FxHashMap<(String, Vec<usize>), usize>,
}

impl<'a> Parts<'a> {
    fn add(&mut self, e: &'a Expr) -> usize {
        let operands = Vec::from_iter(e.kind().children().iter().map(|child| self.add(child)));
        let head = match e.kind() {
            Kind::Sum(_) => "+".into(),
            Kind::Product(_) => "*".into(),
            Kind::Power(_) => "^".into(),
            Kind::Call(function, _) => function.name().into(),
            Kind::Unknown(f) => format!("{} {:?}", f.name, f.orders),
            _ => e.to_string(),
        };
        *self.positions.entry((head, operands)).or_insert_with_key(|(_, operands)| {
            operands.iter().for_each(|&k| self.list[k].uses += 1);
            self.list.push(Part { e, operands: operands.clone(), uses: 0 });
            self.list.len() - 1
        })
    }
}

impl Names {
    /// Returns an empty list whose own names, w1, w2 and so on, are none of those that are `taken`.
    pub(crate) fn beside(taken: &[String]) -> Self {
        let is_free = |stem: &String| {
            !taken.iter().any(|name| name.strip_prefix(stem).is_some_and(|rest| rest.parse::<u64>().is_ok()))
        };
        let stems = ["w", "v", "u"].map(String::from).into_iter().chain((2..).map(|k| "w".repeat(k)));
        Self { stem: stems.into_iter().find(is_free).unwrap_or_default(), taken: taken.to_vec(), ..Self::default() }
    }

    /// Returns the name that the value gets: the given one, or else a new one.
    pub(crate) fn define(&mut self, name: Option<&str>, value: Expr) -> Expr {
        let known = match name {
            Some(name) => self.values.get_key_value(name),
            None => self.values.iter().take(MAX_SEARCHED).find(|known| *known.1 == value),
        };
        if let Some((known, _)) = known {
            return Expr::symbol(known);
        }
        self.count += usize::from(name.is_none());
        let name = name.map_or_else(|| format!("{}{}", self.stem, self.count), String::from);
        self.values.insert(name.clone(), value);
        Expr::symbol(&name)
    }

    /// Returns a name such as f_xy for the value of a derivative.
    pub(crate) fn define_derivative(&mut self, function: &str, variables: &[String], value: Expr) -> Expr {
        let name =
            format!("{function}_{}", variables.join(if variables.iter().all(|x| x.len() == 1) { "" } else { "_" }));
        let is_free = !self.taken.contains(&name)
            && !function.contains('_')
            && self.values.get(&name).is_none_or(|own| *own == value);
        self.define(is_free.then_some(&name), value)
    }

    /// Keeps the names that the results need, and numbers its own ones anew.
    pub(crate) fn prune(&mut self, results: &mut [Expr]) {
        let mut needed = Vec::from_iter(
            self.needed_by(&*results).into_iter().map(|(name, value)| (name.to_string(), value.clone())),
        );
        // The derivatives of the user's functions come first, by function and order.
        needed.sort_by_cached_key(|(name, value)| {
            let is_plain = |f: &&Unknown<Expr>| f.is_users() && name.starts_with(&format!("{}_", f.name));
            value
                .as_unknown()
                .filter(is_plain)
                .map_or((1, None), |f| (0, Some((f.name.clone(), name.len(), name.clone()))))
        });
        let mut new = FxHashMap::<String, String>::default();
        let renamed = |e: &Expr, new: &FxHashMap<String, String>| {
            e.rewrite(&|part| new.get(&**part.as_symbol()?).map(|name| Expr::symbol(name)))
        };
        (self.values, self.count) = Default::default();
        for (name, value) in needed {
            let (head, tail) = name.split_at(name.find('_').unwrap_or(name.len()));
            let is_own = head.strip_prefix(&self.stem).is_some_and(|number| number.parse::<u64>().is_ok())
                && !self.taken.contains(&name);
            if is_own && !new.contains_key(head) {
                self.count += 1;
                new.insert(head.into(), format!("{}{}", self.stem, self.count));
            }
            let own = if is_own { new[head].clone() + tail } else { name.clone() };
            self.values.insert(own.clone(), renamed(&value, &new));
            new.insert(name, own);
        }
        results.iter_mut().for_each(|e| *e = renamed(e, &new));
    }

    /// Returns a name for a part with that many uses if that saves more than `least` characters, and else the part.
    pub(crate) fn if_shorter(&mut self, e: Expr, uses: usize, least: usize) -> Expr {
        let name = self.stem.len() + (self.count + 1).ilog10() as usize + 1;
        let brackets = if let Kind::Sum(_) = e.kind() { 2 } else { 0 };
        // A power or a function of one symbol reads better than any name for it.
        let is_plain = e.size() <= 3 && !matches!(e.kind(), Kind::Sum(_));
        let saves = || (uses - 1) * (e.to_string().len() + brackets) > (uses + 1) * name + least;
        if uses > 1 && !is_plain && saves() { self.define(None, e) } else { e }
    }

    /// Returns a name such as f_xy for a derivative of a function of several symbols, which is long to write.
    pub(crate) fn of_unknown(&mut self, e: Expr) -> Expr {
        let is_long = |f: &&Unknown<Expr>| {
            f.is_users() && f.arguments.len() > 1 && f.arguments.iter().all(|x| x.as_symbol().is_some())
        };
        match e.as_unknown().filter(is_long).filter(|f| !f.variables().is_empty()) {
            Some(f) => self.define_derivative(&f.name, &f.variables(), e.clone()),
            None => e,
        }
    }

    /// Names the sums and functions that the results repeat, where that saves more than `least` characters.
    pub(crate) fn name_repeats(&mut self, results: &mut [Expr], least: usize) {
        let (originals, mut parts) = (results.to_vec(), Parts::default());
        let roots = Vec::from_iter(originals.iter().map(|e| parts.add(e)));
        roots.iter().for_each(|&k| parts.list[k].uses += 1);
        let mut short: Vec<Expr> = Vec::new();
        for Part { e, operands, uses } in parts.list {
            // Names stand for values, so what a function is differentiated by is written out.
            let e = if e.as_unknown().is_some() {
                e.clone()
            } else {
                e.with_children(operands.iter().map(|&k| short[k].clone()).collect())
            };
            let is_whole = match e.kind() {
                Kind::Power([_, exponent]) => exponent.as_number().is_some_and(|q| !q.den.is_one() && !q.is_negative()),
                kind => !matches!(kind, Kind::Product(_)),
            };
            short.push(match e.as_unknown() {
                Some(f) if f.is_users() && f.arguments.iter().all(|x| x.as_symbol().is_some()) => self.of_unknown(e),
                Some(f) if f.family == Family::Conjugate => e,
                _ if is_whole => self.if_shorter(e, uses, least),
                _ => e,
            });
        }
        results.iter_mut().zip(roots).for_each(|(result, k)| *result = short[k].clone());
    }

    pub(crate) fn written_out(&self, e: &Expr) -> Expr {
        e.rewrite(&|part| self.values.get(&**part.as_symbol()?).map(|value| self.written_out(value)))
    }

    /// Returns the names that the expressions need, in order.
    pub(crate) fn needed_by<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<(&str, &Expr)> {
        let mut needed: FxHashSet<String> = exprs.into_iter().flat_map(Expr::symbols).collect();
        let mut list = Vec::new();
        for (name, value) in self.values.iter().rev() {
            if needed.contains(name) {
                needed.extend(value.symbols());
                list.push((name.as_str(), value));
            }
        }
        list.reverse();
        list
    }
}
