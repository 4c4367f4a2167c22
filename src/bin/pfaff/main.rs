//! The `pfaff` command: arguments in, text out.

mod arguments;
mod curvature;
mod geometry;
mod identity;
mod integrals;
mod latex;
mod matrix;
mod output;
mod report;
mod script;

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser};
use pfaff::{Budget, Setting};

use crate::arguments::{Arguments, Command};

/// What goes to stdout, and how the command ends.
struct Printed {
    text: String,
    is_success: bool,
    /// Why some of the results are missing.
    refusal: Option<pfaff::Error>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let budget = arguments.max_terms.map_or_else(Budget::default, Budget::with_max_terms);
    let budget = budget.max_work(arguments.max_work.unwrap_or(Budget::COMMAND_MAX_WORK));
    let progress = std::io::stderr().is_terminal().then(|| watch(budget.clone()));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from));
    // That spares a short job a thread and a second heap. On Windows the first thread has too small a stack.
    let pool = if cfg!(unix) { pool.use_current_thread() } else { pool };
    let outcome = match pool.build() {
        Ok(pool) => pool.install(|| budget.run(|| run(&arguments))),
        Err(cause) => Err(pfaff::Error::new(pfaff::ErrorKind::Io, format!("cannot start threads: {cause}"))),
    };
    progress.inspect(indicatif::ProgressBar::finish_and_clear);
    for warning in budget.take_warnings() {
        output::tell(&format!("warning: {warning}"));
    }
    let failure = match outcome {
        Ok(Printed { text, is_success, refusal }) => match writeln!(std::io::stdout().lock(), "{}", text.trim_end()) {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => format!("cannot write the result: {cause}"),
            _ if let Some(error) = refusal => error.worded(flag).to_string(),
            _ => return ExitCode::from(u8::from(!is_success)),
        },
        Err(error) => error.worded(flag).to_string(),
    };
    output::tell(&format!("error: {failure}"));
    ExitCode::FAILURE
}

fn flag(setting: Setting) -> &'static str {
    match setting {
        Setting::Values => "--set",
        Setting::Parameters => "`parameters` in the file, or --parameters",
        Setting::Sizes => "--size",
        Setting::Point => "--at",
        Setting::Numeric => "--numeric",
        Setting::MaxTerms => "--max-terms",
        Setting::MaxWork => "--max-work",
        Setting::Exact => "--exact",
        Setting::Modulus => "--modulus",
        Setting::Relation => "--relation",
        Setting::Digits => "--digits",
        Setting::Unchecked => "--unchecked",
        Setting::Factor => "--factor",
        Setting::SkewTolerance => "--skew-tolerance",
        Setting::Skew => "--skew",
        Setting::Symmetric => "--symmetric",
        Setting::General => "--matrix",
        _ => "a flag",
    }
}

/// Shows the stage of work that takes over a second. Ctrl-C has no handler, so that a shell sees the signal.
fn watch(budget: Budget) -> indicatif::ProgressBar {
    let style = indicatif::ProgressStyle::with_template("{spinner} {elapsed} {msg}")
        .unwrap_or_else(|_| indicatif::ProgressStyle::default_spinner());
    let bar = indicatif::ProgressBar::new_spinner().with_style(style);
    let shown = bar.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(1));
        while !shown.is_finished() {
            shown.set_message(budget.progress());
            shown.tick();
            std::thread::sleep(Duration::from_millis(100));
        }
    });
    bar
}

fn run(arguments: &Arguments) -> pfaff::Result<Printed> {
    let format = arguments.format;
    let text = match &arguments.command {
        Command::Euler(euler) => return geometry::euler(euler, format),
        Command::Curvature(curvature) => curvature::run(curvature, format)?,
        Command::Class(class) => return geometry::class(class, format),
        Command::Catalog { name } => geometry::catalog(name.as_deref(), format)?,
        Command::Matrix(command) => matrix::run(command, format)?,
        Command::Centrosymmetric(family) => matrix::centrosymmetric(family, format)?,
        Command::Identity(identity) => {
            let (text, is_success) = identity::run(identity, format)?;
            return Ok(Printed { text, is_success, refusal: None });
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "pfaff", &mut script);
            String::from_utf8_lossy(&script).into()
        }
    };
    Ok(Printed { text, is_success: true, refusal: None })
}
