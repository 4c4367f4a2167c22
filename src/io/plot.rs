//! The density of a characteristic form as an SVG picture.

use std::f64::consts::PI;

use super::outline::{self, Outline};
use crate::geometry::Space;
use crate::integrate::Interval;
use crate::{CharacteristicForm, Density, Error, Expr, Result, Setting, budget};

/// The corner and the size of the drawing area.
const LEFT: f64 = 70.0;
const TOP: f64 = 40.0;
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 360.0;
/// The cells along a side of a colour map.
const CELLS: usize = 60;

struct Axis {
    name: String,
    low: f64,
    high: f64,
}

impl Axis {
    /// An infinite range is shown near its finite end, or near 0. A limit that holds coordinates is shown at its widest.
    fn new(x: &Interval, domain: &[Interval]) -> Result<Self> {
        let widest = |end: &Expr, pick: fn(f64, f64) -> f64| match domain
            .iter()
            .take_while(|y| y.name != x.name)
            .find(|y| end.has_symbol(&y.name))
        {
            Some(y) => {
                let axis = Self::new(y, domain)?;
                let at = |value: f64| end.evaluate(&[(&y.name, value)]);
                let ends =
                    [axis.low, axis.high].map(at).into_iter().filter(|x| x.as_ref().is_ok_and(|x| x.is_finite()));
                let values = (0..CELLS).map(|k| at(axis.middle_of_cell(k, CELLS))).chain(ends);
                values.reduce(|a, b| Ok(pick(a?, b?))).unwrap_or(Ok(f64::NAN))
            }
            None => end.evaluate(&[]),
        };
        let (low, high) = match (widest(&x.low, f64::min)?, widest(&x.high, f64::max)?) {
            (low, high) if (high - low).is_finite() => (low, high),
            (low, _) if low.is_finite() => (low, low + 3.0 * low.abs().max(1.0)),
            (_, high) if high.is_finite() => (high - 3.0 * high.abs().max(1.0), high),
            _ => (-3.0, 3.0),
        };
        Ok(Self { name: x.name.clone(), low, high })
    }

    fn middle_of_cell(&self, k: usize, cells: usize) -> f64 {
        self.low + (self.high - self.low) * (k as f64 + 0.5) / cells as f64
    }

    /// Returns the share of the axis and the label of each tick: multiples of π/2 for an angle, else round numbers.
    fn ticks(&self) -> Vec<(f64, String)> {
        let (length, quarters) = (self.high - self.low, 2.0 * (self.high - self.low) / PI);
        let is_angle = (quarters - quarters.round()).abs() < 1e-9 && (1.0..=8.0).contains(&quarters.round());
        let decade = 10_f64.powf((length / 6.0).log10().floor());
        let step = if is_angle {
            PI / 2.0
        } else {
            [1.0, 2.0, 5.0].into_iter().find(|k| length <= 7.0 * k * decade).unwrap_or(10.0) * decade
        };
        let label = |k: i64| match is_angle {
            true => (Expr::ratio(k, 2) * Expr::pi()).to_string().replace('*', "").replace("pi", "π"),
            false => format!("{:?}", format!("{:.5e}", k as f64 * step).parse().unwrap_or(f64::NAN))
                .trim_end_matches(".0")
                .into(),
        };
        let multiples = (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
        multiples.take(12).map(|k| ((k as f64 * step - self.low) / length, label(k).replace('-', "−"))).collect()
    }
}

/// Returns blue at -1, white at 0, red at 1, and grey for NaN.
fn colour(share: f64) -> String {
    let end: [f64; 3] = if share < 0.0 { [33.0, 102.0, 172.0] } else { [178.0, 24.0, 43.0] };
    let [r, g, b] =
        end.map(|part| if share.is_nan() { 160 } else { (255.0 + (part - 255.0) * share.abs().min(1.0)) as u8 });
    format!("#{r:02x}{g:02x}{b:02x}")
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content =
        content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn rectangle([x, y, width, height]: [f64; 4], style: &str) -> String {
    format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {style}/>\n")
}

fn filled(area: [f64; 4], share: f64) -> String {
    rectangle(area, &format!("fill=\"{}\"", colour(share)))
}

/// Returns the boundary as a bold line, with a dot at each corner.
fn drawn(outline: &Outline) -> String {
    let place = |[x, y]: [f64; 2]| (LEFT + x * WIDTH, TOP + (1.0 - y) * HEIGHT);
    let line = |ends: &[[f64; 2]; 2]| {
        let [(a, b), (c, d)] = ends.map(place);
        format!("M{a:.1} {b:.1}L{c:.1} {d:.1}")
    };
    let dot = |(x, y)| format!("<circle class=\"corner\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\"/>\n");
    if outline.edges.is_empty() {
        return String::new();
    }
    let (path, dots) = (
        String::from_iter(outline.edges.iter().map(line)),
        String::from_iter(outline.corners.iter().copied().map(place).map(dot)),
    );
    let style = "stroke=\"black\" stroke-width=\"3\" stroke-linecap=\"round\"";
    format!("<g shape-rendering=\"auto\">\n<path class=\"boundary\" d=\"{path}\" {style}/>\n{dots}</g>\n")
}

/// Returns the frame with its ticks and names, and the colour scale.
fn axes(across: &Axis, up: &Axis, scale: &Axis) -> String {
    let (bottom, bar, outline) = (TOP + HEIGHT, LEFT + WIDTH + 20.0, "fill=\"none\" stroke=\"black\"");
    let mut svg: String = (0..90)
        .map(|k| filled([bar, TOP + 4.0 * f64::from(k), 16.0, 4.0], 1.0 - f64::from(2 * k + 1) / 90.0))
        .collect();
    svg += &(rectangle([LEFT, TOP, WIDTH, HEIGHT], outline) + &rectangle([bar, TOP, 16.0, HEIGHT], outline));
    for (share, label) in across.ticks() {
        let x = LEFT + share * WIDTH;
        svg += &(rectangle([x - 0.5, bottom, 1.0, 5.0], "") + &text(x, bottom + 20.0, "middle", &label));
    }
    for (axis, tick, x, anchor) in [(up, LEFT - 5.0, LEFT - 8.0, "end"), (scale, bar + 16.0, bar + 24.0, "start")] {
        for (share, label) in axis.ticks() {
            let y = bottom - share * HEIGHT;
            svg += &(rectangle([tick, y - 0.5, 5.0, 1.0], "") + &text(x, y + 4.0, anchor, &label));
        }
    }
    svg += &text(LEFT + WIDTH / 2.0, bottom + 40.0, "middle", &across.name);
    svg + &format!("<g transform=\"rotate(-90)\">{}</g>\n", text(-TOP - HEIGHT / 2.0, 18.0, "middle", &up.name))
}

impl CharacteristicForm {
    /// Returns an SVG picture of the density, with a colour scale that is centred on zero.
    ///
    /// It is drawn over both coordinates of a surface, and else over the one or two that it depends on. `at` holds
    /// other coordinates fixed. What lies outside the region is grey, and the faces of `boundary` are bold lines.
    pub fn plot(&self, at: &[(&str, f64)]) -> Result<String> {
        self.source().plot(at)
    }
}

impl Density {
    /// Returns the picture of [`CharacteristicForm::plot`], with or without a formula.
    pub fn plot(&self, at: &[(&str, f64)]) -> Result<String> {
        let geometry = self.geometry();
        if let Some((name, _)) = at.iter().find(|(name, _)| !geometry.coordinates().contains(name)) {
            return Err(Error::invalid(format!("{name} is not a coordinate"))
                .with_cure("give parameters their values with §", &[Setting::Values]));
        }
        if matches!(geometry.space, Space::Locus(_)) || geometry.coordinates().is_empty() {
            return Err(
                Error::unsupported("a plot needs a chart of the manifold").with_help("ask for values at points")
            );
        }
        let (density, symbols) = budget::guard(|| self.evaluator(true))?;
        let domain = &geometry.extent.domain[..geometry.coordinates().len()];
        let mut shown: Vec<&Interval> = domain.iter().filter(|x| at.iter().all(|fixed| fixed.0 != x.name)).collect();
        if shown.len() > 2 {
            let first = shown[0];
            shown.retain(|x| symbols.contains(&x.name));
            shown.extend(shown.is_empty().then_some(first));
        }
        let names: Vec<&str> = shown.iter().map(|x| x.name.as_str()).collect();
        if !(1..=2).contains(&names.len()) {
            let error = Error::unsupported(format!(
                "a plot shows one or two coordinates, but the density depends on {}",
                names.len()
            ));
            return Err(error.with_cure("hold the others fixed with §", &[Setting::Point]));
        }
        let needs_values = |error: Error| {
            error.within("cannot plot").with_cure("give every parameter a value with §", &[Setting::Values])
        };
        let shown = shown
            .into_iter()
            .map(|x| Axis::new(x, &geometry.extent.domain))
            .collect::<Result<Vec<_>>>()
            .map_err(needs_values)?;
        let (columns, rows) = if names.len() == 2 { (CELLS, CELLS) } else { (4 * CELLS, 1) };
        let coordinate = |k: usize, x: &Interval| match shown.iter().position(|axis| axis.name == x.name) {
            Some(axis) => shown[axis].middle_of_cell([k % columns, k / columns][axis], columns),
            None => at.iter().find(|fixed| fixed.0 == x.name).map_or(f64::NAN, |fixed| fixed.1),
        };
        let points: Vec<f64> = (0..rows * columns).flat_map(|k| domain.iter().map(move |x| coordinate(k, x))).collect();
        let mut values = budget::guard(|| density(&points)).map_err(needs_values)?;
        let point = |shares: [f64; 2]| {
            let coordinate = |x: &Interval| match shown.iter().position(|axis| axis.name == x.name) {
                Some(k) => shown[k].low + shares[k] * (shown[k].high - shown[k].low),
                None => at.iter().find(|fixed| fixed.0 == x.name).map_or(f64::NAN, |fixed| fixed.1),
            };
            Vec::from_iter(domain.iter().map(coordinate))
        };
        let outline =
            if names.len() == 2 { budget::guard(|| outline::find(geometry, &point))? } else { Outline::default() };
        for (k, value) in values.iter_mut().enumerate() {
            if outline.is_outside([k % columns, k / columns].map(|i| (i as f64 + 0.5) / CELLS as f64)) {
                *value = f64::NAN;
            }
        }
        // Near a pole a few samples would make all the others white.
        let mut sizes: Vec<f64> = values.iter().map(|x| x.abs()).filter(|x| x.is_finite()).collect();
        sizes.sort_by(f64::total_cmp);
        let largest = sizes
            .last()
            .map(|top| top.min(20.0 * sizes[sizes.len() * 19 / 20]))
            .filter(|top| *top > 1e-300)
            .unwrap_or(1.0);
        let scale = Axis { name: "density".into(), low: -largest, high: largest };

        let mut svg = "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 660 450\" width=\"660\" height=\"450\" \
                       font-family=\"sans-serif\" font-size=\"13\" shape-rendering=\"crispEdges\">\n"
            .to_string();
        svg += &rectangle([0.0, 0.0, 660.0, 450.0], "fill=\"white\"");
        svg += &text(
            LEFT + WIDTH / 2.0,
            24.0,
            "middle",
            &geometry.name().map_or("Density".into(), |name| format!("{name}: density")),
        );
        let (width, height) = (WIDTH / columns as f64, HEIGHT / rows as f64);
        for (i, column) in
            (0..columns).map(|i| (i, (0..rows).rev().map(|j| values[j * columns + i] / largest).collect::<Vec<_>>()))
        {
            let (x, mut y) = (LEFT + i as f64 * width, TOP);
            for run in column.chunk_by(|a, b| colour(*a) == colour(*b)) {
                let reach = HEIGHT / 2.0 * if run[0].is_nan() { 0.0 } else { run[0].clamp(-1.0, 1.0) };
                let bar = [x, TOP + HEIGHT / 2.0 - reach.max(0.0), width, reach.abs()];
                svg += &filled(if rows == 1 { bar } else { [x, y, width, height * run.len() as f64] }, run[0]);
                if rows == 1 {
                    svg += &rectangle([x, TOP + HEIGHT / 2.0 - reach - 0.7, width, 1.4], "");
                }
                y += height * run.len() as f64;
            }
        }
        Ok(svg + &axes(&shown[0], shown.get(1).unwrap_or(&scale), &scale) + &drawn(&outline) + "</svg>\n")
    }
}
