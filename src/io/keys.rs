//! The keys of a geometry, and which of them go together.

use super::input::Item;
use crate::{Error, Result};

/// A geometry has one of these, unless its space brings a metric.
const STRUCTURES: [&str; 10] = [
    "metric",
    "inverse_metric",
    "coframe",
    "frame",
    "embedding",
    "potential",
    "connection",
    "curvature",
    "projector",
    "hamiltonian",
];
pub(super) const BUNDLES: &[&str] = STRUCTURES.split_at(6).1;
const OTHERS: [&str; 8] =
    ["coordinates", "complex", "configuration", "signature", "frame_metric", "fibre_metric", "bands", "volume"];

/// A key, and those of which it needs one.
const NEEDS: [(&str, &[&str]); 8] = [
    ("signature", &["coframe", "frame", "embedding"]),
    ("frame_metric", &["coframe", "frame"]),
    ("fibre_metric", &["connection", "curvature"]),
    ("bands", &["hamiltonian"]),
    ("hamiltonian", &["bands"]),
    ("potential", &["complex"]),
    ("projective", &["complex"]),
    ("volume", &["d"]),
];

/// A key, and those that contradict it.
const EXCLUDES: [(&str, &[&str]); 7] = [
    ("coordinates", &["complex"]),
    ("signature", &["frame_metric"]),
    ("d", &["complex", "equations", "embedding"]),
    ("d", BUNDLES),
    ("equations", &["cones"]),
    ("projective", &["domain", "boundary", "cones"]),
    ("projective", &STRUCTURES),
];

/// Returns the keys that take one value.
pub(super) fn single() -> impl Iterator<Item = &'static str> {
    STRUCTURES.into_iter().chain(OTHERS)
}

#[derive(Clone, Debug, Default)]
pub(super) struct Keys(Vec<(&'static str, Item)>);

impl Keys {
    pub(super) fn add(&mut self, key: &'static str, value: Item) {
        self.0.push((key, value));
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Returns the last value of a key.
    pub(super) fn get(&self, key: &str) -> Option<&Item> {
        self.0.iter().rfind(|pair| pair.0 == key).map(|pair| &pair.1)
    }

    /// Returns the metric or the bundle, or an error that names two keys which do not go together.
    pub(super) fn structure(&self) -> Result<Option<(&'static str, &Item)>> {
        let both = |first: &str, second: &str, item: &Item| {
            Error::invalid(format!("both `{first}` and `{second}` are given")).at(item.place())
        };
        let help = format!(
            "give exactly one of {}; a metric on the fibres of a bundle is `fibre_metric`",
            STRUCTURES.join(", ")
        );
        let structures = Vec::from_iter(self.0.iter().filter(|pair| STRUCTURES.contains(&pair.0)));
        if let [(first, _), (second, item), ..] = structures[..] {
            return Err(both(first, second, item).with_help(help));
        }
        for (key, others) in EXCLUDES.into_iter().filter(|rule| self.get(rule.0).is_some()) {
            if let Some((other, item)) = self.0.iter().find(|pair| others.contains(&pair.0)) {
                return Err(both(key, other, item).with_help("they do not go together: remove one"));
            }
        }
        for (key, owners) in NEEDS {
            if let Some(item) = self.get(key).filter(|_| owners.iter().all(|owner| self.get(owner).is_none())) {
                let instead = match structures.first().filter(|_| STRUCTURES.contains(&owners[0])) {
                    Some((given, _)) => format!(", not to `{given}`"),
                    None if owners == ["complex"] => ", not to `coordinates`".into(),
                    None => ", which is missing".into(),
                };
                let cause = format!("`{key}` belongs to `{}`{instead}", owners.join("` or `"));
                return Err(Error::invalid(cause).with_help("remove it, or add that key").at(item.place()));
            }
        }
        match structures.first() {
            None if self.get("equations").or(self.get("projective")).is_none() => {
                Err(Error::invalid("the geometry has no metric").with_help(help))
            }
            first => Ok(first.map(|(key, item)| (*key, item))),
        }
    }
}
