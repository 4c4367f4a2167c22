//! The order in which a sparse matrix is eliminated, as a tree of dense fronts.
//!
//! A skew matrix has no pivot on its diagonal, so each row is first paired with a neighbour. The pairs are ordered by
//! approximate minimum degree, and those with nearly the same neighbours share a front.

use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::budget;
use crate::error::Error;
use crate::matrix::sparse::SparseSkew;

const NONE: usize = usize::MAX;

/// Lists that follow each other in one vector.
pub(super) struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Returns so many lists, from the items with the number of their list.
    fn new(count: usize, all: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        all.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..count + 2).for_each(|k| starts[k] += starts[k - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        all.for_each(|(list, item)| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub(super) fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

pub(super) struct Front {
    /// The places in the order of the rows that become complete here.
    pub(super) own: Range<usize>,
    pub(super) children: usize,
    /// The first front of its subtree, and an estimate of the work on all of that.
    pub(super) first: usize,
    pub(super) work: usize,
}

pub struct Tree {
    /// The row at each place.
    pub(super) order: Vec<usize>,
    /// For each place its entries towards later ones: that place, the entry's number, and whether it is transposed.
    pub(super) entries: Lists<(u32, u32, bool)>,
    /// Each front follows its subtree.
    pub(super) fronts: Vec<Front>,
    /// The most earlier rows whose elimination changes one row.
    pub(crate) longest_row: usize,
}

impl Tree {
    /// Returns `None` if the size is odd or a row is empty, which makes the Pfaffian zero.
    pub(crate) fn new<T>(a: &SparseSkew<T>, size: impl Fn(&T) -> f64) -> Option<Self> {
        if 2 * a.upper.len() < a.size || a.size % 2 == 1 {
            return None;
        }
        budget::stage("ordering");
        let (pair_of, count) = paired(a, size)?;
        let links = a.upper.iter().map(|(i, j, _)| (pair_of[*i], pair_of[*j])).filter(|(i, j)| i != j);
        let rank = minimum_degree(count, links.clone());
        let parents =
            merged(count, &Lists::new(count, links.map(|(i, j)| (rank[i].max(rank[j]), rank[i].min(rank[j])))));
        let rows = Lists::new(count, pair_of.iter().enumerate().map(|(row, &pair)| (parents[rank[pair]].front, row)));
        let heads = (0..count).filter(|&k| parents[k].front == k);
        let children =
            Lists::new(count + 1, heads.map(|k| (parents.get(parents[k].above).map_or(count, |above| above.front), k)));

        let (mut order, mut fronts) = (Vec::with_capacity(a.size), Vec::<Front>::new());
        let mut path = vec![(count, 0, 0, 0)];
        while let Some((head, visited, first, work)) = path.pop() {
            if let Some(&child) = children.get(head).get(visited) {
                path.extend([(head, visited + 1, first, work), (child, 0, fronts.len(), 0)]);
            } else if let Some(parent) = path.last_mut() {
                let (own, width) = (rows.get(head), rows.get(head).len() + 2 * parents[head].outside);
                let work = work + (own.len() + 30) * width * width + 10_000;
                fronts.push(Front { own: order.len()..order.len() + own.len(), children: visited, first, work });
                order.extend(own);
                parent.3 += work;
            }
        }
        let mut place = vec![0; a.size];
        order.iter().enumerate().for_each(|(k, &row)| place[row] = k);
        let entry = |(k, (i, j, _)): (usize, &(usize, usize, T))| {
            (place[*i].min(place[*j]), (place[*i].max(place[*j]) as u32, k as u32, place[*i] > place[*j]))
        };
        let longest_row = 2 * parents.iter().map(|vertex| vertex.earlier).max().unwrap_or(0);
        Some(Self { entries: Lists::new(a.size, a.upper.iter().enumerate().map(entry)), order, fronts, longest_row })
    }
}

/// Returns the number of each row's pair, and how many there are. A row takes its largest free neighbour, if any.
fn paired<T>(a: &SparseSkew<T>, size: impl Fn(&T) -> f64) -> Option<(Vec<usize>, usize)> {
    let ends = a
        .upper
        .iter()
        .enumerate()
        .flat_map(|(k, (i, j, _))| [(*i, (*j as u32, k as u32)), (*j, (*i as u32, k as u32))]);
    let (neighbours, mut pair_of, mut count) = (Lists::new(a.size, ends), vec![NONE; a.size], 0);
    for i in 0..a.size {
        if pair_of[i] == NONE {
            neighbours.get(i).first()?;
            let free = neighbours.get(i).iter().rev().filter(|(j, _)| pair_of[*j as usize] == NONE);
            let best =
                free.map(|&(j, k)| (j as usize, size(&a.upper[k as usize].2))).max_by(|x, y| x.1.total_cmp(&y.1));
            (pair_of[i], pair_of[best.map_or(i, |best| best.0)], count) = (count, count, count + 1);
        }
    }
    Some((pair_of, count))
}

/// Returns the place of each vertex in an order that makes little fill.
fn minimum_degree(n: usize, links: impl Iterator<Item = (usize, usize)> + Clone) -> Vec<usize> {
    let graph = Lists::new(n, links.map(|(i, j)| (i.max(j), i.min(j))));
    let pattern = SymbolicSparseColMatRef::new_unsorted_checked(n, n, &graph.starts, None, &graph.items);
    let mut memory = MemBuffer::new(amd::order_maybe_unsorted_scratch::<usize>(n, graph.items.len()));
    let (mut order, mut rank) = (vec![0; n], vec![0; n]);
    let outcome =
        amd::order_maybe_unsorted(&mut order, &mut rank, pattern, Default::default(), MemStack::new(&mut memory));
    budget::or_stop(outcome.map_err(|cause| Error::limit(format!("the matrix is too large to order: {cause}"))));
    rank
}

#[derive(Clone)]
struct Vertex {
    /// Its parent in the elimination tree.
    above: usize,
    /// The last vertex of its front.
    front: usize,
    /// Its later neighbours when its turn comes.
    outside: usize,
    /// The vertices that have it as such a neighbour.
    earlier: usize,
}

/// Returns the elimination tree, in which a vertex joins the front of its parent if that stores few more zeros.
fn merged(n: usize, earlier: &Lists<usize>) -> Vec<Vertex> {
    let (mut tree, mut seen) =
        (Vec::from_iter((0..n).map(|front| Vertex { above: NONE, front, outside: 0, earlier: 0 })), vec![NONE; n]);
    for k in 0..n {
        budget::checkpoint();
        seen[k] = k;
        for mut i in earlier.get(k).iter().copied() {
            while seen[i] != k {
                (seen[i], tree[i].above, tree[i].outside) = (k, tree[i].above.min(k), tree[i].outside + 1);
                tree[k].earlier += 1;
                if tree[i].outside > budget::MAX_DENSE {
                    budget::stop(too_wide());
                }
                i = tree[i].above;
            }
        }
    }
    let (mut own, mut zeros) = (vec![1; n], vec![0; n]);
    for k in 0..n {
        let Vertex { above, outside, .. } = tree[k];
        if above != NONE {
            let count = own[k] + own[above];
            let waste = zeros[k] + zeros[above] + own[k] * (own[above] + tree[above].outside - outside);
            if count <= 6 || 8 * waste <= count * (count / 2 + tree[above].outside) {
                (own[above], zeros[above], tree[k].front) = (count, waste, above);
            }
        }
    }
    (0..n).rev().for_each(|k| tree[k].front = tree[tree[k].front].front);
    tree
}

pub(super) fn too_wide() -> Error {
    Error::limit(format!("the elimination needs a dense block beyond the limit of {} rows", budget::MAX_DENSE))
}
