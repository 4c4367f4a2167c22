//! The cheapest term of a determinant, by the Hungarian method with shortest augmenting paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget;

/// Returns the least sum of one cost from each row and each column, or `None` if there is no such choice.
///
/// Each row lists its columns with their costs.
pub fn cheapest(rows: &[Vec<(usize, i64)>]) -> Option<i64> {
    Some(prices(|i| rows[i].iter().copied(), vec![0; rows.len()])?.iter().flatten().sum())
}

/// Returns prices of the rows and the columns, from a guess for the columns: the dual solution.
///
/// No cost is below the sum of the prices of its row and its column, and those of the cheapest choice equal it.
pub(super) fn prices<C: Iterator<Item = (usize, i64)>>(
    costs: impl Fn(usize) -> C,
    mut of_columns: Vec<i64>,
) -> Option<[Vec<i64>; 2]> {
    let n = of_columns.len();
    let least = |i: usize| costs(i).map(|(j, cost)| cost - of_columns[j]).min();
    let mut of_rows = (0..n).map(least).collect::<Option<Vec<_>>>()?;
    let (mut owners, mut chosen) = (vec![None; n], vec![None; n]);
    let (mut reached_from, mut queue) = (vec![None; n], BinaryHeap::new());
    for start in 0..n {
        budget::checkpoint();
        let (mut row, mut distance, mut settled, mut nearest_free) = (start, 0, Vec::new(), i64::MAX);
        queue.clear();
        let end = loop {
            for (j, cost) in costs(row).filter(|entry| reached_from[entry.0].is_none()) {
                let length = distance + cost - of_rows[row] - of_columns[j];
                if length < nearest_free {
                    queue.push(Reverse((length, owners[j].is_some(), j, row)));
                    nearest_free = if owners[j].is_none() { length } else { nearest_free };
                }
            }
            let Reverse((nearest, _, j, from)) =
                std::iter::from_fn(|| queue.pop()).find(|x| reached_from[x.0.2].is_none())?;
            (reached_from[j], distance) = (Some(from), nearest);
            settled.push((j, nearest));
            match owners[j] {
                Some(owner) => row = owner,
                None => break j,
            }
        };
        of_rows[start] += distance;
        for &(j, own) in &settled {
            of_columns[j] -= distance - own;
            owners[j].inspect(|&owner: &usize| of_rows[owner] += distance - own);
        }
        let mut column = Some(end);
        while let Some((j, row)) = column.and_then(|j| Some((j, reached_from[j]?))) {
            (owners[j], column) = (Some(row), chosen[row].replace(j));
        }
        settled.iter().for_each(|&(j, _)| reached_from[j] = None);
    }
    Some([of_rows, of_columns])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_search(rows: &[Vec<(usize, i64)>], used: u32) -> Option<i64> {
        let Some((row, rest)) = rows.split_first() else { return Some(0) };
        row.iter()
            .filter(|x| used >> x.0 & 1 == 0)
            .filter_map(|(j, cost)| Some(cost + by_search(rest, used | 1 << j)?))
            .min()
    }

    #[test]
    fn it_agrees_with_a_search_of_all_permutations() {
        let mut rng = fastrand::Rng::with_seed(1);
        for n in (0..300).map(|k| k % 8) {
            let mut row = || Vec::from_iter((0..n).map(|j| (j, rng.i64(-9..18))).filter(|entry| entry.1 < 9));
            let rows = Vec::from_iter((0..n).map(|_| row()));
            assert_eq!(cheapest(&rows), by_search(&rows, 0), "{rows:?}");
        }
    }
}
