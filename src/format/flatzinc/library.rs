//! What MiniZinc needs to know of the solver.

use crate::format::json::string;

/// Where the library is, beside the configuration.
pub const LIBRARY_FOLDER: &str = "dioph-library";

/// The name and the text of each file. In the source, a line of `%%% ` and a name starts one.
pub fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("library.mzn")
        .split("\n%%% ")
        .skip(1)
        .filter_map(|file| file.split_once('\n'))
        .map(|(name, text)| (name.trim(), text))
}

/// The solver configuration, for the program at this path.
pub fn configuration(program: &str) -> String {
    let (version, description) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_DESCRIPTION"));
    format!(
        r#"{{
  "id": "org.dioph.dioph",
  "name": "dioph",
  "version": "{version}",
  "description": "{description}",
  "executable": [{}, "fzn"],
  "mznlib": "{LIBRARY_FOLDER}",
  "tags": ["cp", "lcg", "int"],
  "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t"],
  "supportsFzn": true,
  "needsSolns2Out": true
}}
"#,
        string(program)
    )
}
