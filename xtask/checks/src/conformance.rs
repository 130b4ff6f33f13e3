//! Which of the one suite's checks each runner is held to.

use anyhow::Result;
use atomic_array_conformance::{
    Check, JointCheck, coverage, files, limits, metrics, ordering, sequential, structures, threads,
};
use xtask::adapter::Adapter;
use xtask::project::Project;
use xtask::provision::otp::{self, Otp};
use xtask::provision::{browsers::Browser, npm::Runtime};

use crate::list::{List, Recipe, recipe};
use crate::sanitizers::{ASAN, TSAN};
use crate::{prometheus, runners};

/// The cases, on arrays and on structures, and waiting.
pub fn cases() -> Vec<Check> {
    [
        sequential::CHECKS,
        &structures::CHECKS[..1],
        &metrics::CHECKS[..1],
        &[threads::PING_PONG],
    ]
    .concat()
}

fn common() -> Vec<Check> {
    let parts = [
        sequential::CHECKS,
        threads::CHECKS,
        &[threads::PING_PONG],
        ordering::CHECKS,
        structures::CHECKS,
        metrics::CHECKS,
    ];
    parts.concat()
}

/// What a runner that has files is held to.
pub fn with_files() -> Vec<Check> {
    let limits = [files::NO_POLLING, limits::MEMORY_CAP];
    [&common(), files::CHECKS, structures::FILE_CHECKS, &limits].concat()
}

/// What any mix of such runners is held to.
pub fn between_processes() -> Vec<JointCheck> {
    [
        files::JOINT_CHECKS,
        structures::JOINT_CHECKS,
        metrics::JOINT_CHECKS,
    ]
    .concat()
}

fn on_otp(release: u32, engine: &'static str) -> Recipe {
    recipe(
        format!("Gleam on OTP {release}, {engine}"),
        move |project| runners::erlang(project, &Otp::release(project, release)?, engine),
    )
}

fn on_runtime(runtime: Runtime) -> Recipe {
    let name = format!("Gleam on {}", runtime.name());
    recipe(name, move |project| runners::javascript(project, runtime))
}

/// The whole suite on each adapter, on the runtimes that are at hand.
pub fn add(list: &mut List) {
    let (mut sharing, mut controls) = (Vec::new(), structures::CONTROLS);
    let effort = list.effort;
    list.add("every form of every operation is in a case", move |_| {
        coverage::every_form_is_in_a_case(effort)
    });
    for adapter in list.selection.adapters() {
        let (runner, checks) = match adapter {
            Adapter::Rust => (recipe("Rust", runners::rust), with_files()),
            Adapter::C => (recipe("C", runners::c), with_files()),
            Adapter::Nif => {
                let checks = [with_files(), vec![limits::RESULT_CAP]].concat();
                (on_otp(otp::at_hand(), "native"), checks)
            }
            Adapter::Wasm => (on_runtime(Runtime::Node), common()),
        };
        list.on(
            &runner,
            &[&checks[..], std::mem::take(&mut controls)].concat(),
        );
        sharing.extend((adapter != Adapter::Wasm).then_some(runner));
    }
    if list.selection.has(Adapter::Nif) {
        let checks = [common(), vec![limits::MEMORY_CAP]].concat();
        list.on(&on_otp(otp::at_hand(), "portable"), &checks);
        let oracle = recipe("the model against OTP's atomics", runners::otp_atomics);
        list.on(&oracle, sequential::CHECKS);
    }
    if list.selection.has(Adapter::Wasm) {
        let oracle = recipe(
            "the model against JavaScript's Atomics",
            runners::js_atomics,
        );
        list.on(&oracle, sequential::CHECKS);
    }
    if !sharing.is_empty() {
        list.between("between processes", &sharing, &between_processes());
    }
    if sharing.len() > 1 {
        prometheus::add(list, &sharing);
    }
}

/// Parts of the suite on the other runtimes and builds, for `ci` and `soak`.
pub fn add_others(project: &Project, list: &mut List) -> Result<()> {
    let is_soak = list.is_soak();
    if list.selection.has(Adapter::Rust) {
        let generic = recipe("Rust, generic system", runners::generic);
        list.on(&generic, &files::CHECKS[1..]);
        list.between(&generic.0.clone(), &[generic], files::JOINT_CHECKS);
    }
    if list.selection.has(Adapter::C) && is_soak {
        list.on(&recipe("C", runners::c), &[ordering::WEAKENED_CONTROL]);
    }
    if list.selection.has(Adapter::Nif) {
        for release in otp::others() {
            list.on(
                &on_otp(release, "native"),
                &[&cases(), threads::CHECKS].concat(),
            );
            list.on(&on_otp(release, "portable"), &cases());
        }
    }
    if list.selection.has(Adapter::Wasm) {
        let mut checks = [&cases(), threads::CHECKS].concat();
        // Starting 100 workers is slow, and tests the runtime more than us.
        checks.retain(|(name, _)| is_soak || !name.contains("100"));
        checks.extend(structures::CHECKS[1..].iter().filter(|_| is_soak));
        for runtime in Runtime::SUPPORTED {
            if is_soak || !runtime.is_at_hand(project)? {
                list.on(&on_runtime(runtime), &checks);
            }
        }
        add_browser(list, Browser::Chromium, is_soak);
    }
    let scale = std::mem::replace(&mut list.effort.scale, 1);
    add_sanitized(list);
    list.effort.scale = scale;
    Ok(())
}

fn add_sanitized(list: &mut List) {
    let (is_soak, has_c) = (list.is_soak(), list.selection.has(Adapter::C));
    for sanitizer in [ASAN, TSAN].into_iter().filter(|_| has_c) {
        let runner = recipe(format!("C under {sanitizer}"), move |project| {
            let program = sanitizer.link(project, "runner", &runners::C_SOURCES)?;
            let runner = runners::typed(project, program);
            Ok(if is_soak { runner } else { runner.slow() })
        });
        let mut checks = [
            &sequential::CHECKS[..1],
            &files::CHECKS[..6],
            structures::CHECKS,
            metrics::CHECKS,
            threads::CHECKS,
        ]
        .concat();
        checks.extend(is_soak.then_some(threads::PING_PONG));
        list.on(&runner, &checks);
    }
    if list.selection.has(Adapter::Nif) && is_soak {
        let checks = [
            sequential::CHECKS,
            structures::CHECKS,
            metrics::CHECKS,
            threads::CHECKS,
        ]
        .concat();
        list.on(
            &recipe("BEAM under asan", runners::erlang_under_asan),
            &checks,
        );
    }
}

/// Each check starts the browser anew, so only a thorough run has all those on threads.
pub fn add_browser(list: &mut List, browser: Browser, is_thorough: bool) {
    for mode in ["isolated", "plain"] {
        let mut checks = vec![sequential::CHECKS[0]];
        if is_thorough || mode == "isolated" {
            checks.extend([structures::CHECKS[0], metrics::CHECKS[0]]);
        }
        checks.extend(threads::CHECKS.iter().filter(|(name, _)| {
            mode == "isolated" && (is_thorough || name.contains("linearizable"))
        }));
        let name = format!("Gleam in {}, {mode}", browser.name());
        let runner = recipe(name, move |project| {
            runners::in_browser(project, browser, mode)
        });
        list.on(&runner, &checks);
    }
}
