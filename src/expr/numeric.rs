//! Expressions as straight-line programs in real floats.

use rustc_hash::FxHashMap;

use super::tree::Kind;
use super::{Expr, Function};
use crate::error::{Error, ErrorKind, Result, excerpt};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Op {
    Constant(u64),
    Add(usize, usize),
    Mul(usize, usize),
    Reciprocal(usize),
    Sqrt(usize),
    Pow(usize, usize),
    Call(Function, usize),
}

/// A program with common subexpressions shared. Its first registers are the variables.
///
/// Each operation is filed under the last variable that it depends on, so an inner loop runs only what changes.
pub(crate) struct Program {
    /// The registers, with everything that depends on no variable computed.
    initial: Vec<f64>,
    /// For each register, the set of variables that it depends on.
    depends: Vec<u64>,
    levels: Vec<Vec<(usize, Op)>>,
    known: FxHashMap<Op, usize>,
    result: usize,
    /// Registers at whose zeros the function may be singular or not smooth.
    critical: Vec<usize>,
}

impl Program {
    pub(crate) fn new(e: &Expr, variables: &[&str]) -> Result<Self> {
        e.check_limits()?;
        let mut program = Self {
            initial: vec![0.0; variables.len()],
            depends: (0..variables.len()).map(|k| 1 << k).collect(),
            levels: vec![Vec::new(); variables.len()],
            known: FxHashMap::default(),
            result: 0,
            critical: Vec::new(),
        };
        program.result = program.compile(e, variables)?;
        program.critical.sort_unstable();
        program.critical.dedup();
        Ok(program)
    }

    fn compile(&mut self, e: &Expr, variables: &[&str]) -> Result<usize> {
        let operands =
            e.kind().children().iter().map(|child| self.compile(child, variables)).collect::<Result<Vec<_>>>()?;
        let constant = |x: f64| Op::Constant(x.to_bits());
        Ok(match e.kind() {
            Kind::Number(q) => self.emit(constant(q.to_f64())),
            Kind::Decimal(x) => self.emit(constant(x.value())),
            Kind::Pi => self.emit(constant(std::f64::consts::PI)),
            Kind::Infinity => self.emit(constant(f64::INFINITY)),
            Kind::Symbol(name) => variables.iter().position(|v| **v == **name).ok_or_else(|| {
                Error::new(ErrorKind::NeedsValues, format!("{name} has no value")).with_help(format!("set {name}"))
            })?,
            Kind::Sum(_) => self.fold(operands, Op::Add),
            Kind::Product(_) => self.fold(operands, Op::Mul),
            Kind::Power([_, exponent]) => self.power(operands[0], operands[1], exponent),
            Kind::Call(function, _) => {
                if matches!(function, Function::Abs | Function::Sign | Function::Log) {
                    self.critical.push(operands[0]);
                }
                self.emit(Op::Call(*function, operands[0]))
            }
            _ => return Err(Error::unsupported(format!("{} has no real numeric value", excerpt(e)))),
        })
    }

    fn fold(&mut self, mut operands: Vec<usize>, op: fn(usize, usize) -> Op) -> usize {
        operands.sort_by_key(|&register| self.depends[register]);
        operands[1..].iter().fold(operands[0], |a, &b| self.emit(op(a, b)))
    }

    fn power(&mut self, base: usize, general: usize, exponent: &Expr) -> usize {
        let halves = exponent.as_number().and_then(|q| (q + q).integer()).filter(|k| *k != 0 && k.abs() < 1 << 20);
        if halves.is_none_or(|k| k < 0 || k % 2 == 1) {
            self.critical.push(base);
        }
        let Some(halves) = halves else { return self.emit(Op::Pow(base, general)) };
        let (mut x, k) =
            if halves % 2 == 0 { (base, halves.abs() / 2) } else { (self.emit(Op::Sqrt(base)), halves.abs()) };
        if halves < 0 {
            x = self.emit(Op::Reciprocal(x));
        }
        (0..k.ilog2()).rev().fold(x, |power, bit| {
            let square = self.emit(Op::Mul(power, power));
            if k >> bit & 1 == 1 { self.emit(Op::Mul(square, x)) } else { square }
        })
    }

    fn emit(&mut self, op: Op) -> usize {
        *self.known.entry(op).or_insert_with(|| {
            let depends = match op {
                Op::Constant(_) => 0,
                Op::Add(a, b) | Op::Mul(a, b) | Op::Pow(a, b) => self.depends[a] | self.depends[b],
                Op::Reciprocal(a) | Op::Sqrt(a) | Op::Call(_, a) => self.depends[a],
            };
            let register = self.initial.len();
            self.initial.push(run(op, &self.initial));
            self.depends.push(depends);
            if depends != 0 {
                self.levels[depends.ilog2() as usize].push((register, op));
            }
            register
        })
    }

    pub(crate) fn registers(&self) -> Vec<f64> {
        self.initial.clone()
    }

    /// Gives a variable its value. Those before it must have theirs, and those after it need theirs anew.
    #[inline]
    pub(crate) fn set(&self, registers: &mut [f64], variable: usize, value: f64) {
        registers[variable] = value;
        self.levels[variable].iter().for_each(|&(register, op)| registers[register] = run(op, registers));
    }

    pub(crate) fn result(&self, registers: &[f64]) -> f64 {
        registers[self.result]
    }

    pub(crate) fn evaluate(&self, point: &[f64]) -> f64 {
        let mut registers = self.registers();
        point.iter().enumerate().for_each(|(variable, &value)| self.set(&mut registers, variable, value));
        self.result(&registers)
    }

    /// Returns the critical registers that setting this variable determines.
    pub(crate) fn critical(&self, variable: usize) -> impl Iterator<Item = usize> {
        self.critical.iter().copied().filter(move |&register| self.depends[register] >> variable == 1)
    }

    /// Returns the number of operations that setting the last variable runs.
    pub(crate) fn cost(&self) -> usize {
        self.levels.last().map_or(0, Vec::len) + 8
    }
}

#[inline]
fn run(op: Op, r: &[f64]) -> f64 {
    match op {
        Op::Constant(bits) => f64::from_bits(bits),
        Op::Add(a, b) => r[a] + r[b],
        Op::Mul(a, b) => r[a] * r[b],
        Op::Reciprocal(a) => 1.0 / r[a],
        Op::Sqrt(a) => r[a].sqrt(),
        Op::Pow(a, b) => r[a].powf(r[b]),
        Op::Call(function, a) => function.real(r[a]),
    }
}
