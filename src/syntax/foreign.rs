//! Functions of other systems that we lack, or that have another convention there.

use super::names;
use super::parser::Parser;
use crate::error::{Error, Result};
use crate::expr::library::as_integer;
use crate::expr::{Expr, Function};

/// Functions of SymPy, Mathematica and Maple that we do not know, in small letters and without underscores.
///
/// Single letters and Greek ones are left out, since metrics use them for functions of their own.
const ANALYTIC: &str = "acoth acsc acsch airy airyai airyaiprime airybi airybiprime angerj appellf1 arccoth arccsc \
    arccsch arcsec arcsech arg argument asec asech assoclaguerre bernoulli bernoullib beta betainc boole chebyshevt \
    chebyshevu chi ci clip coshintegral cosintegral csgn cuberoot curl cylinderd dawson dawsonf dilog dirac \
    diracdelta dirichleteta div ei ellipe ellipk ellipticce ellipticck elliptice ellipticf elliptick ellipticpi \
    elliptictheta erfcinv erfcx erfi erfinv eval evalf expand expint expintegrale expintegralei expm1 factor frac \
    fractionalpart fresnelc fresnels fullsimplify gammainc gegenbauer gegenbauerc grad gudermannian hankel1 hankel2 \
    hankelh1 hankelh2 harmonic harmonicnumber haversine hermite hermiteh heunb heunc heund heung heunt hyp1f1 hyp2f1 \
    hyper hypergeom hypergeometric0f1 hypergeometric1f1 hypergeometric2f1 hypergeometricpfq hypergeometricu hypot if \
    integerpart inverseerf inverseerfc inversefunction jacobi jacobiam jacobiamplitude jacobicd jacobicn jacobics \
    jacobidc jacobidn jacobids jacobinc jacobind jacobins jacobip jacobisc jacobisd jacobisn jacobizeta jn kelvinbei \
    kelvinber kummerm kummeru laguerre laguerrel laplacian legendreq lerchphi levicivita li limit lngamma log1p \
    loggamma logintegral logisticsigmoid lowergamma mathieuc mathieus meijerg mod nintegrate norm paraboliccylinderd \
    polylog ramp realabs root rootof round series shi si simplify sinc sinhintegral sinintegral sphericalbesselj \
    sphericalbessely sphericaly struveh struvel surd together trigamma trunc unitbox unitstep uppergamma webere \
    weierstrassp weierstrasspprime weierstrasssigma weierstrasszeta which whittakerm whittakerw wrightomega yn zeta";

/// The same for functions of whole numbers. A metric may have functions of its coordinates under these names.
const COUNTING: &str = "andre bell bellb belly bernpoly binomialcoefficient bitand bitor bitxor carmichaellambda \
    chebyt chebyu clebschgordan coefficient comb conjugatetranspose cyclotomic cyclotomicpoly denominator \
    derangements discretedelta divisible divisorsigma doublefactorial euler eulere eulerphi factorialpower fib \
    fibonacci fibonaccinumber fibonaccipoly gammaln gaussianbinomial genlaguerre genocchi hermiteprob hurwitzzeta \
    hyperfactorial igcd ilcm isprime jacobisymbol kroneckersymbol lcm legendresymbol lucas lucasl lucasnumber1 \
    lucasnumber2 mobius moebius moebiusmu motzkin multigamma multinomial npartitions numberofpartitions numerator \
    partition partitionsp partitionsq perm permanent prime primepi primorial qfactorial qgamma qint quotient rem \
    riemannxi sixjsymbol sphharm stieltjes stirling stirling1 stirling2 stirlingnumber1 stirlingnumber2 stirlings1 \
    stirlings2 subfactorial summation threejsymbol totient tribonacci wigner3j wigner6j wignerd";

/// Functions of other systems whose names are usual letters too.
const LETTERS: [&str; 7] = ["beta", "gamma", "Gamma", "zeta", "Psi", "rf", "ff"];

fn is_listed(word: &str, list: &str) -> bool {
    let plain = word.to_lowercase().replace('_', "");
    // Short names with a subscript, such as S_i and Y_n, are the user's.
    let is_users = names::greek(word).is_some() || word.contains('_') && plain.len() < 5;
    !is_users && list.split_whitespace().any(|name| name == plain)
}

/// Returns whether the word, before a bracket, is a function of another system that we do not know.
pub(super) fn is_lacking(word: &str) -> bool {
    is_listed(word, ANALYTIC)
}

/// Returns whether the word is spelt as Mathematica's thousands of functions are, which no list could hold.
pub(super) fn is_mathematicas(word: &str) -> bool {
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    letters.len() > 3
        && letters.starts_with(|c: char| c.is_ascii_uppercase())
        && letters.contains(|c: char| c.is_ascii_lowercase())
        && letters.chars().all(|c| c.is_ascii_alphabetic())
        && !names::is_greek(word)
}

fn is_negative(e: &Expr) -> Result<bool> {
    Ok(e.symbols().is_empty() && e.apply(Function::Sign).simplify()? == (-1).into())
}

/// Returns the two indices of a binomial coefficient, if both are negative whole numbers.
fn negative_indices(n: &Expr, k: &Expr) -> Result<Option<(i64, i64)>> {
    Ok(as_integer(n)?.zip(as_integer(k)?).filter(|&(n, k)| n < 0 && k < 0))
}

impl Parser<'_> {
    /// Returns whether the name before this bracket is a function that we lack, and not one of the user's.
    pub(super) fn is_foreign(&self, name: &str, is_square: bool) -> bool {
        let is_of_symbols = !self.scope.entries && self.scope.called.contains(name);
        let may_be_foreign = is_listed(name, COUNTING) || is_square && is_mathematicas(name);
        let is_incomplete_gamma = name == "Gamma" && is_square && self.has_comma();
        !self.scope.parameters.contains(name)
            && (is_lacking(name) || !is_of_symbols && (may_be_foreign || is_incomplete_gamma))
    }

    /// Refuses `zeta(3)` and `beta(i, j)` in a matrix, where a letter with numbers in its bracket is seldom unknown.
    pub(super) fn check_letter(&self, name: &str, arguments: &[Expr], start: usize) -> Result<()> {
        if self.scope.entries && LETTERS.contains(&name) && arguments.iter().any(|x| x.as_number().is_some()) {
            let error = self.ambiguous(start, "a function of your own", "SymPy's or Maple's, which is not supported");
            return Err(error.with_help("for a function of your own, put a comma after the last argument"));
        }
        Ok(())
    }

    /// Returns the value of a call that its own system reads otherwise than [`Expr::call`] does.
    pub(super) fn by_convention(&self, name: &str, arguments: &[Expr], start: usize) -> Result<Option<Expr>> {
        let is_square = self.since(start).text().ends_with(']');
        Ok(Some(match (name, arguments) {
            // Sage has the length first.
            ("q_pochhammer", [n, a, q]) => Expr::call("qpochhammer", &[a.clone(), q.clone(), n.clone()])?,
            // Mathematica keeps the symmetry in k and n - k for negative n.
            ("Binomial", [n, k]) if is_square && let Some((top, k)) = negative_indices(n, k)? => {
                Expr::call("binomial", &[n.clone(), (top - k).into()])?
            }
            ("QBinomial", [n, k, _]) if negative_indices(n, k)?.is_some() => {
                return Err(Error::unsupported("a q-binomial coefficient of two negative numbers is not supported"));
            }
            ("HeavisideTheta", [_, _, ..]) => {
                let steps = arguments.iter().map(|x| Expr::call("heaviside", std::slice::from_ref(x)));
                Expr::product(steps.collect::<Result<Vec<_>>>()?)
            }
            // Sage has the first value, and Maple the second.
            ("arccot", [x]) if is_negative(x)? => {
                return Err(self.ambiguous(start, &format!("acot({x})"), &format!("pi + acot({x})")));
            }
            // SymPy has the first value, and NumPy the second.
            ("cbrt", [x]) if is_negative(x)? => {
                return Err(self.ambiguous(start, &format!("({x})^(1/3)"), &format!("-cbrt({})", -x)));
            }
            _ => return Ok(None),
        }))
    }
}
