//! Each kind of enclosure must hold the value at a far higher precision, also at huge, tiny and singular arguments.

use fastrand::Rng;
use qd::Quad;

use super::*;
use crate::program::{Program, Recorder};
use crate::ring::Scaled;

const TRUTH: Balls = Balls(512);

const FUNCTIONS: &str = "x*y - y/3 + pi; 1/x - y^3; x^-6; x^7; x^-41*y^40; sqrt(x); x^(1/3); x^(1/11); sin(x); cos(x); \
    sinh(x); cosh(x); tanh(x); exp(x); log(x); asin(x); acos(x); atan(x); asinh(x); acosh(x); atanh(x); Abs(x); sign(x); \
    erf(x); LambertW(x); acos(cos(x)); log(exp(x)*exp(y)); sinh(x)/cosh(x)^2; y + x/10^400";

fn program(text: &str) -> Program {
    let ring = Recorder::new(&["x", "y"]);
    let exprs = Vec::from_iter(text.split(',').map(|part| part.parse().unwrap()));
    Program::new(&ring, ring.coordinates(), &ring.record(&exprs).unwrap())
}

/// Returns a number of any size, or one at or beside a zero, a pole or an end of the domain of some function.
fn argument(random: &mut Rng) -> f64 {
    use std::f64::consts::{E, FRAC_PI_2};
    let special = [0.0, 1.0, FRAC_PI_2 * f64::from(random.u32(1..99)), 1.0 / E, 709.8, 745.2, 1e5, 1e22];
    let size = match random.u8(0..5) {
        0 => 8.0 * random.f64(),
        1 => (2090.0 * random.f64() - 1070.0).exp2(),
        2 => (120.0 * random.f64() - 100.0).exp2(),
        _ => random.choice(special).unwrap() * (1.0 + f64::from(random.i32(-1..=1)) * (-55.0 * random.f64()).exp2()),
    };
    if random.bool() { size } else { -size }
}

/// Returns a radius: 0, or from below the last place of the number to its whole size.
fn radius(x: f64, random: &mut Rng) -> f64 {
    if random.bool() { 0.0 } else { x.abs() * (-70.0 * random.f64()).exp2() }
}

type Exact = Result<Ball, Undefined>;

fn sum(parts: &[Scaled<f64>]) -> Exact {
    parts.iter().try_fold(Ball::exact(0.0.into()), |sum, &x| TRUTH.sum(&sum, Sign::Plus, &Ball::exact(x)))
}

/// Returns the ends of a ball, unless they are infinite.
fn ends(middle: Exact, radius: Scaled<f64>) -> [Option<Ball>; 2] {
    let end = |side| TRUTH.sum(middle.as_ref().ok()?, side, &Ball::exact(radius)).ok();
    [Sign::Minus, Sign::Plus].map(|side| radius.mantissa().is_finite().then(|| end(side)).flatten())
}

fn ends_of_floats(parts: &[f64], radius: f64) -> [Option<Ball>; 2] {
    match (parts.iter().sum::<f64>() + radius).is_finite() {
        true => ends(sum(&Vec::from_iter(parts.iter().map(|&x| x.into()))), radius.into()),
        false => [None, None],
    }
}

fn holds([low, high]: &[Option<Ball>; 2], truth: &Ball) -> bool {
    let is_beyond = |end: &Option<Ball>, side: Sign| {
        end.as_ref().is_some_and(|end| TRUTH.sum(truth, Sign::Minus, end).is_ok_and(|gap| gap.sign() == Some(side)))
    };
    !is_beyond(low, Sign::Minus) && !is_beyond(high, Sign::Plus)
}

/// Holds the enclosure of each function, given the middles and radii of its arguments, against a point among them.
fn check(seed: u64, enclose: impl Fn(&Program, [(f64, f64); 2]) -> [Option<Ball>; 2]) {
    let mut random = Rng::with_seed(seed);
    for text in FUNCTIONS.split(';') {
        let (program, mut finite) = (program(text), 0);
        for _ in 0..crate::cases(60) {
            let balls = [0, 1].map(|_| argument(&mut random)).map(|x| (x, radius(x, &mut random)));
            let point = balls.map(|(x, r)| sum(&[x.into(), (r * random.choice([-1.0, 0.25, 1.0]).unwrap()).into()]));
            if let Ok(truth) = program.evaluate(TRUTH, &point).unwrap().remove(0) {
                let ends = enclose(&program, balls);
                assert!(holds(&ends, &truth), "{text} at {balls:?} is {}, beyond {ends:?}", truth.middle());
                finite += usize::from(ends.iter().all(Option::is_some));
            }
        }
        assert!(finite > 3, "{text} is seldom enclosed");
    }
}

#[test]
fn intervals_hold_the_truth() {
    check(1, |program, balls| {
        let bounds = program.evaluate(Intervals, &balls.map(|(x, r)| Bounds::around(x, r))).unwrap()[0];
        bounds.ends().map(|end| end.map(Ball::exact))
    });
}

#[test]
fn balls_of_floats_hold_the_truth() {
    check(2, |program, balls| {
        let point = balls.map(|(x, r)| FloatBall::new(Lanes([x; LANES]), 0.0, |_| r));
        let ball = program.evaluate(FloatBalls, &point).unwrap()[0];
        ends_of_floats(&[ball.middle.0[0]], ball.radius.0[0])
    });
}

#[test]
fn balls_of_two_floats_hold_the_truth() {
    check(3, |program, balls| {
        let ball = program.evaluate(Doubles, &balls.map(|(x, r)| DoubleBall::new(Quad(x, 0.0), r))).unwrap()[0];
        ends_of_floats(&[ball.middle.0, ball.middle.1], ball.radius)
    });
}

#[test]
fn balls_hold_the_truth() {
    check(4, |program, balls| {
        let point = balls.map(|(x, r)| Ok(Ball::exact(x.into()).widened(r.into())));
        let ball = program.evaluate(Balls(128), &point).unwrap().remove(0);
        ball.map_or([None, None], |ball| ends(Ok(ball.centre()), ball.radius()))
    });
}

#[test]
fn complex_boxes_hold_the_truth() {
    // Each function of x, and then the two parts of its value at x + iy. s and t are the distances from -1 and 1.
    let (s, t, angle) = ("sqrt((x + 1)^2 + y^2)", "sqrt((x - 1)^2 + y^2)", "atan(y/x)");
    let (p, q) = ("sqrt((y + 1)^2 + x^2)", "sqrt((y - 1)^2 + x^2)");
    let u = "1 - 2*exp(x)*cos(y) + exp(2*x)";
    let functions = format!(
        "1/x, x/(x^2 + y^2), -y/(x^2 + y^2); x^3 - x, x^3 - 3*x*y^2 - x, 3*x^2*y - y^3 - y;
        exp(x), exp(x)*cos(y), exp(x)*sin(y); log(x), log(x^2 + y^2)/2, {angle}; Abs(x), Abs(x), y*sign(x);
        x^(1/3), (x^2 + y^2)^(1/6)*cos({angle}/3), (x^2 + y^2)^(1/6)*sin({angle}/3);
        sin(x), sin(x)*cosh(y), cos(x)*sinh(y); cos(x), cos(x)*cosh(y), -sin(x)*sinh(y);
        sinh(x), sinh(x)*cos(y), cosh(x)*sin(y); cosh(x), cosh(x)*cos(y), sinh(x)*sin(y);
        tanh(x), sinh(2*x)/(cosh(2*x) + cos(2*y)), sin(2*y)/(cosh(2*x) + cos(2*y));
        1/cosh(x), 2*cosh(x)*cos(y)/(cosh(2*x) + cos(2*y)), -2*sinh(x)*sin(y)/(cosh(2*x) + cos(2*y));
        1/(1 - exp(x)), (1 - exp(x)*cos(y))/({u}), exp(x)*sin(y)/({u});
        atanh(x), log({s}/{t})/2, (atan(y/(1 + x)) + atan(y/(1 - x)))/2;
        atan(x), atan(2*x/({p}*{q} + 1 - x^2 - y^2)), log({p}/{q})/2;
        asin(x), asin(({s} - {t})/2), sign(y)*acosh(({s} + {t})/2);
        acos(x), acos(({s} - {t})/2), -sign(y)*acosh(({s} + {t})/2);
        acosh(x), acosh(({s} + {t})/2), sign(y)*acos(({s} - {t})/2);
        asinh(x), sign(x)*acosh(({p} + {q})/2), asin(({p} - {q})/2);
        erf(x/10^9)*10^9, 2/sqrt(pi)*(x - (x^3 - 3*x*y^2)/3/10^18), 2/sqrt(pi)*(y - (3*x^2*y - y^3)/3/10^18)"
    );
    let mut random = Rng::with_seed(5);
    for text in functions.split(';') {
        let (program, mut finite) = (program(text), 0);
        for _ in 0..crate::cases(60) {
            // The series of the error function holds for small arguments only.
            let limit = if text.contains("erf") { 9.0 } else { f64::MAX };
            let (x, y) = (argument(&mut random) % limit, argument(&mut random) % limit);
            let (r, y) = (radius(x, &mut random), if random.bool() { y } else { radius(x, &mut random) });
            let z = Some(ComplexBox::new(Bounds::around(x, r), Bounds::around(0.0, y.abs())));
            let Some(found) = program.evaluate(ComplexBoxes, &[z, None]).unwrap()[0] else { continue };
            let truth = program.evaluate(TRUTH, &[sum(&[x.into(), r.into()]), sum(&[y.into()])]).unwrap();
            for (bounds, truth) in found.parts().iter().zip(&truth[1..]) {
                let Ok(truth) = truth else { continue };
                assert!(holds(&bounds.ends().map(|end| end.map(Ball::exact)), truth), "{text} at {x} ± {r}, {y}");
                finite += usize::from(y != 0.0 && bounds.is_finite());
            }
        }
        assert!(finite > 3, "{text} is seldom enclosed");
    }
}

#[test]
fn expansions_hold_the_truth() {
    let functions = "sin(x*y)/x; (1 - cos(x))/x^2 - y; sqrt(x + y*x^2); (x^3 + x^4)^(1/3)/sinh(x); 1/(exp(x) - 1) - 1/x; \
        x*log(x*y); log(1 + x*y) - x*y; exp(-y/x)/x^3; tanh(y/x); atan(y/x) - pi/2; erf(y/x) - 1; x*sin(1/x); \
        Abs(x - y*x^2); sign(y - x); cosh(1/x)/sinh(1/x); asin(x*y) - x; 1/(y - x); acos(x)^2";
    let mut random = Rng::with_seed(6);
    for text in functions.split(';') {
        let mut finite = 0;
        for length in [2, 4, 8] {
            let f = program(text);
            let ring = f.recorder();
            let &[t, y] = ring.coordinates() else { unreachable!() };
            let numbers = Expansions::new(&ring, t, length);
            let expansion =
                numbers.flattened(&f.evaluate(&numbers, &[numbers.variable(false), numbers.parameter(y)]).unwrap()[0]);
            let factor = numbers.factor(&expansion);
            let factor = Program::new(&ring, &[ring.coordinates(), &numbers.unknowns()].concat(), &[factor]);
            let scaled = program(&format!("({text})*x^(-({}))", Expr::number(expansion.order())));
            for _ in 0..crate::cases(20) {
                let (t, y) = ((-12.0 * random.f64()).exp2(), 2.0 * random.f64());
                let Ok(truth) = scaled.evaluate(TRUTH, &[sum(&[t.into()]), sum(&[y.into()])]).unwrap().remove(0) else {
                    continue;
                };
                // A cell at the face holds all distances up to its width.
                let mut cell = vec![Bounds::new(0.0, t), y.into()];
                cell.resize(factor.variable_count(), Bounds::new(0.0, 1.0));
                let bounds = factor.evaluate(Intervals, &cell).unwrap()[0];
                assert!(
                    holds(&bounds.ends().map(|end| end.map(Ball::exact)), &truth),
                    "{text} at {t}, {y} to {length} terms"
                );
                finite += usize::from(bounds.is_finite());
            }
        }
        assert!(finite > 10, "{text} is seldom enclosed");
    }
}

#[test]
fn no_rounded_result_passes_for_exact_and_no_underflow_for_zero() {
    let value = |text: &str| text.parse::<Expr>().unwrap().evaluate(&[]).unwrap();
    assert_eq!(value("sign(acos(cos(2^-100)) - 2^-101)"), 1.0);
    let sign = |text: &str| program(text).evaluate(Intervals, &[1e8.into(); 2]).unwrap()[0].sign();
    for text in ["exp(-750)*exp(701) - exp(-50)", "1 - sinh(x)/cosh(x)^2", "10^400/exp(921) - 1"] {
        assert_eq!(sign(text), Some(Sign::Plus), "{text}");
    }
}
