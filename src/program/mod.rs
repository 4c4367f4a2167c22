//! Straight-line programs: a ring that records them, and one evaluator for every kind of number.
//!
//! Beside the kinds in [`numbers`], a program runs on a [`Recorder`] to substitute, on pairs of its nodes for real and
//! imaginary parts, and on [`Trees`] or the scalar field for formulas.

mod constant;
mod derivative;
mod listing;
mod numbers;
mod pairs;
mod periods;
pub(crate) mod points;
mod recorder;
mod trees;

use std::ops::Range;

pub(crate) use constant::approximations;
pub(crate) use numbers::*;
pub(crate) use recorder::{Node, Op, Recorder};
pub(crate) use trees::Trees;

use crate::error::{Error, ErrorKind, Result, excerpt};
use crate::expr::tree::Unknown;
use crate::expr::{Expr, Function};
use crate::ring::Sign;

/// An operation on registers.
#[derive(Clone, Debug)]
enum Step {
    /// The products that are added, and then those that are subtracted.
    Dot(Range<u32>, Range<u32>),
    Power(u32, i32),
    Root(u32, u32),
    Call(Function, u32),
    Unknown(Box<Unknown<u32>>),
}

/// The part of a recording that some outputs need. Its first registers are the variables.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    variables: usize,
    leaves: Vec<(u32, Expr)>,
    /// Each step with its target. Those that depend on no variable come first.
    steps: Vec<(u32, Step)>,
    constant_steps: usize,
    factors: Vec<[u32; 2]>,
    registers: usize,
    outputs: Vec<u32>,
}

impl Program {
    /// Returns the program of the outputs. A register is used again once its value is dead, so that all fit the cache.
    pub(crate) fn new(recorder: &Recorder, variables: &[Node], outputs: &[Node]) -> Self {
        let outputs: Vec<u32> = outputs.iter().map(|&node| recorder.unsigned(node)).collect();
        let tape = recorder.tape();
        let (ops, order) = (&tape.ops, tape.needed_above(&outputs, variables));
        let (mut register, mut moves) = (vec![u32::MAX; ops.len()], vec![false; ops.len()]);
        for (k, variable) in variables.iter().enumerate() {
            (register[variable.index()], moves[variable.index()]) = (k as u32, true);
        }
        let mut last_use = vec![usize::MAX; ops.len()];
        for &k in &order {
            moves[k] |= ops[k].operands().any(|a| moves[a as usize]);
            ops[k].operands().for_each(|a| last_use[a as usize] = k);
        }
        outputs.iter().for_each(|&k| last_use[k as usize] = usize::MAX);

        let is_step = |k: usize| !matches!(ops[k], Op::Leaf(_)) && !variables.iter().any(|x| x.index() == k);
        let mut program = Self {
            variables: variables.len(),
            leaves: Vec::new(),
            steps: Vec::new(),
            constant_steps: order.iter().filter(|&&k| !moves[k] && is_step(k)).count(),
            factors: Vec::new(),
            registers: variables.len(),
            outputs: Vec::new(),
        };
        let mut free = Vec::new();
        let (moving, fixed): (Vec<usize>, Vec<usize>) = order.iter().partition(|&&k| moves[k]);
        for k in fixed.into_iter().chain(moving.into_iter().filter(|&k| is_step(k))) {
            register[k] = free.pop().unwrap_or(program.registers as u32);
            program.registers = program.registers.max(register[k] as usize + 1);
            program.push(&ops[k], register[k], |a| register[a as usize]);
            for a in ops[k].operands().map(|a| a as usize) {
                if last_use[a] == k && moves[a] && register[a] as usize >= variables.len() {
                    last_use[a] = usize::MAX;
                    free.push(register[a]);
                }
            }
        }
        program.outputs = outputs.iter().map(|&k| register[k as usize]).collect();
        program
    }

    fn push(&mut self, op: &Op, target: u32, register: impl Fn(u32) -> u32) {
        let step = match op {
            Op::Leaf(e) => return self.leaves.push((target, e.clone())),
            Op::Dot(terms) => {
                let [added, subtracted] = [Sign::Plus, Sign::Minus].map(|sign| {
                    let start = self.factors.len() as u32;
                    self.factors.extend(terms.iter().filter(|t| t.0 == sign).map(|t| [register(t.1), register(t.2)]));
                    start..self.factors.len() as u32
                });
                Step::Dot(added, subtracted)
            }
            Op::Power(a, k) => Step::Power(register(*a), *k),
            Op::Root(a, index) => Step::Root(register(*a), *index),
            Op::Call(function, a) => Step::Call(*function, register(*a)),
            Op::Unknown(f) => {
                Step::Unknown(Box::new(f.with_arguments(f.arguments.iter().map(|&a| register(a)).collect())))
            }
        };
        self.steps.push((target, step));
    }

    /// Returns an empty recording with a coordinate for each variable.
    pub(crate) fn recorder(&self) -> Recorder {
        let names = Vec::from_iter((0..self.variables).map(|k| format!("variable {k}")));
        Recorder::new(&Vec::from_iter(names.iter().map(String::as_str)))
    }

    /// Returns the program of nothing, in as many variables.
    pub(crate) fn without_outputs(&self) -> Self {
        let ring = self.recorder();
        Self::new(&ring, ring.coordinates(), &[])
    }

    /// Returns the outputs at an arbitrary point modulo a prime, in which one variable may have another value.
    fn residues_with(&self, moved: usize) -> Result<Vec<u64>> {
        let [test, _] = Residues::pair();
        self.evaluate(test, &Vec::from_iter((0..self.variables).map(|k| test.arbitrary((k, k == moved)))))
    }

    /// Returns the variables on which the outputs really depend.
    pub(crate) fn live_variables(&self) -> Result<Vec<usize>> {
        let (start, mut live) = (self.residues_with(usize::MAX)?, Vec::new());
        for k in 0..self.variables {
            live.extend((self.residues_with(k)? != start).then_some(k));
        }
        Ok(live)
    }

    /// Returns whether all outputs are the constant 0.
    pub(crate) fn is_zero(&self) -> bool {
        self.outputs.iter().all(|k| self.leaves.iter().any(|(target, e)| target == k && e.is_literal_zero()))
    }

    pub(crate) fn variable_count(&self) -> usize {
        self.variables
    }

    pub(crate) fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Returns about how many multiplications one run is worth.
    pub(crate) fn cost(&self) -> usize {
        let cost = |(_, step): &(u32, Step)| match step {
            Step::Dot(added, subtracted) => added.len() + subtracted.len() + 1,
            Step::Power(..) | Step::Root(_, 2) | Step::Call(Function::Abs | Function::Sign, _) => 5,
            Step::Call(Function::Sin | Function::Cos, _) => 12,
            _ => 50,
        };
        self.steps[self.constant_steps..].iter().map(cost).sum::<usize>() + 10
    }

    /// Returns the same for a run on [`Doubles`], which leave some functions to [`Balls`].
    pub(crate) fn cost_on_doubles(&self) -> usize {
        let extra = |(_, step): &(u32, Step)| match step {
            Step::Call(function, _) => Doubles::cost(*function),
            Step::Root(_, 3..) => Doubles::cost(Function::Atan),
            _ => 0,
        };
        15 * self.cost() + self.steps[self.constant_steps..].iter().map(extra).sum::<usize>()
    }

    /// Returns how many functions one run calls. At high precision they cost far more than [`cost`](Self::cost) says.
    pub(crate) fn calls(&self) -> usize {
        self.steps[self.constant_steps..].iter().filter(|step| matches!(step.1, Step::Call(..))).count()
    }

    /// Returns a machine in which all that depends on no variable is computed.
    pub(crate) fn start<N: Numbers>(&self, numbers: N) -> Result<Machine<'_, N>> {
        let mut registers = vec![numbers.leaf(&0.into())?; self.registers];
        for (target, e) in &self.leaves {
            registers[*target as usize] = numbers.leaf(e).map_err(|error| error.at(e.place()))?;
        }
        for (_, step) in &self.steps {
            if let (Step::Unknown(f), false) = (step, N::SYMBOLIC) {
                if !f.is_users() {
                    let error = Error::unsupported(format!("numeric values of {} are not supported", excerpt(&f.name)));
                    return Err(error.with_help("ask for the formula, which is exact"));
                }
                let error = Error::new(ErrorKind::NeedsValues, format!("the unknown function {} has no value", f.name));
                return Err(error.wanting(&[format!("{}(x)", f.name)]));
            }
        }
        let mut machine = Machine { program: self, numbers, registers };
        machine.execute(&self.steps[..self.constant_steps]);
        Ok(machine)
    }

    /// Returns the outputs at one point.
    pub(crate) fn evaluate<N: Numbers>(&self, numbers: N, point: &[N::Value]) -> Result<Vec<N::Value>> {
        let mut machine = self.start(numbers)?;
        machine.variables().clone_from_slice(point);
        machine.run();
        Ok((0..self.outputs.len()).map(|k| machine.output(k).clone()).collect())
    }
}

/// A program with its registers in some kind of numbers.
#[derive(Clone)]
pub(crate) struct Machine<'a, N: Numbers> {
    program: &'a Program,
    numbers: N,
    registers: Vec<N::Value>,
}

impl<N: Numbers> Machine<'_, N> {
    pub(crate) fn variables(&mut self) -> &mut [N::Value] {
        &mut self.registers[..self.program.variables]
    }

    pub(crate) fn output(&self, k: usize) -> &N::Value {
        &self.registers[self.program.outputs[k] as usize]
    }

    /// Computes the outputs for the present values of the variables.
    pub(crate) fn run(&mut self) {
        let steps = &self.program.steps[self.program.constant_steps..];
        crate::ring::vectorized(
            #[inline(always)]
            || self.execute(steps),
        );
    }

    #[inline(always)]
    fn execute(&mut self, steps: &[(u32, Step)]) {
        let (numbers, factors) = (&self.numbers, &self.program.factors);
        for (target, step) in steps {
            let r = &self.registers[..];
            let value = match step {
                Step::Dot(added, subtracted) => {
                    let (all, count) = (&factors[added.start as usize..subtracted.end as usize], added.len());
                    numbers.sum_of_products(all.iter().enumerate().map(
                        #[inline(always)]
                        |(k, &[a, b])| {
                            (if k < count { Sign::Plus } else { Sign::Minus }, &r[a as usize], &r[b as usize])
                        },
                    ))
                }
                Step::Power(a, k) => numbers.raised(&r[*a as usize], *k),
                Step::Root(a, index) => numbers.nth_root(&r[*a as usize], *index),
                Step::Call(function, a) => numbers.function(*function, &r[*a as usize]),
                Step::Unknown(f) => {
                    let f = f.with_arguments(f.arguments.iter().map(|&a| r[a as usize].clone()).collect());
                    numbers.unknown_function(f)
                }
            };
            self.registers[*target as usize] = value;
        }
    }
}
