//! The differential field of scalars, in normal form.
//!
//! Generators are the variables of the polynomials: symbols, π, one cosine and sine for each base angle, and so on.
//! An algebraic generator y has a relation yⁿ = (a polynomial in earlier generators), and polynomials are reduced by
//! these relations. A scalar is a fraction, times one such polynomial, times integer powers of known coprime factors.
//! Denominators are known factors, so arithmetic needs trial divisions but no GCD, and zero has one form.

mod arithmetic;
mod chords;
mod convert;
mod derivative;
mod elementary;
mod factors;
mod numbers;
mod present;
mod prover;
mod ranges;
mod rebuild;
mod roots;
mod sample;
mod signs;
pub(crate) mod squares;

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(crate) use self::roots::prime_powers;
use super::Function;
use super::tree::{Name, Unknown};
use crate::poly::Poly;
use crate::poly::image::Image;
use crate::ring::rat::Rat;

/// Powers of known factors, by increasing number of the factor, with no zero exponent.
pub(crate) type Powers = SmallVec<[(u32, i32); 6]>;

/// An element of a [`ScalarField`]. It belongs to the field that made it, unless it is a number.
///
/// In another field it is an error, which a bare ring operation outside [`Budget::run`](crate::Budget::run) has no way
/// to return but a panic.
#[derive(Clone, Debug)]
pub struct Scalar {
    pub(crate) coefficient: Rat,
    /// Reduced and primitive, with a positive leading coefficient and no monomial factor; `None` is 1.
    pub(crate) poly: Option<Arc<Poly>>,
    pub(crate) powers: Powers,
    /// The number of its field, once it has passed the public interface, or else 0.
    pub(crate) owner: u64,
}

/// The field that some expressions generate, closed under derivatives by its coordinates.
///
/// ```
/// use pfaff::expr::ScalarField;
/// use pfaff::ring::{Differentiate, Ring};
/// use pfaff::Assumptions;
///
/// let (field, f) = ScalarField::new(&["u"], &Assumptions::new(), &["tan(u)".parse()?, "sec(u)^2".parse()?])?;
/// assert!(field.equal(&field.partial(&f[0], 0), &f[1]));
/// # Ok::<(), pfaff::Error>(())
/// ```
pub struct ScalarField {
    number: u64,
    coordinates: Vec<Name>,
    generators: boxcar::Vec<Generator>,
    factors: boxcar::Vec<Factor>,
    /// Held while generators or factors are added, so that their numbers stay consistent.
    growth: Mutex<()>,
    registry: Mutex<convert::Registry>,
    knowledge: Mutex<signs::Knowledge>,
    /// Derivatives by (factor, coordinate).
    derivatives: Mutex<FxHashMap<(u32, usize), Scalar>>,
    /// The lowest algebraic generator.
    first_algebraic: OnceLock<usize>,
    /// Whether a factor is not known to be irreducible.
    has_unsplit_factor: AtomicBool,
    /// The last long polynomials that were shown. A density and its scalar share theirs.
    shown: Mutex<VecDeque<(Poly, super::Expr)>>,
}

pub(crate) struct Generator {
    pub(crate) atom: Atom,
    pub(crate) factor: u32,
    pub(crate) relation: Option<Relation>,
    /// The coordinates that it depends on, as a bit set.
    pub(crate) depends: u64,
    /// Whether it depends on no symbol and no unknown function.
    pub(crate) constant: bool,
    pub(crate) complex: bool,
}

/// y^`index` = `radicand`, which is a product of factors with no denominator and expands to `poly`.
///
/// A chord has only `poly`, which may hold lower powers of y.
pub(crate) struct Relation {
    pub(crate) index: u32,
    pub(crate) radicand: Scalar,
    pub(crate) poly: Poly,
}

pub(crate) enum Atom {
    Symbol(Name),
    Pi,
    ImaginaryUnit,
    /// cos or cosh of an argument. The next generator is its sine.
    Cosine {
        argument: Scalar,
        hyperbolic: bool,
    },
    Sine {
        argument: Scalar,
        hyperbolic: bool,
    },
    /// Twice the cosine or the sine of a rational multiple of π.
    Chord {
        angle: Rat,
        is_sine: bool,
    },
    Exp(Scalar),
    /// log |f| for a factor or a prime f.
    Log(Scalar),
    /// An inverse function, or erf. For Lambert's W, `slope` lacks the factor W/(1 + W).
    Inverse {
        function: Function,
        argument: Scalar,
        slope: Scalar,
    },
    /// The principal root that the relation describes.
    Root,
    /// The sign of a factor.
    Sign(Scalar),
    Unknown(Unknown<Scalar>),
}

pub(crate) struct Factor {
    pub(crate) poly: Poly,
    pub(crate) generator: Option<usize>,
    pub(crate) depends: u64,
    complex: bool,
    algebraic: bool,
    /// Its variables, with its degree in each.
    degrees: Vec<(usize, u32)>,
    /// The image in its first variable, which screens trial divisions and GCDs.
    screen: OnceLock<Image>,
    /// For an algebraic factor: a cofactor, and their product, which is free of algebraic generators.
    conjugate: OnceLock<Option<(Poly, Poly)>>,
    /// Set when a later factor showed that this one splits.
    pieces: OnceLock<Powers>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Scalar {
    pub(crate) fn number(q: impl Into<Rat>) -> Self {
        Self { coefficient: q.into(), poly: None, powers: Powers::new(), owner: 0 }
    }

    pub(crate) fn of_powers(powers: impl IntoIterator<Item = (u32, i32)>) -> Self {
        Self { powers: powers.into_iter().collect(), ..Self::number(1) }
    }

    pub(crate) fn as_number(&self) -> Option<&Rat> {
        (self.poly.is_none() && self.powers.is_empty()).then_some(&self.coefficient)
    }

    pub(crate) fn scaled(&self, q: &Rat) -> Self {
        if q.is_zero() { Self::number(0) } else { Self { coefficient: &self.coefficient * q, ..self.clone() } }
    }

    pub(crate) fn exponent(&self, factor: u32) -> i32 {
        exponent_in(&self.powers, factor)
    }

    /// Returns a measure of the work that the scalar causes.
    pub(crate) fn size(&self) -> usize {
        self.powers.len() + self.poly.as_ref().map_or(0, |poly| 4 * poly.len())
    }
}

fn exponent_in(powers: &[(u32, i32)], factor: u32) -> i32 {
    powers.binary_search_by_key(&factor, |power| power.0).map_or(0, |k| powers[k].1)
}

impl Atom {
    pub(crate) fn arguments(&self) -> &[Scalar] {
        match self {
            Self::Cosine { argument, .. } | Self::Sine { argument, .. } | Self::Inverse { argument, .. } => {
                std::slice::from_ref(argument)
            }
            Self::Exp(argument) | Self::Log(argument) | Self::Sign(argument) => std::slice::from_ref(argument),
            Self::Unknown(unknown) => &unknown.arguments,
            _ => &[],
        }
    }
}

impl Generator {
    /// Returns the scalars that it is a function of.
    pub(crate) fn inner(&self) -> impl Iterator<Item = &Scalar> {
        let radicand = self.relation.iter().filter(|_| matches!(self.atom, Atom::Root)).map(|root| &root.radicand);
        self.atom.arguments().iter().chain(radicand)
    }
}

impl ScalarField {
    /// Marks a result as this field's.
    fn owned(&self, a: Scalar) -> Scalar {
        Scalar { owner: if a.as_number().is_some() { 0 } else { self.number }, ..a }
    }

    /// Stops if an operand is another field's.
    fn admit(&self, a: &Scalar) {
        if a.owner != 0 && a.owner != self.number && a.as_number().is_none() {
            let help = "give all expressions to one ScalarField::new, or carry one over with to_expr";
            crate::budget::stop(crate::Error::invalid("the scalar belongs to another field").with_help(help));
        }
    }

    pub(crate) fn generators(&self) -> impl Iterator<Item = &Generator> {
        self.generators.iter().map(|(_, generator)| generator)
    }

    pub(crate) fn generator(&self, v: usize) -> &Generator {
        &self.generators[v]
    }

    pub(crate) fn factor(&self, id: u32) -> &Factor {
        &self.factors[id as usize]
    }

    /// Returns what the factor is, if it is a single generator.
    pub(crate) fn atom_of(&self, id: u32) -> Option<&Atom> {
        self.factor(id).generator.map(|v| &self.generator(v).atom)
    }

    fn relation_of(&self, id: u32) -> Option<&Relation> {
        self.generator(self.factor(id).generator.filter(|&v| !self.is_chord(v))?).relation.as_ref()
    }

    pub(crate) fn variable(&self, v: usize) -> Scalar {
        Scalar::of_powers([(self.generator(v).factor, 1)])
    }

    /// Returns the generators that occur in the scalar, not counting those inside other generators.
    pub(crate) fn variables(&self, a: &Scalar) -> Vec<usize> {
        let of_factors = a.powers.iter().flat_map(|power| &self.factor(power.0).degrees).map(|degree| degree.0);
        let mut all: Vec<usize> = of_factors.chain(a.poly.iter().flat_map(|poly| poly.variables())).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Returns the coordinates that the scalar depends on, as a bit set.
    pub(crate) fn depends(&self, a: &Scalar) -> u64 {
        self.variables(a).iter().fold(0, |all, &v| all | self.generator(v).depends)
    }

    /// Returns whether a generator is a coordinate, or depends on none.
    pub(crate) fn is_plain(&self, v: usize) -> bool {
        self.generator(v).depends == 0 || matches!(self.generator(v).atom, Atom::Symbol(_))
    }

    pub(crate) fn is_complex(&self, a: &Scalar) -> bool {
        self.variables(a).iter().any(|&v| self.generator(v).complex)
    }

    /// Adds a generator, and the factor that stands for it. The caller has made sure that it is new.
    fn adjoin(&self, atom: Atom, relation: Option<(u32, Scalar)>) -> usize {
        let relation = relation.map(|(index, radicand)| Relation { index, poly: self.numerator(&radicand), radicand });
        self.adjoin_related(atom, relation)
    }

    fn adjoin_related(&self, atom: Atom, relation: Option<Relation>) -> usize {
        let inner = atom.arguments().iter().chain(relation.iter().map(|relation| &relation.radicand));
        let inner: Vec<&Generator> = inner.flat_map(|a| self.variables(a)).map(|v| self.generator(v)).collect();
        let mut depends = inner.iter().fold(0, |all, g| all | g.depends);
        if let Atom::Symbol(name) = &atom {
            depends = self.coordinates.iter().position(|x| x == name).map_or(0, |k| 1 << k);
        }
        let constant = !matches!(atom, Atom::Symbol(_) | Atom::Unknown(_)) && inner.iter().all(|g| g.constant);
        let complex = matches!(atom, Atom::ImaginaryUnit) || inner.iter().any(|g| g.complex);

        let _growing = lock(&self.growth);
        let (v, factor) = (self.generators.count(), self.factors.count() as u32);
        if relation.is_some() {
            self.first_algebraic.get_or_init(|| v);
        }
        self.generators.push(Generator { atom, factor, relation, depends, constant, complex });
        self.push_factor(Poly::variable(v), Some(v));
        v
    }

    fn push_factor(&self, poly: Poly, generator: Option<usize>) -> u32 {
        let degrees: Vec<_> = poly.variables().into_iter().map(|v| (v, poly.degree(v))).collect();
        let inner = || degrees.iter().map(|&(v, _)| self.generator(v));
        self.factors.push(Factor {
            depends: inner().fold(0, |all, g| all | g.depends),
            complex: inner().any(|g| g.complex),
            algebraic: inner().any(|g| g.relation.is_some()),
            screen: OnceLock::new(),
            conjugate: OnceLock::new(),
            pieces: OnceLock::new(),
            poly,
            generator,
            degrees,
        }) as u32
    }

    /// Returns the generator that passes the test.
    fn find(&self, test: impl Fn(&Generator) -> bool) -> Option<usize> {
        self.generators.iter().find(|(_, g)| test(g)).map(|(v, _)| v)
    }
}

impl fmt::Debug for ScalarField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScalarField").field("coordinates", &self.coordinates).finish_non_exhaustive()
    }
}

/// Returns an integer that is small enough to be an exponent.
fn small_exponent(k: &crate::ring::int::Int) -> crate::Result<i32> {
    k.small()
        .filter(|k| k.unsigned_abs() <= crate::budget::MAX_EXPONENT as u64)
        .map(|k| k as i32)
        .ok_or_else(crate::Error::exponent_limit)
}

/// Returns the field of x in which an inequality holds, and the values of some texts.
#[cfg(test)]
fn sample_field<const N: usize>(larger: &str, texts: [&str; N]) -> (ScalarField, [Scalar; N]) {
    let known = super::Assumptions::new().greater(larger.parse::<super::Expr>().unwrap(), 0);
    let (field, values) = ScalarField::new(&["x"], &known, &texts.map(|text| text.parse().unwrap())).unwrap();
    (field, values.try_into().unwrap())
}
