//! The key `configuration`, which is a geometry by itself.

use super::builder::GeometryBuilder;
use super::input::Item;
use crate::budget::MAX_DIMENSION;
use crate::expr::library::whole;
use crate::geometry::{Configuration, Extent, Names, Shape, Space, Structure};
use crate::syntax::Scope;
use crate::{Assumptions, Error, Geometry, Matrix, Result};

/// The most factors, and the most dimensions of one.
const MAX_FACTORS: usize = 64;
const MAX_DEGREE: i64 = 10_000;

/// What stands between the numbers of a row in a text.
const CELLS: &str = "[]{},| \t\r";

/// Returns the items of a list, or the parts of a text between some marks.
fn parts(item: &Item, marks: &str) -> Vec<Item> {
    let Item::Text(place) = item else { return item.items(|_| false) };
    let mut start = 0;
    let mut found = Vec::new();
    for part in place.text().split(|c| marks.contains(c)) {
        if !part.is_empty() {
            found.push(Item::Text(place.part(start..start + part.len())));
        }
        start += part.len() + 1;
    }
    found
}

/// Returns the configuration whose rows each have the n of a factor CPⁿ, and then the degrees of the equations in it.
fn read(item: &Item) -> Result<Configuration> {
    let rows = match item {
        Item::List(cells, _)
            if cells.iter().all(|cell| parts(cell, CELLS).len() == 1 && !matches!(cell, Item::List(..))) =>
        {
            vec![cells.clone()]
        }
        _ => parts(item, "]};\n").iter().map(|row| parts(row, CELLS)).filter(|row| !row.is_empty()).collect(),
    };
    let rows = Matrix::from_rows(rows)?;
    if !(1..=MAX_FACTORS).contains(&rows.rows()) || rows.columns() == 0 {
        return Err(Error::invalid(format!("a configuration has from 1 to the limit of {MAX_FACTORS} rows"))
            .with_help("write [[n, d1, d2, …], …], with the dimension of each projective space and then the degrees"));
    }
    let number = |i: usize, j: usize| {
        let cell = &rows[(i, j)];
        let value = cell.leaf()?.expression(&Scope::new(&[]))?;
        let number = match j {
            0 => whole(&value, "the dimension of a projective space", 1, MAX_FACTORS as i64),
            _ => whole(&value, "a degree", 0, MAX_DEGREE),
        };
        number.map(|k| k as usize).map_err(|error| error.at(cell.place()))
    };
    let column = |j: usize| (0..rows.rows()).map(|i| number(i, j)).collect::<Result<Vec<_>>>();
    let factors = column(0)?;
    let degrees = (1..rows.columns()).map(column).collect::<Result<Vec<_>>>()?;
    if let Some(k) = degrees.iter().position(|degrees| degrees.iter().all(|&d| d == 0)) {
        return Err(
            Error::invalid(format!("equation {} has the degree 0 in every factor", k + 1)).with_help("leave it out")
        );
    }
    match factors.iter().sum::<usize>().saturating_sub(degrees.len()) {
        0 => Err(Error::invalid("the equations leave no dimension").with_help("each row starts with the n of its CPⁿ")),
        n if 2 * n > MAX_DIMENSION => {
            Err(Error::limit(format!("the dimension {} is beyond the limit of {MAX_DIMENSION}", 2 * n)))
        }
        _ => Ok(Configuration { factors, degrees }),
    }
}

impl GeometryBuilder {
    /// Returns the generic variety of a configuration.
    pub(super) fn generic(&self, item: &Item) -> Result<Geometry> {
        let lists = [
            self.values.len(),
            self.point.len(),
            self.order.len(),
            self.definitions.len(),
            self.assume.len(),
            self.rules.len(),
        ];
        if lists != [0; 6] || self.all_keys().count() > 1 {
            return Err(Error::invalid("a `configuration` is a whole geometry, with no coordinates and no parameters")
                .with_help("remove all else but `name`")
                .at(item.place()));
        }
        Ok(Geometry {
            coordinates: Vec::new(),
            complex: Vec::new(),
            space: Space::Generic(read(item).map_err(|error| error.at(item.place()))?),
            structure: Structure::Metric(Shape::Potential(0.into())),
            place: item.place().cloned(),
            extent: Extent {
                domain: Vec::new(),
                assumptions: Assumptions::new(),
                boundary: Vec::new(),
                cones: Vec::new(),
            },
            point: Vec::new(),
            order: Vec::new(),
            functions: Vec::new(),
            frame: None,
            names: Names { title: self.name.clone(), abbreviations: Vec::new(), read: Vec::new() },
        })
    }
}
