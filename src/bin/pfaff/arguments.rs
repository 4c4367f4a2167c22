//! The commands and their flags.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use pfaff::{Algorithm, BigInt, Class, Quantity};

/// Pfaffians over any ring, and Euler forms and characteristic classes from a metric
#[derive(Parser)]
#[command(version, after_help = "Example:\n  pfaff euler sphere-4 --integrate")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// The notation of the result
    #[arg(long, global = true, value_enum, default_value_t)]
    pub(crate) format: Output,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// The most terms that one polynomial may have [default: 5000000]
    #[arg(long, global = true, value_name = "N")]
    pub(crate) max_terms: Option<usize>,
    /// The most work in all, in products of two terms; a fortieth may go to writing a formula out [default: 1e10]
    #[arg(long, global = true, value_name = "N", value_parser = work)]
    pub(crate) max_work: Option<u64>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(crate) enum Output {
    #[default]
    Text,
    Json,
    Latex,
    Sympy,
    Mathematica,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// The Euler form of a metric or a real bundle
    #[command(
        after_help = "Example:\n  pfaff euler --coordinates x,y --metric '4 (dx^2 + dy^2)/(1 + x^2 + y^2)^2' --integrate"
    )]
    Euler(Euler),
    /// Christoffel symbols, curvature forms, tensors and invariants
    #[command(after_help = "Example:\n  pfaff curvature kerr --set a=1/2 --show ricci,kretschmann")]
    Curvature(Curvature),
    /// The form of a characteristic class, in all degrees
    #[command(after_help = "Example:\n  pfaff class pontryagin cp-2 --integrate")]
    Class(ClassForm),
    /// The built-in geometries, or one of them as a file to edit
    #[command(alias = "catalogue", after_help = "Example:\n  pfaff catalog kerr > my-kerr.toml")]
    Catalog {
        /// The entry to print
        name: Option<String>,
    },
    #[command(flatten)]
    Matrix(MatrixCommand),
    /// The Pfaffian of the skew-centrosymmetric F(N) or G(N), in O(N) operations
    #[command(after_help = "Example:\n  pfaff centrosymmetric f 12 --a I --b 1")]
    Centrosymmetric(Centrosymmetric),
    /// A Pfaffian identity, generated and verified; or a check of your own
    #[command(
        after_help = "Example:\n  pfaff identity tanner 6\n  pfaff identity --check 'pf(A + B) = pf(A) + pf(B)' --skew A=4 --skew B=4"
    )]
    Identity(Identity),
    /// A completion script for a shell
    #[command(after_help = "Example:\n  pfaff completions bash > pfaff.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
pub(crate) enum MatrixCommand {
    /// The Pfaffian of a skew matrix
    #[command(after_help = "Example:\n  echo '[[0, a], [-a, 0]]' | pfaff pf -")]
    Pf {
        #[command(flatten)]
        number: Number,
        /// Print each principal sub-Pfaffian of K rows
        #[arg(long, value_name = "K", conflicts_with_all = ["log", "guess"])]
        minors: Option<usize>,
    },
    /// The determinant
    #[command(after_help = "Example:\n  echo '[[a, b], [c, d]]' | pfaff det -")]
    Det(Number),
    /// The characteristic polynomial det(tI - A)
    #[command(after_help = "Example:\n  echo '[[1, 2], [3, 4]]' | pfaff charpoly -")]
    Charpoly(Polynomial),
    /// The trace of the inverse
    #[command(after_help = "Example:\n  echo '[[1, 2], [3, 4]]' | pfaff trace-inverse - --algorithm traces")]
    TraceInverse(MatrixFile),
    /// The inverse
    #[command(after_help = "Example:\n  echo '[[1, 2], [3, 4]]' | pfaff inverse - --modulus 7")]
    Inverse(MatrixFile),
    /// The adjugate, with A adj A = det A I
    #[command(after_help = "Example:\n  echo '[[a, b], [c, d]]' | pfaff adjugate -")]
    Adjugate(MatrixFile),
    /// The Pfaff-adjugate, with A Padj A = Pf A I
    #[command(after_help = "Example:\n  echo '[[0, a], [-a, 0]]' | pfaff pf-adjugate -")]
    PfAdjugate(MatrixFile),
    /// The Pfaffian characteristic polynomial pf(tJ + A)
    #[command(after_help = "Example:\n  echo '[[0, a], [-a, 0]]' | pfaff pf-charpoly -")]
    PfCharpoly {
        #[command(flatten)]
        polynomial: Polynomial,
        /// J has blocks [[0, 1], [-1, 0]] on its diagonal, or is [[0, I], [-I, 0]]
        #[arg(long, default_value = "pairs", value_parser = ["pairs", "halves"])]
        symplectic: String,
    },
}

fn one_of<T>(names: impl Iterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = pfaff::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

fn order(text: &str) -> Result<(String, u32), String> {
    let (name, degree) = assignment(text)?;
    Ok((name, degree.trim().parse().map_err(|_| "the degree is a whole number from 0 on, as in eps=2")?))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().into(), value.trim().into())).ok_or("write NAME=VALUE")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|t| *t > 0.0 && *t < 1.0).ok_or("write a number between 0 and 1, such as 1e-6")
}

fn allowance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|t| (0.0..=2.0).contains(t)).ok_or("write a number between 0 and 2, such as 1e-6")
}

fn work(text: &str) -> Result<u64, &'static str> {
    text.parse::<f64>()
        .ok()
        .filter(|steps| *steps >= 1.0)
        .map(|steps| steps as u64)
        .ok_or("write a number such as 1e12, or inf")
}

fn range(text: &str) -> Result<[String; 3], &'static str> {
    let (name, (low, high)) = text
        .split_once('=')
        .and_then(|(name, ends)| Some((name, ends.split_once("..")?)))
        .ok_or("write NAME=LOW..HIGH")?;
    Ok([name, low, high].map(|part| part.trim().into()))
}

fn sizes(text: &str) -> Result<(usize, Option<usize>), &'static str> {
    let numbers = text.split("..").map(|end| end.trim().parse().ok()).collect::<Option<Vec<usize>>>();
    match numbers.as_deref() {
        Some(&[size]) => Ok((size, None)),
        Some(&[first, last]) if first <= last => Ok((first, Some(last))),
        _ => Err("write a number of rows, or FIRST..LAST"),
    }
}

fn shape(text: &str) -> Result<[String; 3], &'static str> {
    let (name, size) = assignment(text).map_err(|_| "write NAME=ROWS or NAME=ROWS,COLUMNS")?;
    let (rows, columns) = size.split_once([',', 'x', '×']).unwrap_or((&size, &size));
    Ok([&name, rows, columns].map(|part| part.trim().into()))
}

fn square(text: &str) -> Result<(String, String), &'static str> {
    let shape = shape(text).ok().filter(|[_, rows, columns]| rows == columns);
    shape.map(|[name, rows, _]| (name, rows)).ok_or("write NAME=ROWS")
}

#[derive(Args)]
pub(crate) struct Source {
    /// A geometry file, a name from `pfaff catalog`, or - for standard input
    #[arg(required_unless_present = "metric", conflicts_with_all = ["metric", "coordinates"])]
    pub(crate) input: Option<PathBuf>,
    /// The coordinates in order, in place of a file
    #[arg(long, requires = "metric", value_name = "NAMES")]
    pub(crate) coordinates: Option<String>,
    /// The line element or the rows of the metric, in place of a file
    #[arg(long, requires = "coordinates", allow_hyphen_values = true)]
    pub(crate) metric: Option<String>,
    /// The range of a coordinate, as theta=0..pi
    #[arg(long, value_name = "NAME=LOW..HIGH", value_parser = range)]
    pub(crate) domain: Vec<[String; 3]>,
    /// Names that are no products, as kx,Ly
    #[arg(long, value_name = "NAMES")]
    pub(crate) parameters: Vec<String>,
    /// An inequality that holds, as 'r > 0'
    #[arg(long, value_name = "INEQUALITY", allow_hyphen_values = true)]
    pub(crate) assume: Vec<String>,
    /// A value for a parameter or an unknown function, as a=1/2 or 'a(t)=t^2'
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) set: Vec<(String, String)>,
    /// The exact result where a coordinate has this value; with --plot, hold it fixed in the picture
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, num_args = 1, allow_hyphen_values = true)]
    pub(crate) at: Vec<(String, String)>,
    /// The Taylor polynomial of this degree in a parameter, as eps=2; repeat it for several
    #[arg(long, value_name = "NAME=DEGREE", value_parser = order)]
    pub(crate) order: Vec<(String, u32)>,
}

#[derive(Args, Clone)]
pub(crate) struct Extras {
    /// Integrate the top degree over the domain: exactly, with a proved error, or else with an estimated one
    #[arg(long)]
    pub(crate) integrate: bool,
    /// Integrate from the metric, with no formula first
    #[arg(long)]
    pub(crate) numeric: bool,
    /// Only sum the density at points, as a check of the theorems
    #[arg(long)]
    pub(crate) estimate: bool,
    /// The error asked of a numeric integral; relative once the integral of |density| is above 1 [default: 1e-8]
    #[arg(long, value_name = "T", value_parser = tolerance)]
    pub(crate) tolerance: Option<f64>,
    /// Integrate, and tell for each integral which theorem gave it and how each premise was proved
    #[arg(long)]
    pub(crate) explain: bool,
    /// Integrate, and print the integrals alone
    #[arg(long)]
    pub(crate) brief: bool,
    /// Draw the density into an SVG file
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) plot: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Euler {
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) extras: Extras,
    /// The algorithm for the Pfaffian
    #[arg(long, default_value = "auto", value_parser = one_of::<Algorithm>(Algorithm::names()))]
    pub(crate) algorithm: Algorithm,
}

#[derive(Args)]
pub(crate) struct Curvature {
    #[command(flatten)]
    pub(crate) source: Source,
    /// What to print [default: christoffel,forms,ricci,scalar,kretschmann]
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(Quantity::names().chain(["forms", "all"])))]
    pub(crate) show: Vec<String>,
    /// Only this component, as t,r,t,r
    #[arg(long, value_name = "INDICES", requires = "show")]
    pub(crate) component: Vec<String>,
    /// The positions of the indices to raise, as 1,2
    #[arg(long, value_name = "POSITIONS", value_delimiter = ',', requires = "show", value_parser = clap::value_parser!(u8).range(1..=5))]
    pub(crate) raise: Vec<u8>,
    /// The degree of lovelock-tensor; 1 is Einstein's tensor [default: 2]
    #[arg(long, value_name = "K", requires = "show")]
    pub(crate) degree: Option<usize>,
    /// Print the covariant derivative of each tensor, with the new index last
    #[arg(long)]
    pub(crate) derivative: bool,
    /// Print the Laplacian of this function, which may be unknown, as 'phi(t, r)'
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(crate) laplacian: Option<String>,
    /// Components in the frame or coframe that was given; its indices count from 1
    #[arg(long)]
    pub(crate) frame: bool,
}

#[derive(Args)]
pub(crate) struct ClassForm {
    /// The class
    #[arg(value_parser = PossibleValuesParser::new(Class::names()), ignore_case = true)]
    pub(crate) name: String,
    #[command(flatten)]
    pub(crate) source: Source,
    #[command(flatten)]
    pub(crate) extras: Extras,
    /// Integrate a polynomial in the forms of the class, as c1^2 or 'p1^2 - 4*p2'; H is the hyperplane class of a variety
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub(crate) number: Option<String>,
}

#[derive(Args)]
pub(crate) struct MatrixFile {
    /// CSV or other text, JSON, Matrix Market, .npy or .npz, also under gzip; - is standard input
    #[arg(required_unless_present = "entry", conflicts_with = "entry")]
    pub(crate) file: Option<PathBuf>,
    /// The entry in row i and column j, from 1, in place of a file; a Pfaffian uses only i < j
    #[arg(long, value_name = "EXPR", requires = "size", allow_hyphen_values = true)]
    pub(crate) entry: Option<String>,
    /// The number of rows of that matrix, or a range such as 2..8
    #[arg(long, value_name = "N", requires = "entry", value_parser = sizes)]
    pub(crate) size: Option<(usize, Option<usize>)>,
    /// Compute modulo this polynomial, which is monic in a variable of its own
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pub(crate) relation: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "auto", value_parser = one_of::<Algorithm>(Algorithm::names()))]
    pub(crate) algorithm: Algorithm,
    /// Compute modulo an integer from 2 on
    #[arg(long, value_name = "M")]
    pub(crate) modulus: Option<BigInt>,
    /// Write the result in irreducible factors
    #[arg(long)]
    pub(crate) factor: bool,
    /// Take decimals as exact fractions
    #[arg(long)]
    pub(crate) exact: bool,
    /// Print the result as a decimal with N right digits, also for exact or transcendental entries
    #[arg(long, value_name = "N")]
    pub(crate) digits: Option<u32>,
    /// Take floats through one elimination in doubles, at any accuracy
    #[arg(long)]
    pub(crate) unchecked: bool,
    /// The asymmetry allowed in floats, relative to the largest entry of a row [default: 1e-12, or 1e-5 in single precision]
    #[arg(long, value_name = "T", value_parser = allowance)]
    pub(crate) skew_tolerance: Option<f64>,
}

#[derive(Args)]
pub(crate) struct Number {
    #[command(flatten)]
    pub(crate) matrix: MatrixFile,
    /// Print the sign or phase, and the natural logarithm of the absolute value
    #[arg(long, conflicts_with_all = ["modulus", "digits"])]
    pub(crate) log: bool,
    /// Guess a product formula in the number of rows n, from the values for --entry over --size
    #[arg(long, requires = "entry", conflicts_with_all = ["log", "modulus", "relation", "algorithm", "digits"])]
    pub(crate) guess: bool,
}

#[derive(Args)]
pub(crate) struct Polynomial {
    #[command(flatten)]
    pub(crate) matrix: MatrixFile,
    /// The name of the variable
    #[arg(long, default_value = "t", value_name = "NAME")]
    pub(crate) variable: String,
}

#[derive(Args)]
pub(crate) struct Centrosymmetric {
    /// The family
    #[arg(value_parser = ["f", "g"], ignore_case = true)]
    pub(crate) family: String,
    /// The even number of rows
    #[arg(value_parser = clap::value_parser!(u32).range(..=100_000))]
    pub(crate) n: u32,
    /// The entry beside the diagonal
    #[arg(long, default_value = "a", allow_hyphen_values = true)]
    pub(crate) a: String,
    /// The entry on the antidiagonal, up to its sign
    #[arg(long, default_value = "b", allow_hyphen_values = true)]
    pub(crate) b: String,
    /// Print the determinant instead
    #[arg(long, conflicts_with = "matrix")]
    pub(crate) det: bool,
    /// Print the matrix instead
    #[arg(long)]
    pub(crate) matrix: bool,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("own").args(["check", "relations"]))]
pub(crate) struct Identity {
    /// The identity; without a name they are listed
    #[arg(conflicts_with = "own")]
    pub(crate) name: Option<String>,
    /// Its sizes
    pub(crate) sizes: Vec<usize>,
    /// Write the Pfaffians and determinants out in the entries
    #[arg(long, alias = "expanded")]
    pub(crate) expand: bool,
    /// An equation of your own, with pf, det, tr, adj, padj, inv and ^T
    #[arg(long, value_name = "LEFT = RIGHT", allow_hyphen_values = true)]
    pub(crate) check: Option<String>,
    /// Solve that equation for these numbers, which enter it linearly
    #[arg(long = "for", value_name = "NAMES", value_delimiter = ',', requires = "check")]
    pub(crate) unknowns: Vec<String>,
    /// A basis of the relations up to this degree among the sub-Pfaffians of one skew matrix
    #[arg(long, value_name = "D", requires = "skew", conflicts_with = "expand")]
    pub(crate) relations: Option<usize>,
    /// A skew matrix, which is generic unless it has an --entry; its size may hold n
    #[arg(long, value_name = "NAME=N", value_parser = square, requires = "own")]
    pub(crate) skew: Vec<(String, String)>,
    /// The same for a symmetric matrix
    #[arg(long, value_name = "NAME=N", value_parser = square, requires = "check")]
    pub(crate) symmetric: Vec<(String, String)>,
    /// The same for any matrix, as B=2,3 or 'B=n,2*n'
    #[arg(long, value_name = "NAME=M,N", value_parser = shape, requires = "check")]
    pub(crate) matrix: Vec<[String; 3]>,
    /// The entry of that matrix in row i and column j, from 1; it may hold n
    #[arg(long, value_name = "NAME=EXPR", value_parser = assignment, requires = "check")]
    pub(crate) entry: Vec<(String, String)>,
    /// Check the equation for each n of a range such as 1..6
    #[arg(long, value_name = "A..B", value_parser = sizes, requires = "check")]
    pub(crate) size: Option<(usize, Option<usize>)>,
}
