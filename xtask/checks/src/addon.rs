//! The Node-API addon's own tests, and the checks that run each platform's addon.

use std::path::Path;

use anyhow::Result;
use atomic_array_conformance::Tag::{Cases, Files};
use atomic_array_conformance::catalogue::checks;
use atomic_array_conformance::dialect::Dialect;
use atomic_array_conformance::runner::Runner;
use xshell::Cmd;
use xtask::build::gleam::{self, Target};
use xtask::build::host_library;
use xtask::build::libraries::{BUILT, PLATFORMS};
use xtask::build::library::Library;
use xtask::project::{Project, install};
use xtask::provision::foreign_javascript;
use xtask::provision::npm::Runtime;
use xtask::provision::platform::Platform;

use crate::list::{List, recipe};
use crate::runners;

const SUBJECTS: [&str; 3] = ["arguments", "handles", "waiting"];

fn test<'a>(runtime: Cmd<'a>, subject: &str, addon: &Path) -> Cmd<'a> {
    let script = format!("bindings/node/tests/{subject}_test.mjs");
    runtime.arg(script).arg(addon)
}

/// The part of `ci` and `soak`: this machine's addon on each runtime.
pub fn add(list: &mut List) {
    for runtime in Runtime::SUPPORTED {
        for subject in SUBJECTS {
            let name = format!("{}: addon: {subject}", runtime.name());
            list.suite(&name, move |project| {
                let addon = host_library::current(project, Library::Addon)?;
                Ok(test(runtime.command(project)?, subject, &addon))
            });
        }
    }
}

/// The part of `cargo xtask libraries`: each new addon on its own platform.
pub fn add_built(list: &mut List) {
    for platform in PLATFORMS {
        let name = Library::Addon.file_name(platform.target);
        for subject in SUBJECTS {
            let addon = Path::new(BUILT).join(&name);
            list.suite(&format!("{name}: {subject}"), move |project| {
                let runtime = foreign_javascript::command(project, platform)?;
                Ok(test(runtime, subject, &addon))
            });
        }
        let runner = recipe(name, move |project| runner_with_built(project, platform));
        list.on(
            &runner,
            &checks(|check| check.has(Files) && check.has(Cases)),
        );
    }
}

/// The Gleam runner on the platform's JavaScript runtime. It has the new addons of all
/// platforms, as the package does, and must pick one that works.
fn runner_with_built(project: &Project, platform: Platform) -> Result<Runner> {
    let name = Library::Addon.file_name(platform.target);
    let packages = project.path("target/tests").join(&name);
    project.once(&format!("the runner with {name}"), || {
        let compiled = gleam::compile(project, runners::GLEAM, Target::JavaScript)?;
        project.copy_tree(compiled, &project.fresh(&packages)?)?;
        let folder = project.fresh(packages.join("atomic_array/priv"))?;
        PLATFORMS.iter().try_for_each(|each| {
            let name = Library::Addon.file_name(each.target);
            install(&project.path(BUILT).join(&name), &folder.join(&name))
        })
    })?;
    let runtime = foreign_javascript::command(project, platform)?;
    let host = packages.join("runner/javascript/host.mjs");
    Ok(runners::new(Dialect::JavaScript, runtime.arg(host)).slow())
}
