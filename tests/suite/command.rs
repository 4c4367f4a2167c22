use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

const BINARY: &str = env!("CARGO_BIN_EXE_pfaff");

fn shell(folder: &Path, line: &str) -> Output {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(folder).output().unwrap()
}

fn stdout(line: &str) -> String {
    let output = shell(tempfile::tempdir().unwrap().path(), line);
    assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// A `console` block holds commands after `$ `, each with all that it prints. A `toml` block that starts with
/// `# NAME` is a file for them.
#[test]
fn the_manual_shows_what_the_commands_print() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "md");
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        for block in text.split("```").skip(1).step_by(2) {
            if let Some((name, content)) = block.strip_prefix("toml\n# ").and_then(|rest| rest.split_once('\n')) {
                std::fs::write(folder.path().join(name), content).unwrap();
            }
            for example in block.strip_prefix("console").into_iter().flat_map(|session| session.split("\n$ ").skip(1)) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                let printed = String::from_utf8(shell(folder.path(), &format!("{line} 2>&1")).stdout).unwrap();
                assert_eq!(printed.trim_end(), expected.trim_end(), "{}: {line}", page.display());
                count += 1;
            }
        }
    }
    assert!(count > 10);
}

#[test]
fn each_help_has_an_example_that_runs() {
    let help = stdout("pfaff --help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for command in listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help") {
        let help = stdout(&format!("pfaff {command} --help"));
        let example = help.split_once("Example:\n").expect(command).1.lines().next().unwrap();
        assert!(
            example.contains(&format!("pfaff {command}")) && (!stdout(example).is_empty() || example.contains('>'))
        );
    }
}

#[test]
fn json_follows_the_contract() {
    let cap: Value =
        serde_json::from_str(&stdout("pfaff catalog cap | pfaff euler - --set alpha=pi/3 --integrate --format json"))
            .unwrap();
    assert_eq!(cap["density"], "sin(theta)/(2*pi)");
    assert_eq!([&cap["integral"]["exact"], &cap["boundary"]["value"]], [&json!("1/2"), &json!(0.5)]);
    assert_eq!(
        cap["characteristic"],
        json!({"exact": "1", "value": 1.0, "error": 0.0, "status": "exact", "method": "count"})
    );
    assert_eq!(cap["seams"], json!(["phi = 0 to phi = 2*pi"]));
    let flrw: Value = serde_json::from_str(&stdout("pfaff euler flrw --format json")).unwrap();
    assert!(flrw["density"].as_str().unwrap().contains("Derivative(a(t), t)"));
}

#[test]
fn a_refused_characteristic_leaves_the_terms_that_were_found() {
    let output = shell(Path::new("."), "pfaff euler cap --domain phi=0..pi --set alpha=pi/2 --brief --format json");
    let terms: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&terms["integral"]["exact"], &terms["characteristic"]], [&json!("1/2"), &Value::Null]);
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn exit_codes_tell_bad_input_from_bad_usage() {
    for (line, code) in [
        ("pfaff euler no-such.toml", 1),
        ("pfaff euler kerr --set A=1", 1),
        ("pfaff euler", 2),
        ("pfaff pf - --algorithm magic", 2),
    ] {
        let output = shell(Path::new("."), line);
        assert!(
            output.status.code() == Some(code) && output.stdout.is_empty() && output.stderr.starts_with(b"error"),
            "{output:?}"
        );
    }
    assert_eq!(shell(Path::new("."), "pfaff identity --check 'tr(A)^2 = tr(A^2)' --matrix A=2").status.code(), Some(1));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let mut child = Command::new(BINARY)
        .args(["identity", "pfaffian", "12"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_error_stream_loses_no_result() {
    let with_note = "pfaff euler --coordinates x,y --metric 'dx^2 + sin(kx*x)^2 dy^2' --parameters kx 2>/dev/full";
    assert!(stdout(with_note).contains("scalar = kx^2"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_plot_keeps_the_old_file() {
    let too_small = "(trap '' XFSZ; ulimit -f 1; pfaff euler torus --plot a.svg 2>&1)";
    let printed = stdout(&format!("echo old > a.svg; {too_small}; cat a.svg; ls -A"));
    assert!(printed.contains("cannot write a.svg") && printed.ends_with("old\na.svg\n"), "{printed}");
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_is_an_error() {
    for line in ["pfaff centrosymmetric f 6000 --matrix", "yes $(yes 1 | head -n 5000) | head -n 5000 | pfaff det -"] {
        let output = shell(Path::new("."), &format!("ulimit -v 1000000; {line} --threads 1"));
        assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("limit"), "{line}");
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    for line in [
        "pfaff curvature myers-perry-6 --show forms",
        "pfaff centrosymmetric f 60 --a 12345 --b 7 --matrix | pfaff pf -",
    ] {
        assert_eq!(stdout(&format!("{line} --threads 1")), stdout(&format!("{line} --threads 5")));
    }
}

#[test]
fn the_picture_of_the_torus_is_current() {
    let picture = stdout("pfaff euler torus --plot torus.svg >/dev/null && cat torus.svg");
    assert!(picture == include_str!("../../docs/torus.svg"), "run: pfaff euler torus --plot docs/torus.svg");
}

#[test]
fn output_for_other_systems_declares_its_names_and_takes_none() {
    let surface = "pfaff euler --coordinates x,y --metric 'dx^2 + (N(x) + e*scalar*x^2)^2*dy^2' --format";
    let script = stdout(&format!("{surface} sympy"));
    assert!(
        script.contains("N = Function(") && script.contains("scalar = Symbol(") && script.contains("scalarValue = ")
    );
    assert!(stdout(&format!("{surface} mathematica")).contains("\neValue = "));
    let long = stdout("pfaff euler kerr-newman --format latex");
    assert!(
        long.contains("multline*")
            && long.lines().all(|line| line.matches("\\left").count() == line.matches("\\right").count())
    );
}
