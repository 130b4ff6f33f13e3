//! A test that is derived from the C header, so that no function can be left out.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xtask::build::{c, generated};
use xtask::project::Project;

pub fn test(project: &Project) -> Result<PathBuf> {
    let source = "target/tests/header_test.c";
    let text = test_program(&generated::HEADER.text(project))?;
    project.sh.write_file(source, text)?;
    c::program(project, "header_test", &[source, "-Ibindings/c/tests"])
}

/// A program that runs every function's example. A function that gives a status is
/// wrapped, so that each call is first made with each of its pointers null, and
/// must then succeed.
fn test_program(header: &str) -> Result<String> {
    let examples: Vec<_> = header
        .lines()
        .filter_map(|line| line.strip_prefix(" * Example: `")?.strip_suffix('`'))
        .collect();
    let foreign = header
        .lines()
        .find(|line| line.starts_with("extern ") && line.ends_with(';'));
    ensure!(
        foreign.is_none(),
        "it declares another library's {foreign:?}"
    );
    let is_callback = |kind: &str| header.contains(&format!("(*{kind})"));
    let mut program = "#include \"header_examples.h\"\n".to_owned();
    for prototype in prototypes(header) {
        let (head, parameters) = prototype.split_once('(').context("no parameters")?;
        let name = last_word(head);
        ensure!(
            examples
                .iter()
                .any(|example| example.contains(&format!("{name}("))),
            "{name} has no example"
        );
        if !head.starts_with("aarray_status ") {
            continue;
        }
        let declared: Vec<_> = parameters.trim_end_matches(')').split(',').collect();
        let names: Vec<_> = declared.iter().copied().map(last_word).collect();
        program += &format!("static aarray_status checked_{name}({parameters} {{\n");
        for (position, parameter) in declared.iter().enumerate() {
            let is_pointer =
                parameter.contains('*') || parameter.split_whitespace().any(is_callback);
            if is_pointer && names[position] != "context" {
                let mut arguments = names.clone();
                arguments[position] = "NULL";
                program += &format!("  REFUSES({name}({}));\n", arguments.join(", "));
            }
        }
        let arguments = names.join(", ");
        program +=
            &format!("  CHECK({name}({arguments}) == AARRAY_OK);\n  return AARRAY_OK;\n}}\n");
        program += &format!("#define {name} checked_{name}\n");
    }
    let body: String = examples
        .iter()
        .map(|example| format!("  EXAMPLE({example});\n"))
        .collect();
    Ok(format!(
        "{program}int main(void) {{\n{body}  summarize();\n}}\n"
    ))
}

/// Each function's declaration, which starts on the line after its comment.
fn prototypes(header: &str) -> impl Iterator<Item = &str> {
    let declarations = header
        .split(" */\n")
        .filter_map(|rest| rest.split(';').next());
    declarations.filter(|text| {
        text.starts_with(char::is_alphabetic) && !text.starts_with("typedef") && text.ends_with(')')
    })
}

fn last_word(declaration: &str) -> &str {
    declaration.rsplit([' ', '*']).next().unwrap_or(declaration)
}
