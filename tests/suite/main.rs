//! All tests of the public interface, in one program so that they link once.

#[cfg(feature = "cli")]
mod callers;
mod command;
mod conditions;
mod defects;
mod error_bars;
mod estimates;
mod expressions;
mod faces;
mod floats;
mod formulas;
mod geometry;
mod gravity;
mod identities;
mod integrals;
mod layers;
mod manifolds;
mod matrix_files;
mod meaning;
mod notation;
mod pfaffians;
mod points;
mod premises;
mod proofs;
mod readable;
mod refusals;
mod rings;
mod short;
mod snapshots;
mod spellings;
mod tensors;

use pfaff::{AnyMatrix, Expr, Geometry, GeometryBuilder, Options, Result};
use proptest::test_runner::{Config, RngSeed};

fn expr(text: &str) -> Expr {
    text.parse().unwrap()
}

#[track_caller]
fn assert_equals(value: &Expr, expected: &str) {
    assert!(value.equals(&expr(expected)).unwrap(), "{value} is not {expected}");
}

fn catalog(name: &str) -> Geometry {
    Geometry::catalog(name).unwrap()
}

fn geometry(file: &str) -> Result<Geometry> {
    GeometryBuilder::read("file", file.as_bytes())?.build()
}

fn matrix(content: impl AsRef<[u8]>) -> Result<AnyMatrix> {
    AnyMatrix::read("file", content.as_ref(), &Options::new())
}

/// Returns a seeded generator for each random case. `PFAFF_CASES` multiplies their number, for a long run.
fn cases(count: u64) -> impl Iterator<Item = fastrand::Rng> {
    let times = std::env::var("PFAFF_CASES").map_or(1, |times| times.parse().unwrap());
    (0..count * times).map(fastrand::Rng::with_seed)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}
