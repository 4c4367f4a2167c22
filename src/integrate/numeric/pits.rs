//! The local minima of a guard on the whole cube.
//!
//! The least value on a cell does not show a narrow minimum if a wide one is as low, as at the simple root of a polynomial
//! beside a multiple one. So many descents start, each with steps of the size of its box, and every end is kept.

use super::Goal;
use super::sampler::Sampler;
use super::span::{Point, Range, generic};
use super::starts::{self, BOXES, middle, point, size};
use crate::program::{LANES, Program};
use crate::{Result, budget};

/// The steps of a descent on each axis.
const ROUNDS: usize = 50;
/// Ends that are nearer to each other than this are one. So are those within the second number, if nothing rises between.
const SAME: f64 = 1e-5;
const NEAR: f64 = 0.03;
/// If fewer descents than this share an end, some minimum may have had none. Then more start, up to the second number.
const SHARED: usize = 8;
const MAX_DESCENTS: usize = 1500;

/// Returns the ends of descents from up to a row of boxes, and the sizes there.
fn descend(program: &Program, axes: &[usize], live: &[usize], row: &[Vec<Range>]) -> Result<Vec<(Vec<f64>, f64)>> {
    budget::checkpoint();
    let mut sampler = Sampler::at_points(program, axes)?;
    let lanes = |of: &dyn Fn(Range, usize) -> f64| -> Vec<[f64; LANES]> {
        (0..axes.len()).map(|k| std::array::from_fn(|lane| of(row[lane % row.len()][k], k))).collect()
    };
    let (mut at, mut steps) = (lanes(&middle), lanes(&|[low, high], _| (high - low) / 8.0));
    let mut floats = Vec::from_iter(at.iter().map(|row| row.map(|position| point(position).floats())));
    // For each lane, how many steps in a row have changed little.
    let (mut least, mut level) = ([f64::INFINITY; LANES], [0; LANES]);
    for &k in live.iter().cycle().take(ROUNDS * live.len()) {
        let next: [_; LANES] = std::array::from_fn(|lane| (at[k][lane] + steps[k][lane]).clamp(0.0, 1.0));
        let tried = next.map(|position| point(position).floats());
        let ball = sampler.run(|lane, j| if j == k { tried[lane] } else { floats[j][lane] });
        for lane in 0..LANES {
            let (size, step) = (size(ball, lane), &mut steps[k][lane]);
            level[lane] = if (size - least[lane]).abs() > 0.01 * size.min(least[lane]) { 0 } else { level[lane] + 1 };
            if size < least[lane] {
                (least[lane], floats[k][lane], at[k][lane]) = (size, tried[lane], next[lane]);
                *step = (1.5 * *step).clamp(-0.02, 0.02);
            } else {
                *step *= -0.4;
            }
        }
        if level.iter().all(|&count| count > 3 * live.len()) {
            break;
        }
    }
    Ok((0..row.len()).map(|lane| (at.iter().map(|row| row[lane]).collect(), least[lane])).collect())
}

/// Returns the distinct ends of as many descents along the `live` axes as the goal pays for.
pub(super) fn find(program: &Program, axes: &[usize], live: &[usize], goal: &Goal) -> Result<Vec<Vec<Point>>> {
    let mut wanted = match (axes.len(), goal.is_quick()) {
        (..=2, true) => 16,
        (_, true) => return Ok(Vec::new()),
        (..=2, false) => 96,
        (d, false) => 128 * d.min(4),
    };
    let work = goal.work / 100;
    let most = work / ((ROUNDS * live.len() + 50 * BOXES) * (program.cost() + 10 * axes.len() + 1));
    if most == 0 || live.is_empty() {
        return Ok(Vec::new());
    }
    loop {
        let ends = distinct_ends(program, axes, live, &starts::find(program, axes, live, wanted.min(most), work)?)?;
        // In more dimensions, many ends are those of a valley.
        if live.len() > 1 || wanted >= most.min(MAX_DESCENTS) || SHARED * ends.len() <= wanted {
            return Ok(ends);
        }
        wanted *= 4;
    }
}

/// Returns where the descents from some boxes end, each place once, the deepest first.
fn distinct_ends(program: &Program, axes: &[usize], live: &[usize], starts: &[Vec<Range>]) -> Result<Vec<Vec<Point>>> {
    let rows = Vec::from_iter(starts.chunks(LANES));
    let ends = budget::map(rows.len() > 8, &rows, |row| descend(program, axes, live, row));
    let mut ends = ends.into_iter().collect::<Result<Vec<_>>>()?.concat();
    ends.retain(|end| end.1.is_finite());
    ends.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut sampler, mut distinct) = (Sampler::at_points(program, axes)?, Vec::<Vec<f64>>::new());
    for (at, least) in ends {
        let gap = |other: &[f64]| live.iter().map(|&k| (other[k] - at[k]).abs()).fold(0.0, f64::max);
        let near = Vec::from_iter(distinct.iter().filter(|other| gap(other) < NEAR));
        let mut is_joined = |row: &[&Vec<f64>]| {
            let ball = sampler.run(|lane, k| point(at[k] + generic(0) * (row[lane % row.len()][k] - at[k])).floats());
            (0..LANES).any(|lane| size(ball, lane) <= 2.0 * least)
        };
        if near.iter().all(|other| gap(other) > SAME) && !near.chunks(LANES).any(&mut is_joined) {
            distinct.push(at);
        }
    }
    Ok(distinct.into_iter().map(|at| at.into_iter().map(point).collect()).collect())
}

#[cfg(test)]
mod tests {
    use crate::integrate::assert_integral;

    #[test]
    fn each_tooth_of_a_comb_counts() {
        // The mean of 1/(1 + k² sin² t)² is (2 + k²)/(2 (1 + k²)^(3/2)).
        for (teeth, k) in [(22, 30), (27, 270), (37, 65), (90, 100)] {
            let f = format!("2*x + {k}/(1 + {k}^2*sin({teeth}*pi*x + 1/6)^2)^2/1000");
            assert_integral(&f, "x 0 1", Some(2e-6), &format!("1 + {k}*(2 + {k}^2)/(2000*(1 + {k}^2)^(3/2))"));
        }
    }

    #[test]
    fn a_narrow_minimum_is_found_beside_a_wide_one() {
        let f = "1 + 10^6*exp(-10^12*(x - 1/3)^2*(x - 4/3)^20)*(x - 4/3)^40";
        assert_integral(f, "x 0 2", Some(1e-3), "2 + sqrt(pi)");
        assert_integral(
            "10^7*(x - 35/17)^7*(9*x - 443/17)/cosh(10^7*(x - 35/17)^8*(x - 3))^2",
            "x -inf inf",
            None,
            "2",
        );
    }
}
