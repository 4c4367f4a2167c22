//! The boundaries of docs/layers.md, held against the source.

use std::path::{Path, PathBuf};

/// The rooms of `geometry` in their order, each with the types of its own that the crate exports.
const ROOMS: [(&str, &[&str]); 7] = [
    ("spaces", &[]),
    ("curvature", &["Request", "Tensor"]),
    ("classes", &["Class", "Roots"]),
    ("formula", &["Short"]),
    ("faces", &[]),
    ("integral", &[]),
    ("results", &["CharacteristicForm", "Curvature", "Density", "FormAndScalar"]),
];

/// Returns each file in a folder of `src`, with its code. Comments and unit tests are left out.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let mut open = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)];
    let mut files = Vec::new();
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
        let code = lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n");
        files.push((path, code));
    }
    assert!(!files.is_empty(), "{folder} has no files");
    files
}

fn has_word(code: &str, word: &str) -> bool {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|other| other == word)
}

#[test]
fn each_room_imports_only_those_before_it() {
    for (k, (room, _)) in ROOMS.iter().enumerate() {
        for (path, code) in sources(&format!("geometry/{room}")) {
            for (later, types) in &ROOMS[k + 1..] {
                let is_named = code.contains(&format!("::{later}::")) || types.iter().any(|name| has_word(&code, name));
                assert!(!is_named, "{} imports from {later}", path.display());
            }
            for path_after in code.split("crate::geometry::").skip(1) {
                assert!(
                    ROOMS.iter().any(|(room, _)| path_after.starts_with(room)),
                    "{} imports past the rooms",
                    path.display()
                );
            }
            // A method would reach the rooms before its own without an import.
            let may_add_methods = ["spaces", "results"].contains(room);
            assert!(may_add_methods || !code.contains("impl Geometry"), "{} adds methods to Geometry", path.display());
        }
    }
}

#[test]
fn nothing_exact_or_proved_rests_on_an_estimate() {
    for folder in ["region", "exact", "proved", "count"] {
        for (path, code) in sources(&format!("integrate/{folder}")) {
            assert!(!code.contains("estimated::") && !has_word(&code, "Sample"), "{} uses samples", path.display());
        }
    }
    for (path, code) in sources("integrate/estimated") {
        assert!(!has_word(&code, "Premise") && !has_word(&code, "Proof"), "{} makes a proof", path.display());
    }
    for (path, code) in sources("integrate") {
        assert!(!code.contains("geometry::"), "{} knows of geometries", path.display());
    }
}
