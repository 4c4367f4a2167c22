//! Integrands with something that a rule would step over. Each is taken by the best way, and by the estimate alone.

use pfaff::{Assumptions, Budget, ErrorKind, Expr, Integration};

use crate::{assert_equals, expr};

/// Asserts the value of an integral over ranges such as `"x 0 1, y 0 x"`: in closed form, or else as a number.
#[track_caller]
fn assert_integral(f: &str, ranges: &str, tolerance: Option<f64>, expected: &str) {
    let words = ranges.split(", ").map(|range| Vec::from_iter(range.split(' ')));
    let ranges = Vec::from_iter(words.map(|words| (words[0], expr(words[1]), expr(words[2]))));
    let ((f, inside), budget) = (f.split_once(" where ").unwrap_or((f, "1")), Budget::default());
    let integral = |how: &Integration| {
        budget.run(|| expr(f).integrate(&ranges, &Assumptions::new().greater(expr(inside), 0), how)).unwrap()
    };
    let Some(tolerance) = tolerance else {
        return assert_equals(integral(&Integration::new()).exact().expect(f), expected);
    };
    let found = integral(&Integration::new().estimate(true).tolerance(tolerance));
    let miss = (found.value().unwrap() - expr(expected).evaluate(&[]).unwrap()).abs();
    assert!(miss <= found.error().unwrap() + 1e-15 && found.meets(tolerance), "{f} gives {found}, not {expected}");
    // There is a warning if a proof and the estimate disagree.
    assert_eq!(budget.take_warnings(), [""; 0], "{f}");
}

/// Asserts that q′ exp(-q²) integrates to √π, where q is a rising polynomial in x, once it is multiplied out.
#[track_caller]
fn assert_expanded_gaussian(q: &str, tolerance: f64) {
    let (mut rest, mut terms) = (expr(q), Vec::new());
    for k in 0..20 {
        terms.push(rest.substitute("x", &0.into()) * Expr::symbol("x").pow(k));
        rest = (rest.derivative("x") / Expr::from(k + 1)).simplify().unwrap();
    }
    let q = Expr::sum(terms.into_iter().rev());
    assert_integral(&format!("({})*exp(-({q})^2)", q.derivative("x")), "x -inf inf", Some(tolerance), "sqrt(pi)");
}

#[test]
fn singular_ends_are_resolved() {
    assert_integral("log(x)/sqrt(x)", "x 0 1", Some(1e-8), "-4");
    assert_integral("1/sqrt(x + y)", "x 0 1, y 0 1", Some(1e-8), "8*(sqrt(2) - 1)/3");
}

#[test]
fn a_peak_around_a_zero_is_not_stepped_over() {
    let peak = |r: &str| format!("1 + 10^8*(1 - 1/(1 + 1/(10^8*({r}))^4))");
    assert_integral(&peak("x - 3/7"), "x 0 1", Some(1e-3), "1 + pi/sqrt(2)");
    assert_integral(&peak("(x - 3/7)^2 + (y - 1/3)^2"), "x 0 1, y 0 1", Some(1e-3), "1 + pi^2/sqrt(8)");
}

#[test]
fn one_that_floats_cannot_resolve_is_refused() {
    let peak: Expr = "1 + 10^16*(1 - 1/(1 + 1/(10^16*(x - 3/7))^2))".parse().unwrap();
    let how = Integration::new().numeric(true);
    let error = peak.integrate(&[("x", 0.into(), 1.into())], &Assumptions::new(), &how).unwrap_err();
    assert!(error.to_string().contains("near x = 0.42857"), "{error}");
}

#[test]
fn a_curved_edge_is_followed() {
    assert_integral("x^2*y^2 where 1 - x^3 - y^3", "x 0 1, y 0 1", Some(1e-6), "1/18");
}

#[test]
fn a_faint_peak_midway_between_two_nodes_counts() {
    let f = "5/(1 + 25*(x - 13/25)^2) + 184/(1 + 184^2*(x - 37/100)^2)/10^4";
    let value = "atan(12/5) + atan(13/5) + (atan(184*37/100) + atan(184*63/100))/10^4";
    assert_integral(f, "x 0 1", Some(1e-4), value);
}

#[test]
fn a_node_that_sees_the_flank_of_a_narrow_guard_does_not_stand_for_the_peak() {
    let f = "2*y + 1493/(1 + (1493*(x - 9/20))^2)^12/100";
    assert_integral(f, "x 0 1, y 0 1", Some(3e-4), "1 + 88179*pi/524288/100");
}

#[test]
fn a_high_power_of_a_guard_that_dips_but_little_counts() {
    for k in [40, 70, 110, 170, 260] {
        let u = format!("({k}*(x - 3/7))");
        assert_integral(&format!("1 + {k}/cosh({u})^8/10^4"), "x 0 1", Some(1e-6), "1 + 32/35/10^4");
        let f = format!("2*y + {k}*{u}^2/(1 + {u}^2)^12/1000");
        assert_integral(&f, "x 0 1, y 0 1", Some(1e-6), "1 + 4199*pi/524288/1000");
    }
}

#[test]
fn a_needle_to_infinity_is_no_peak() {
    // The Euler density of the flags in C³.
    let f = "12/pi^3/(1 + a^2 + b^2 + c^2 + f^2)^2/(1 + g^2 + h^2 + (c - a*g + b*h)^2 + (f - a*h - b*g)^2)^2";
    let ranges = Vec::from_iter("abcfgh".chars().map(|x| format!("{x} -inf inf"))).join(", ");
    assert_integral(f, &ranges, Some(2e-2), "6");
}

#[test]
fn a_wide_dip_is_no_peak() {
    let f = "(3*(3*c/2 + 9/5)^2 + 1)*exp(3*h/2)/(((4*a + 1/5)^2 + 1)*((8/5 - b/2)^2 + 1)*((4*f + 6/5)^2 + 1)*((g/2 + 6/5)^2 + 1))";
    let angles =
        "(atan(21/5) - atan(1/5))*(atan(8/5) - atan(11/10))*(atan(26/5) - atan(6/5))*(atan(17/10) - atan(6/5))";
    let value = format!("{angles}/4*(1 + 2/3*((33/10)^3 - (9/5)^3))*2/3*(exp(3/2) - 1)");
    assert_integral(f, "a 0 1, b 0 1, c 0 1, f 0 1, g 0 1, h 0 1", Some(2e-3), &value);
}

#[test]
fn nine_dimensions_are_within_reach() {
    assert_integral(
        "(a + b + c + f + g + h + k + m + n)^2",
        "a 0 1, b 0 1, c 0 1, f 0 1, g 0 1, h 0 1, k 0 1, m 0 1, n 0 1",
        Some(1e-4),
        "21",
    );
}

#[test]
fn a_far_corner_is_not_left_out() {
    // A Dirichlet integral in (x/10⁴)⁴ and (x/10⁸y)⁴, beside one at the centre.
    let far = "16*(x/10^4)^4*(x/y/10^8)^4/(1 + (x/10^4)^4 + (x/y/10^8)^4)^3/(x*y)";
    assert_integral(&format!("1/(1 + x + y)^3 + {far}"), "x 0 inf, y 0 inf", Some(1e-3), "1");
}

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
    assert_integral("10^7*(x - 35/17)^7*(9*x - 443/17)/cosh(10^7*(x - 35/17)^8*(x - 3))^2", "x -inf inf", None, "2");
}

#[test]
fn what_diverges_gets_no_number() {
    let parse = |text: &str| text.parse::<Expr>().unwrap();
    for (f, inside, end) in [
        ("1/cosh(x)^2/(1 + y^2) + 1/10^12/(1 + y^2)", "1", "inf"),
        ("1 + 1/10^9/(x - 1/3)^2", "1", "1"),
        ("1 + 1/10^9/((x - 1/3)^2 + (y - 1/7)^2)", "1", "1"),
        ("1/(1 - x^3 - y^3)^2", "1 - x^3 - y^3", "1"),
        ("1 + 1/10^6/(1 - x^3 - y^3)", "1 - x^3 - y^3", "1"),
        ("1/(x^2 + y^2)", "y^3 + y - x^3 - 2*x", "1"),
        ("1", "x^3 - y^3 - 1", "inf"),
        ("1/(1 + x)/(1 + y^2)", "sin(x)", "inf"),
    ] {
        let (ranges, how) =
            (["x", "y"].map(|x| (x, 0.into(), parse(end))), Integration::new().numeric(true).tolerance(1e-3));
        let found = parse(f).integrate(&ranges, &Assumptions::new().greater(parse(inside), 0), &how);
        assert_eq!(found.map_err(|error| error.kind()).err(), Some(ErrorKind::Divergent), "{f}");
    }
}

#[test]
fn cancellation_costs_no_digits() {
    assert_integral("(sqrt(10^20 + x) - 10^10)*10^10", "x 0 1", Some(1e-8), "1/4");
}

#[test]
fn a_tail_that_outruns_every_precision_is_bounded() {
    let f = "x*exp(-2*x)/(log(exp(1 + exp(-x))) - 1)*(a + b + c + f)";
    assert_integral(f, "x 0 inf, a 0 1, b 0 1, c 0 1, f 0 1", Some(1e-4), "2");
}

#[test]
fn smooth_integrands_reach_full_precision() {
    assert_integral("exp(x*y)*x", "x 0 1, y 0 1", Some(1e-11), "exp(1) - 2");
    assert_integral("1/(3 + cos(x + y))", "x 0 2*pi, y 0 2*pi", Some(1e-11), "sqrt(2)*pi^2");
}

#[test]
fn two_orders_that_agree_by_chance_do_not_end_it() {
    let f = "7/(1 + 49*(x - 51/100)^2)*2/(1 + 4*(y - 2/25)^2) + cos(185*x + 4)/100";
    let value = "(atan(343/100) + atan(357/100))*(atan(46/25) + atan(4/25)) + (sin(189) - sin(4))/18500";
    assert_integral(f, "x 0 1, y 0 1", Some(1e-2), value);
}

#[test]
fn a_rough_end_counts_below_a_smooth_part() {
    // The area of a disc on the sphere. Two orders of the rule agree on it by chance.
    let f = "2/pi/(1 + x^2 + y^2)^2 where 841/64 - (x + 1)^2 - (y + 7/4)^2";
    let area = "1 - cos(atan(sqrt(65)/4 + 29/8) - atan(sqrt(65)/4 - 29/8))";
    assert_integral(f, "x -inf inf, y -inf inf", Some(1e-2), area);
}

#[test]
fn what_lies_before_the_first_node_counts() {
    assert_integral("1 + x^(-9/10)/10^4", "x 0 1", Some(1e-2), "1001/1000");
    assert_integral("2/(1 + 4*(x - 4/25)^2) - x^(-3/4)/1000", "x 0 1", Some(1e-2), "atan(8/25) + atan(42/25) - 1/250");
    let inner = "1 + ((1/3)^(1/10) + (2/3)^(1/10))/10^4";
    assert_integral("1 + Abs(x - 1/3)^(-9/10)/10^5", "x 0 1", Some(1e-2), inner);
}

#[test]
fn a_narrow_peak_is_not_stepped_over() {
    assert_integral("1/(10^7*((x - 3/7)^2 + 1/10^14))", "x 0 1", Some(1e-8), "atan(3*10^7/7) + atan(4*10^7/7)");
    assert_integral("1 + 10^4*exp(30)*exp(-10^8*(x - 1/3)^2 - 30)", "x 0 1", Some(1e-8), "1 + sqrt(pi)");
}

#[test]
fn a_minimum_beyond_the_last_node_is_found() {
    let f = "1/(1 + x^2) + 3*10^7*(x + 600)^2/(1 + (10^7*(x + 600)^3)^8)^(9/8)";
    assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
}

#[test]
fn a_guard_that_cancels_still_counts() {
    let sixth = "x^6 - 600*x^5 + 150000*x^4 - 2*10^7*x^3 + 15*10^8*x^2 - 6*10^10*x + 10^12";
    let f = format!("1/(1 + x^2) + 3*10^12*(x - 100)^2/(1 + 10^24*({sixth}))^(3/2)");
    assert_integral(&f, "x -inf inf", Some(1e-3), "2 + pi");
}

#[test]
fn a_node_on_a_floor_that_cancels_does_not_stand_for_its_rim() {
    assert_expanded_gaussian("100*(x - 30/7)^6*(x - 48/11)^5*(x + 34/13)^6", 1e-3);
}

#[test]
fn a_guard_that_overflows_elsewhere_still_counts() {
    let f = "1/(1 + x^2) + 100*cosh(x + 39)/(1 + (100*sinh(x + 39))^8)^(9/8)";
    assert_integral(f, "x -inf inf", Some(1e-3), "2 + pi");
}

#[test]
fn a_flat_floor_does_not_stand_for_its_rim() {
    // The derivative of tanh(q)/2 for q = 10⁵ (x + 11/17)⁵ (x - 1), which is large at both ends.
    let f = "1 + 10^5*(x + 11/17)^4*(6*x - 74/17)/cosh(10^5*(x + 11/17)^5*(x - 1))^2/2";
    assert_integral(f, "x -5 5", Some(1e-2), "10");
    assert_integral("1 + 4400*Abs(400*x - 200)^21*exp(-(400*x - 200)^22)", "x 0 1", Some(1e-4), "2");
}

#[test]
fn a_simple_root_of_an_expanded_polynomial_is_found_beside_a_multiple_one() {
    assert_expanded_gaussian("10^4*(x + 35/17)^6*(x - 36/13)", 1e-8);
}

#[test]
fn a_steep_term_that_overtakes_another_is_seen() {
    // Here floats overflow, and only the proof sees it.
    let (f, line) = (expr("1/(1 + x^2) + 10^400*exp(x)/(10^400 + exp(x))^2"), [("x", expr("-inf"), expr("inf"))]);
    let found = f.integrate(&line, &Assumptions::new(), &Integration::new().numeric(true)).unwrap();
    assert!((found.value().unwrap() - 1.0 - std::f64::consts::PI).abs() <= found.error().unwrap(), "{found}");
    assert_integral("1 + 4000*(7*x/3)^4000/(1 + (7*x/3)^4000)^2/x", "x 0 1", Some(1e-3), "2");
}

#[test]
fn a_high_power_is_seen() {
    assert_integral("1 + 10000*x^9999", "x 0 1", Some(1e-3), "2");
}

#[test]
fn exponentials_are_integrated_on_lines_and_half_lines() {
    assert_integral("exp(x + y)/(1 + exp(x) + exp(y))^3", "x -inf inf, y -inf inf", Some(1e-10), "1/2");
    assert_integral("exp(3*y)/cosh(x/5)^2", "x 1 inf, y -inf -1", Some(1e-10), "5*(1 - tanh(1/5))*exp(-3)/3");
}

#[test]
fn angles_of_planes_drop_out() {
    let (f, lines) = ("1/(1 + a^2 + b^2)^2/(1 + c^2 + f^2)^2", "abcf");
    let ranges = Vec::from_iter(lines.chars().map(|x| format!("{x} -inf inf"))).join(", ");
    assert_integral(f, &ranges, Some(1e-11), "pi^2");
}
