//! The cheapest term of a determinant, by the Hungarian method with shortest augmenting paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::budget;

/// Returns the least sum of one cost from each row and each column, or `None` if there is no such choice.
///
/// Each row lists its columns with their costs.
pub(crate) fn cheapest(rows: &[Vec<(usize, i64)>]) -> Option<i64> {
    let n = rows.len();
    // No cost is below the sum of the prices of its row and its column, and the chosen ones equal it.
    let mut of_rows = rows.iter().map(|row| row.iter().map(|entry| entry.1).min()).collect::<Option<Vec<_>>>()?;
    let (mut of_columns, mut owners, mut chosen) = (vec![0; n], vec![None; n], vec![None; n]);
    let (mut reached_from, mut queue) = (vec![None; n], BinaryHeap::new());
    for start in 0..n {
        budget::checkpoint();
        let (mut row, mut distance, mut settled) = (start, 0, Vec::new());
        queue.clear();
        let end = loop {
            for &(j, cost) in rows[row].iter().filter(|entry| reached_from[entry.0].is_none()) {
                queue.push(Reverse((distance + cost - of_rows[row] - of_columns[j], owners[j].is_some(), j, row)));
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
    Some(of_rows.iter().chain(&of_columns).sum())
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
