//! Cells in each of which a real manifold is a graph over the free coordinates, and its points over given ones.

use crate::Result;
use crate::integrate::region::subdivision::{Cell, Segment, widest};
use crate::program::{Floats, LANES, Lanes, Machine, Program};
use crate::ring::vectorized;

type Few<T> = smallvec::SmallVec<[T; 4]>;

/// A cell with a matrix Y for which y ↦ y - Y f(y) at least halves distances in the dependent coordinates.
pub(super) type Patch = (Cell, Vec<f64>);

/// Patches that no plane parts, ordered as a balanced tree.
pub(super) struct Sheet {
    patches: Vec<Patch>,
    /// The box around each range of the tree in the free coordinates. Node k has the children 2k and 2k + 1.
    hulls: Vec<Cell>,
    free: Vec<usize>,
    dependent: Vec<usize>,
}

fn hull(patches: &[Patch], axis: usize) -> Segment {
    let join = |a: Segment, b: Segment| Segment { low: a.low.min(b.low), high: a.high.max(b.high) };
    patches.iter().map(|patch| patch.0[axis]).fold(patches[0].0[axis], join)
}

impl Sheet {
    /// Returns the sheets that gaps part, so that a small component gets as many points as a large one.
    pub(super) fn all(patches: Vec<Patch>, n: usize, dependent: &[usize]) -> Vec<Self> {
        let (mut open, mut sheets) = (Vec::from_iter((!patches.is_empty()).then_some(patches)), Vec::new());
        while let Some(mut patches) = open.pop() {
            let gap = (0..n).find_map(|axis| {
                patches.sort_by(|a, b| a.0[axis].low.total_cmp(&b.0[axis].low));
                let mut reach = patches[0].0[axis].high;
                patches.iter().position(|(cell, _)| {
                    let is_beyond = cell[axis].low > reach;
                    reach = reach.max(cell[axis].high);
                    is_beyond
                })
            });
            match gap.filter(|_| open.len() + sheets.len() < 200) {
                Some(gap) => open.extend([patches.split_off(gap), patches]),
                None => {
                    let free = (0..n).filter(|k| !dependent.contains(k)).collect();
                    let hulls = vec![Vec::new(); 2 * patches.len().next_power_of_two()];
                    let (count, mut sheet) =
                        (patches.len(), Self { patches, hulls, free, dependent: dependent.to_vec() });
                    sheet.arrange(1, 0, count);
                    sheets.push(sheet);
                }
            }
        }
        sheets
    }

    fn arrange(&mut self, node: usize, start: usize, end: usize) {
        let patches = &mut self.patches[start..end];
        let hulls = Vec::from_iter(self.free.iter().map(|&axis| hull(patches, axis)));
        let axis = self.free[widest(&hulls)];
        self.hulls[node] = hulls;
        if end - start > 1 {
            patches.sort_by(|a, b| a.0[axis].middle().total_cmp(&b.0[axis].middle()));
            self.arrange(2 * node, start, start.midpoint(end));
            self.arrange(2 * node + 1, start.midpoint(end), end);
        }
    }

    /// Returns the least share that a patch has in the box around the image.
    pub(super) fn resolution(&self) -> f64 {
        let share =
            |cell: &Cell| self.free.iter().zip(&self.hulls[1]).map(|(&k, x)| cell[k].width() / x.width()).product();
        self.patches.iter().map(|patch| share(&patch.0)).fold(1.0, f64::min)
    }

    /// Returns the box around the image, in pieces between these points if it is an interval.
    pub(super) fn pieces(&self, ends: &[Vec<f64>]) -> Vec<Cell> {
        let parts = self.hulls[1][0].cut_at(ends.iter().map(|end| end[self.free[0]]));
        parts.into_iter().map(|x| [&[x], &self.hulls[1][1..]].concat()).collect()
    }

    fn patches_over(&self, base: &[f64], (node, start, end): (usize, usize, usize), found: &mut impl FnMut(usize)) {
        if !self.hulls[node].iter().zip(base).all(|(range, &x)| range.low <= x && x < range.high) {
        } else if end - start == 1 {
            found(start);
        } else {
            self.patches_over(base, (2 * node, start, start.midpoint(end)), found);
            self.patches_over(base, (2 * node + 1, start.midpoint(end), end), found);
        }
    }

    /// Moves each lane to the fixed point of its contraction, held within its cell, and returns which are zeros of f.
    ///
    /// There is one fixed point, and it is a zero if the cell has any. Secants speed up the first steps.
    #[inline(always)]
    fn settle(&self, machine: &mut Machine<Floats>, row: &[(usize, &Patch)]) -> [bool; LANES] {
        let (c, patch) = (self.dependent.len(), |lane: usize| row[lane.min(row.len() - 1)].1);
        let ends = |&axis: &usize| [Lanes::of(|k| patch(k).0[axis].low), Lanes::of(|k| patch(k).0[axis].high)];
        let ends: Few<_> = self.dependent.iter().map(ends).collect();
        let y: Few<_> = (0..c * c).map(|entry| Lanes::of(|k| patch(k).1[entry])).collect();
        // For each dependent coordinate its image and the step to that: now, and one round before.
        let (mut now, mut is_zero): (Few<[Lanes; 2]>, _) = (ends.clone(), [true; LANES]);
        let mut before = now.clone();
        for round in 0..64 {
            machine.run();
            std::mem::swap(&mut now, &mut before);
            let (mut excess, mut along, mut square) =
                (Lanes([0.0; LANES]), Lanes([0.0; LANES]), Lanes([1e-300; LANES]));
            is_zero = [true; LANES];
            for (i, (&axis, [low, high])) in self.dependent.iter().zip(&ends).enumerate() {
                let x = machine.variables()[axis];
                let free = (0..c).fold(x, |x, j| Lanes::of(|k| x.0[k] - y[i * c + j].0[k] * machine.output(j).0[k]));
                let image = Lanes::of(|k| free.0[k].max(low.0[k]).min(high.0[k]));
                for (k, is_zero) in is_zero.iter_mut().enumerate() {
                    *is_zero &= image.0[k] == free.0[k];
                }
                let step = Lanes::of(|k| image.0[k] - x.0[k]);
                let change = Lanes::of(|k| step.0[k] - before[i][1].0[k]);
                excess = Lanes::of(|k| excess.0[k].max(step.0[k].abs() - 1e-14 * low.0[k].abs().max(high.0[k].abs())));
                along = Lanes::of(|k| along.0[k] + step.0[k] * change.0[k]);
                square = Lanes::of(|k| square.0[k] + change.0[k] * change.0[k]);
                now[i] = [image, step];
            }
            let is_still = excess.0[..row.len()].iter().all(|&x| x == 0.0);
            let trust = f64::from((1..12).contains(&round) && !is_still);
            let back = Lanes::of(|k| trust * (along.0[k] / square.0[k]).clamp(-1.0, 1.0 / 3.0));
            for (i, (&axis, [low, high])) in self.dependent.iter().zip(&ends).enumerate() {
                let (image, last) = (&now[i][0].0, &before[i][0].0);
                machine.variables()[axis] =
                    Lanes::of(|k| (image[k] - back.0[k] * (image[k] - last[k])).max(low.0[k]).min(high.0[k]));
            }
            if is_still {
                break;
            }
        }
        is_zero
    }

    /// Returns the points of the manifold over those of the unit cube, mapped onto a piece, and the number of each.
    pub(super) fn points(&self, equations: &Program, piece: &Cell, unit: &[f64]) -> Result<(Vec<f64>, Vec<usize>)> {
        let d = self.free.len();
        let bases = Vec::from_iter(unit.iter().zip(piece.iter().cycle()).map(|(u, x)| x.low + u * x.width()));
        let mut candidates = Vec::new();
        for (k, base) in bases.chunks(d).enumerate() {
            self.patches_over(base, (1, 0, self.patches.len()), &mut |patch| {
                candidates.push((k, &self.patches[patch]))
            });
        }
        let (mut machine, mut points, mut owners) = (equations.start(Floats)?, Vec::new(), Vec::new());
        for row in candidates.chunks(LANES) {
            for (lane, (k, (cell, _))) in row.iter().enumerate() {
                self.free.iter().zip(&bases[k * d..]).for_each(|(&axis, &x)| machine.variables()[axis].0[lane] = x);
                self.dependent.iter().for_each(|&axis| machine.variables()[axis].0[lane] = cell[axis].middle());
            }
            let is_zero = vectorized(
                #[inline(always)]
                || self.settle(&mut machine, row),
            );
            for (lane, (k, _)) in row.iter().enumerate().filter(|(lane, _)| is_zero[*lane]) {
                points.extend(machine.variables().iter().map(|x| x.0[lane]));
                owners.push(*k);
            }
        }
        Ok((points, owners))
    }
}
