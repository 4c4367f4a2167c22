//! The value of an expression in matrices, over polynomials or, if it divides, over the scalar field.

use rustc_hash::FxHashMap;

use crate::error::{excerpt, suggest};
use crate::expr::ScalarField;
use crate::expr::polynomial::as_polynomials;
use crate::expr::tree::{Kind, Unknown};
use crate::program::{Program, Recorder, Residues};
use crate::ring::rat::Rat;
use crate::ring::{DivideByInteger, ExactDivision, Sign};
use crate::syntax::names::MATRIX_FUNCTIONS;
use crate::{Assumptions, Error, ErrorKind, Expr, Matrix, Result, Setting, SkewMatrix, budget, charpoly, pfaffian};

type Named = [(String, Matrix<Expr>)];

/// A scalar also stands for its multiples of the identity.
#[derive(Clone)]
enum Term<T> {
    Scalar(T),
    Matrix(Matrix<T>),
}

struct Evaluator<'a, R: ExactDivision> {
    ring: &'a R,
    names: FxHashMap<String, Term<R::Element>>,
    constants: Vec<(Expr, R::Element)>,
    show: &'a dyn Fn(&R::Element) -> Expr,
    read: &'a dyn Fn(&Expr) -> Result<R::Element>,
}

/// What is wanted of the values of the two sides.
trait Question {
    type Answer;

    fn answer<R: ExactDivision + DivideByInteger>(evaluator: &Evaluator<R>, sides: &[Expr; 2]) -> Result<Self::Answer>;
}

/// Whether the sides are equal.
struct Agreement;

/// The sides written out in the entries.
struct Expansion;

impl Question for Agreement {
    type Answer = bool;

    fn answer<R: ExactDivision + DivideByInteger>(evaluator: &Evaluator<R>, [left, right]: &[Expr; 2]) -> Result<bool> {
        let [left, right] = evaluator.alike(evaluator.value(left, false)?, evaluator.value(right, true)?)?;
        Ok(left.entries().iter().zip(right.entries()).all(|(a, b)| evaluator.ring.equal(a, b)))
    }
}

impl Question for Expansion {
    type Answer = [Matrix<Expr>; 2];

    fn answer<R: ExactDivision + DivideByInteger>(evaluator: &Evaluator<R>, sides: &[Expr; 2]) -> Result<Self::Answer> {
        let scalar = |e: &Expr| match evaluator.value(e, false) {
            Ok(Term::Scalar(x)) => Some((evaluator.show)(&x)),
            _ => None,
        };
        let written_out =
            |e: &Expr| matches!(e.kind(), Kind::Unknown(_) | Kind::ImaginaryUnit).then(|| scalar(e)).flatten();
        Ok(match [evaluator.value(&sides[0], false)?, evaluator.value(&sides[1], true)?] {
            [Term::Scalar(_), Term::Scalar(_)] => {
                sides.each_ref().map(|side| Matrix::from_fn(1, 1, |_, _| side.rewrite(&written_out)))
            }
            [left, right] => evaluator.alike(left, right)?.map(|side| side.map(evaluator.show)),
        })
    }
}

pub(super) fn agree(sides: &[Expr; 2], matrices: &Named) -> Result<bool> {
    ask::<Agreement>(sides, matrices)
}

pub(super) fn expanded(sides: &[Expr; 2], matrices: &Named) -> Result<[Matrix<Expr>; 2]> {
    ask::<Expansion>(sides, matrices)
}

/// Returns whether the sides agree at a random point modulo each of two primes.
pub(super) fn agree_at_random(sides: &[Expr; 2], matrices: &Named) -> Result<bool> {
    let (inputs, recorder) = (Inputs::new(sides, matrices), Recorder::new(&[]));
    let program = Program::new(&recorder, &[], &recorder.record(&inputs.all())?);
    Residues::pair().into_iter().try_fold(true, |agree, test| {
        let (values, show) = (program.evaluate(test, &[])?, &|_: &u64| Expr::symbol("…"));
        Ok(agree && Agreement::answer(&inputs.evaluator(&test.field, values, show, &|e| Err(unsupported(e))), sides)?)
    })
}

fn is_operation(f: &Unknown<Expr>) -> bool {
    f.is_users() && (MATRIX_FUNCTIONS.contains(&&*f.name) || &*f.name == "kron")
}

/// Refuses a function that is no operation of ours, unless the entries hold it too.
pub(super) fn check_functions(sides: &[Expr; 2], matrices: &Named) -> Result<()> {
    let in_entries = |name: &str| {
        let is_call = |e: &Expr| e.as_unknown().is_some_and(|f| &*f.name == name);
        matrices.iter().flat_map(|matrix| matrix.1.entries()).any(|e| e.contains(&is_call))
    };
    let mut stray = None;
    let mut note = |e: &Expr| {
        if let Some(f) = e.as_unknown().filter(|f| f.is_users() && !is_operation(f) && !in_entries(&f.name)) {
            let error = Error::unsupported(format!("the function {} is not supported in an identity", f.name));
            stray = Some(error.with_help(suggest(&f.name, MATRIX_FUNCTIONS.into_iter().chain(["kron"]))).at(e.place()));
        }
    };
    sides.iter().for_each(|side| side.visit(&mut note));
    stray.map_or(Ok(()), Err)
}

/// What the ring has to supply.
struct Inputs<'a> {
    symbols: Vec<String>,
    /// The largest parts that hold no matrix, but for symbols and small numbers. The ring itself gives their values.
    constants: Vec<Expr>,
    matrices: &'a Named,
}

impl<'a> Inputs<'a> {
    fn new(sides: &[Expr; 2], matrices: &'a Named) -> Self {
        let is_of_matrices = |e: &Expr| match e.kind() {
            Kind::Symbol(name) => ["T", "Id"].contains(&&**name) || matrices.iter().any(|matrix| matrix.0 == **name),
            Kind::Unknown(f) => is_operation(f),
            kind => *kind == Kind::ImaginaryUnit,
        };
        let mut constants = Vec::new();
        let mut open = Vec::from_iter(sides);
        while let Some(e) = open.pop() {
            match e.kind() {
                Kind::Symbol(_) => {}
                Kind::Number(q) if q.num.small().and(q.den.small()).is_some() => {}
                _ if e.contains(&is_of_matrices) => open.extend(e.kind().children()),
                _ => constants.push(e.clone()),
            }
        }
        Self { symbols: Expr::symbols_of(sides), constants, matrices }
    }

    fn all(&self) -> Vec<Expr> {
        let entries = self.matrices.iter().flat_map(|matrix| matrix.1.entries());
        self.symbols.iter().map(|name| Expr::symbol(name)).chain(entries.chain(&self.constants).cloned()).collect()
    }

    /// Returns the evaluator, given the values of [`all`](Self::all).
    fn evaluator<R: ExactDivision>(
        &self,
        ring: &'a R,
        values: Vec<R::Element>,
        show: &'a dyn Fn(&R::Element) -> Expr,
        read: &'a dyn Fn(&Expr) -> Result<R::Element>,
    ) -> Evaluator<'a, R> {
        let mut values = values.into_iter();
        let mut names: FxHashMap<_, _> = self.symbols.iter().cloned().zip(values.by_ref().map(Term::Scalar)).collect();
        names.extend(self.matrices.iter().map(|(name, a)| (name.clone(), Term::Matrix(a.refilled(values.by_ref())))));
        Evaluator { ring, names, constants: self.constants.iter().cloned().zip(values).collect(), show, read }
    }
}

fn ask<Q: Question>(sides: &[Expr; 2], matrices: &Named) -> Result<Q::Answer> {
    let inputs = Inputs::new(sides, matrices);
    let divides = |e: &Expr| match e.kind() {
        Kind::Power([_, exponent]) => exponent.as_number().is_some_and(Rat::is_negative),
        Kind::Unknown(f) => &*f.name == "inv",
        _ => false,
    };
    let exprs = inputs.all();
    if let Some((ring, values)) = as_polynomials(&exprs).filter(|_| !sides.iter().any(|side| side.contains(&divides))) {
        let read = |e: &Expr| {
            as_polynomials(&[&exprs[..], std::slice::from_ref(e)].concat())
                .and_then(|mut pair| pair.1.pop())
                .ok_or_else(|| unsupported(e))
        };
        return Q::answer(&inputs.evaluator(&ring, values, &|x| ring.to_expr(x), &read), sides);
    }
    let (field, values) = ScalarField::new(&[], &Assumptions::new(), &exprs)?;
    let read = |e: &Expr| Err(unsupported(e).with_help("`partial` works on polynomials"));
    Q::answer(&inputs.evaluator(&field, values, &|x| field.present(x), &read), sides)
}

fn unsupported(e: &Expr) -> Error {
    Error::unsupported(format!("{} is not supported in an identity", excerpt(e))).with_help(
        "of what holds a matrix, take sums, products, integer powers, ^T, pf, det, tr, adj, padj, inv and kron",
    )
}

impl<R: ExactDivision + DivideByInteger> Evaluator<'_, R> {
    /// Returns two terms as matrices of one shape.
    fn alike(&self, a: Term<R::Element>, b: Term<R::Element>) -> Result<[Matrix<R::Element>; 2]> {
        let shape = [&a, &b]
            .into_iter()
            .find_map(|term| if let Term::Matrix(m) = term { Some((m.rows(), m.columns())) } else { None });
        Ok([self.shaped(a, shape.unwrap_or((1, 1)))?, self.shaped(b, shape.unwrap_or((1, 1)))?])
    }

    fn shaped(&self, term: Term<R::Element>, (rows, columns): (usize, usize)) -> Result<Matrix<R::Element>> {
        match term {
            Term::Matrix(a) if (a.rows(), a.columns()) == (rows, columns) => Ok(a),
            Term::Scalar(x) if rows == columns || self.ring.is_zero(&x) => {
                Ok(Matrix::from_fn(rows, columns, |i, j| if i == j { x.clone() } else { self.ring.zero() }))
            }
            Term::Matrix(a) => Err(Error::invalid(format!(
                "a {}×{} matrix stands where a {rows}×{columns} one is needed",
                a.rows(),
                a.columns()
            ))),
            Term::Scalar(_) => {
                Err(Error::invalid(format!("a scalar stands where a {rows}×{columns} matrix is needed")))
            }
        }
    }

    fn multiply(&self, a: Term<R::Element>, b: &Term<R::Element>) -> Result<Term<R::Element>> {
        Ok(match (&a, b) {
            (Term::Scalar(x), Term::Scalar(y)) => Term::Scalar(self.ring.mul(x, y)),
            (Term::Scalar(x), Term::Matrix(m)) | (Term::Matrix(m), Term::Scalar(x)) => {
                Term::Matrix(m.map(|y| self.ring.mul(x, y)))
            }
            (Term::Matrix(a), Term::Matrix(b)) => Term::Matrix(a.product(self.ring, b)?),
        })
    }

    fn invert(&self, term: Term<R::Element>) -> Result<Term<R::Element>> {
        match term {
            Term::Scalar(x) => {
                self.ring.divide_exactly(&self.ring.one(), &x).map(Term::Scalar).ok_or_else(Error::division_by_zero)
            }
            Term::Matrix(a) => {
                let scale =
                    self.invert(Term::Scalar(charpoly::determinant(self.ring, &a)?)).map_err(|_| Error::singular())?;
                self.multiply(scale, &Term::Matrix(charpoly::adjugate(self.ring, &a)?))
            }
        }
    }

    /// On the right side, Pfaffians come from their definition, so that the two sides share no algorithm.
    fn value(&self, e: &Expr, right: bool) -> Result<Term<R::Element>> {
        budget::checkpoint();
        let (ring, one) = (self.ring, Term::Scalar(self.ring.one()));
        let all = |parts: &[Expr]| parts.iter().map(|part| self.value(part, right)).collect::<Result<Vec<_>>>();
        let value = match e.kind() {
            _ if let Some((_, x)) = self.constants.iter().find(|constant| constant.0 == *e) => {
                Ok(Term::Scalar(x.clone()))
            }
            Kind::Number(q) => q
                .num
                .small()
                .zip(q.den.small())
                .and_then(|(a, b)| ring.divide_exactly(&ring.integer(a), &ring.integer(b)))
                .map(Term::Scalar)
                .ok_or_else(|| unsupported(e)),
            Kind::ImaginaryUnit => Ok(one),
            Kind::Symbol(name) if &**name == "Id" => Ok(one),
            Kind::Symbol(name) => Ok(self.names[&**name].clone()),
            Kind::Sum(terms) => {
                let (scalars, matrices): (Vec<_>, Vec<_>) =
                    all(terms)?.into_iter().partition(|term| matches!(term, Term::Scalar(_)));
                let unit = ring.one();
                let scalar =
                    ring.dot(scalars.iter().filter_map(|term| {
                        if let Term::Scalar(x) = term { Some((Sign::Plus, x, &unit)) } else { None }
                    }));
                matrices.into_iter().try_fold(Term::Scalar(scalar), |sum, term| {
                    let [a, b] = self.alike(sum, term)?;
                    Ok(Term::Matrix(a.refilled(a.entries().iter().zip(b.entries()).map(|(x, y)| ring.add(x, y)))))
                })
            }
            Kind::Product(factors) => {
                all(factors)?.iter().try_fold(one, |product, factor| self.multiply(product, factor))
            }
            Kind::Power([base, exponent]) => {
                match (self.value(base, right)?, exponent.as_number().and_then(Rat::integer)) {
                    (Term::Matrix(a), _) if *exponent == Expr::symbol("T") => Ok(Term::Matrix(a.transpose())),
                    (Term::Matrix(a), Some(0)) => self.shaped(one, (a.rows(), a.columns())).map(Term::Matrix),
                    (base, Some(k)) if k.unsigned_abs() <= 1000 => {
                        let base = if k < 0 { self.invert(base)? } else { base };
                        (0..k.abs()).try_fold(one, |power, _| self.multiply(power, &base))
                    }
                    _ => Err(unsupported(e)),
                }
            }
            Kind::Unknown(f) => self.call(e, f, right),
            _ => Err(unsupported(e)),
        };
        value.map_err(|error| error.at(e.place()))
    }

    fn call(&self, e: &Expr, f: &Unknown<Expr>, right: bool) -> Result<Term<R::Element>> {
        let (ring, [first, rest @ ..]) = (self.ring, &f.arguments[..]) else { return Err(unsupported(e)) };
        let a = match (&*f.name, self.value(first, right)?, rest) {
            ("block", a, [b, c, d]) => {
                return self.block([a, self.value(b, right)?, self.value(c, right)?, self.value(d, right)?]);
            }
            _ if !is_operation(f) => return Err(unsupported(e)),
            ("kron", a, [b]) => return self.kronecker(a, self.value(b, right)?, e),
            ("inv", a, []) => return self.invert(a),
            ("partial", _, [t]) if let Ok(Term::Matrix(_)) = self.value(t, right) => {
                let error = Error::unsupported(format!("there is no derivative by the matrix {}", excerpt(t)));
                return Err(error.with_help("differentiate by an entry, such as a12"));
            }
            ("partial", Term::Scalar(x), [t]) if let Some(t) = t.as_symbol() => {
                return (self.read)(&(self.show)(&x).try_derivative(t)?).map(Term::Scalar);
            }
            ("partial", ..) => {
                return Err(unsupported(e).with_help("`partial` takes a scalar, and an independent entry or scalar"));
            }
            (_, Term::Matrix(a), _) => a,
            _ => return Err(Error::invalid(format!("{} needs a matrix, but {} is a scalar", f.name, excerpt(first)))),
        };
        let index = |k: &Expr, count: usize| {
            k.as_number().and_then(Rat::integer).filter(|k| (1..=count as i64).contains(k)).map(|k| k as usize - 1)
        };
        let indices = |list: &[Expr], count: usize| {
            list.iter()
                .map(|k| index(k, count))
                .collect::<Option<Vec<_>>>()
                .ok_or_else(|| Error::invalid(format!("an index must be from 1 to {count}")))
        };
        let skew = |a: Matrix<R::Element>| {
            SkewMatrix::checked(ring, a, |x| (self.show)(x).to_string()).map_err(|error| match error.kind() {
                ErrorKind::NotSkew => error.with_cure("declare the matrix with §", &[Setting::Skew]),
                _ => error,
            })
        };
        Ok(match (&*f.name, rest) {
            ("pf" | "pf_without", rows) => {
                let (rows, a) = (indices(rows, a.rows())?, skew(a)?);
                let others = (0..a.size()).filter(|i| !rows.contains(i)).collect();
                let a = a.principal(&if &*f.name == "pf" && !rows.is_empty() { rows } else { others });
                Term::Scalar(if right && a.size() <= 10 {
                    pfaffian::matchings(ring, &a)?
                } else {
                    pfaffian::auto(ring, &a)?
                })
            }
            ("minor", both) if both.len() % 2 == 0 => {
                let (rows, columns) = both.split_at(both.len() / 2);
                Term::Scalar(charpoly::determinant(
                    ring,
                    &a.select(&indices(rows, a.rows())?, &indices(columns, a.columns())?),
                )?)
            }
            ("det", []) => Term::Scalar(charpoly::determinant(ring, &a)?),
            ("tr", []) => a.square_size().map(|_| Term::Scalar(a.trace(ring)))?,
            ("transpose", []) => Term::Matrix(a.transpose()),
            ("adj", []) => Term::Matrix(charpoly::adjugate(ring, &a)?),
            ("padj", []) => Term::Matrix(pfaffian::adjugate(ring, &skew(a)?)?.into_matrix()),
            _ => return Err(unsupported(e)),
        })
    }

    fn kronecker(&self, a: Term<R::Element>, b: Term<R::Element>, whole: &Expr) -> Result<Term<R::Element>> {
        let (Term::Matrix(a), Term::Matrix(b)) = (a, b) else {
            let error =
                Error::invalid(format!("a factor of {} is a scalar, or an identity with no size", excerpt(whole)));
            return Err(error.with_help("write A^0 for the identity of the size of A"));
        };
        let (rows, columns) = (b.rows(), b.columns());
        budget::check_terms(a.entries().len() * b.entries().len());
        let entry = |i: usize, j: usize| self.ring.mul(&a[(i / rows, j / columns)], &b[(i % rows, j % columns)]);
        Ok(Term::Matrix(Matrix::from_fn(a.rows() * rows, a.columns() * columns, entry)))
    }

    fn block(&self, terms: [Term<R::Element>; 4]) -> Result<Term<R::Element>> {
        let shape = |k: usize| if let Term::Matrix(a) = &terms[k] { Some([a.rows(), a.columns()]) } else { None };
        // A side that no block fixes is that of the diagonal block beside it, which is square.
        let side = |axis: usize, half: usize| {
            (0..4).filter(|k| [k / 2, k % 2][axis] == half).find_map(shape).map(|shape| shape[axis])
        };
        let sides = [0, 1].map(|axis| {
            [0, 1].map(|half| side(axis, half).or(side(1 - axis, half)).or(side(axis, 1 - half)).unwrap_or(1))
        });
        let blocks = terms
            .into_iter()
            .enumerate()
            .map(|(k, term)| self.shaped(term, (sides[0][k / 2], sides[1][k % 2])))
            .collect::<Result<Vec<_>>>()?;
        let ([top, bottom], [left, right]) = (sides[0], sides[1]);
        budget::check_terms((top + bottom) * (left + right));
        let split = |k: usize, first: usize| if k < first { (0, k) } else { (1, k - first) };
        Ok(Term::Matrix(Matrix::from_fn(top + bottom, left + right, |i, j| {
            let ((row, i), (column, j)) = (split(i, top), split(j, left));
            blocks[2 * row + column][(i, j)].clone()
        })))
    }
}
