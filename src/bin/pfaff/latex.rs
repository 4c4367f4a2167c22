//! Breaking a long formula of LaTeX into lines.

/// About this many printed characters fill a line.
const WIDTH: usize = 70;

/// Returns the display of `symbol = value`. It breaks before a sign or a bracket that no group holds.
pub(crate) fn display(symbol: &str, value: &str) -> String {
    let (mut lines, mut start, mut depth, mut width, mut in_command) = (Vec::new(), 0, 0, 0, false);
    for (k, c) in value.char_indices() {
        let starts = |marks: &[&str]| marks.iter().any(|mark| value[k..].starts_with(mark));
        let is_late = width > WIDTH * 3 / 2 && starts(&[" \\"]);
        if depth == 0 && (is_late || width > WIDTH && starts(&[" + ", " - ", " / ", " \\bigl"])) {
            lines.push(&value[start..k]);
            (start, width) = (k + 1, 0);
        }
        let is_escaped = value[..k].ends_with('\\');
        depth += i32::from(c == '{' && !is_escaped || starts(&["\\left", "\\begin"]));
        depth -= i32::from(c == '}' && !is_escaped || starts(&["\\right", "\\end"]));
        in_command = c == '\\' || in_command && c.is_ascii_alphabetic();
        width += usize::from(c == '\\' || !in_command && !" {}^_".contains(c));
    }
    lines.push(&value[start..]);
    match lines[..] {
        [_] => format!("\\[ {symbol} = {value} \\]\n"),
        _ => format!("\\begin{{multline*}}\n{symbol} = {}\n\\end{{multline*}}\n", lines.join(" \\\\\n")),
    }
}
