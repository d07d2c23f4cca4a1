//! The page's script. Its modules are joined here, so that the page is one file and building needs no Node.
//!
//! They come to share one scope, so no two may have the same name at their top level, and no import may rename.

pub(crate) const CANVAS: &str = include_str!("script/canvas.js");

/// Each comes after those that it imports.
pub(super) const MODULES: &[&str] = &[
    include_str!("script/state.js"),
    CANVAS,
    include_str!("script/scenes.js"),
    include_str!("script/picture.js"),
    include_str!("script/panels.js"),
    include_str!("script/playback.js"),
    include_str!("script/controls.js"),
    include_str!("script/main.js"),
];

pub(super) fn joined(modules: &[&str]) -> String {
    modules.iter().map(|module| without_imports_and_exports(module)).collect()
}

/// The formatter puts those words at the start of a line, and ends an import with a semicolon.
fn without_imports_and_exports(module: &str) -> String {
    let mut code = String::new();
    let mut is_in_import = false;
    for line in module.lines() {
        if is_in_import || line.starts_with("import ") {
            is_in_import = !line.ends_with(';');
            continue;
        }
        code += line.strip_prefix("export ").unwrap_or(line);
        code.push('\n');
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_seams_between_modules_go() {
        let module = "import { a } from \"./a.js\";\nimport {\n  b,\n} from \"./b.js\";\nexport const c = a + b;\nimportant();\n";
        assert_eq!(without_imports_and_exports(module), "const c = a + b;\nimportant();\n");
    }
}
