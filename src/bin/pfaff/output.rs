//! What the command writes beside its result.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Writes a line to stderr. If that is closed or full there is nobody to tell, and the result still counts.
pub(crate) fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes a file in such a way that a failure leaves the old one as it was.
pub(crate) fn replace_file(path: &Path, content: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe has no content to keep, and must stay what it is.
        return fs::write(path, content);
    } else if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let draft = target.with_file_name(format!(".pfaff-{}.tmp", std::process::id()));
    let publish = || {
        fs::write(&draft, content)?;
        if let Some(old) = old {
            fs::set_permissions(&draft, old.permissions())?;
        }
        fs::rename(&draft, &target)
    };
    publish().inspect_err(|_| drop(fs::remove_file(&draft)))
}
