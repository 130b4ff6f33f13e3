//! Which of the one suite's checks each runner is held to.

use anyhow::Result;
use atomic_array_conformance::catalogue::{checks, joint_checks};
use atomic_array_conformance::{Check, JointCheck, Tag::*, coverage, limits, ordering, structures};
use xtask::adapter::Adapter;
use xtask::project::Project;
use xtask::provision::otp::{self, Otp};
use xtask::provision::{browsers::Browser, npm::Runtime};

use crate::list::{List, Recipe, recipe};
use crate::sanitizers::{ASAN, TSAN};
use crate::{prometheus, runners};

/// The least that a build is held to: the cases in memory, and waiting.
pub fn cases() -> Vec<&'static Check> {
    checks(is_basic)
}

fn is_basic(check: &Check) -> bool {
    check.has_any(&[Cases, Waiting]) && !check.has(Files)
}

fn is_array_race(check: &Check) -> bool {
    check.has(Arrays) && check.has(Races)
}

/// What a native runner, which has files, is held to.
pub fn with_files() -> Vec<&'static Check> {
    checks(|_| true)
}

/// What any mix of runners that have files is held to.
pub fn between_processes() -> Vec<&'static JointCheck> {
    joint_checks(|_| true)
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

/// The adapter's runner, on the runtime that is at hand.
fn runner_of(adapter: Adapter) -> Recipe {
    match adapter {
        Adapter::Rust => recipe("Rust", runners::rust),
        Adapter::C => recipe("C", runners::c),
        Adapter::Nif => on_otp(otp::at_hand(), "native"),
        Adapter::Wasm => on_runtime(Runtime::Node),
    }
}

/// The whole suite on each adapter, on the runtimes that are at hand.
pub fn add(list: &mut List) {
    let (mut sharing, mut controls) = (Vec::new(), Vec::from_iter(structures::CONTROLS));
    let effort = list.effort;
    list.add("every form of every operation is in a case", move |_| {
        coverage::every_form_is_in_a_case(effort)
    });
    // Prometheus mostly waits, so it starts early enough for other checks to run beside it.
    let native = list.selection.adapters().filter(|&it| it != Adapter::Wasm);
    let writers: Vec<_> = native.map(runner_of).collect();
    if writers.len() > 1 {
        prometheus::add(list, &writers);
    }
    for adapter in list.selection.adapters() {
        let runner = runner_of(adapter);
        let mut chosen = match adapter {
            Adapter::Rust | Adapter::C => with_files(),
            Adapter::Nif => [with_files(), vec![limits::RESULT_CAP]].concat(),
            Adapter::Wasm => checks(|check| !check.has(MemoryCap)),
        };
        chosen.append(&mut controls);
        list.on(&runner, &chosen);
        sharing.push(runner);
    }
    let array_cases = checks(|check| check.has(Arrays) && check.has(Cases) && !check.has(Files));
    if list.selection.has(Adapter::Nif) {
        let portable = on_otp(otp::at_hand(), "portable");
        list.on(&portable, &checks(|check| !check.has(Files)));
        let oracle = recipe("the model against OTP's atomics", runners::otp_atomics);
        list.on(&oracle, &array_cases);
    }
    if list.selection.has(Adapter::Wasm) {
        let name = "the model against JavaScript's Atomics";
        list.on(&recipe(name, runners::js_atomics), &array_cases);
    }
    list.between("between processes", &sharing, &between_processes());
}

/// Parts of the suite on the other runtimes and builds, for `ci` and `soak`.
pub fn add_others(project: &Project, list: &mut List) -> Result<()> {
    let is_soak = list.is_soak();
    if list.selection.has(Adapter::Rust) {
        let generic = recipe("Rust, generic system", runners::generic);
        // This build differs from the usual one only in how it opens files and waits on them.
        let on_files = checks(|check| check.has(Files) && !check.has_any(&[Cases, Futex]));
        list.on(&generic, &on_files);
        let between = joint_checks(|check| !check.has(Cases));
        list.between(&generic.0.clone(), &[generic], &between);
    }
    if list.selection.has(Adapter::C) && is_soak {
        list.on(&recipe("C", runners::c), &[ordering::WEAKENED_CONTROL]);
    }
    if list.selection.has(Adapter::Nif) {
        for release in otp::others() {
            let chosen = checks(|check| is_basic(check) || is_array_race(check));
            list.on(&on_otp(release, "native"), &chosen);
            list.on(&on_otp(release, "portable"), &cases());
        }
    }
    if list.selection.has(Adapter::Wasm) {
        add_runtimes(project, list)?;
        add_browser(list, Browser::Chromium, is_soak);
    }
    let scale = std::mem::replace(&mut list.effort.scale, 1);
    add_sanitized(list);
    list.effort.scale = scale;
    Ok(())
}

/// The JavaScript runtimes other than the Node at hand, each alone and then sharing files.
fn add_runtimes(project: &Project, list: &mut List) -> Result<()> {
    let is_soak = list.is_soak();
    let chosen = checks(|check| {
        // Starting 100 workers is slow, and tests the runtime more than us.
        let is_quick_race = is_array_race(check) && !check.has(Crowd);
        let is_in_ci = is_basic(check) || is_quick_race || check.has(Files);
        is_in_ci || is_soak && check.has_any(&[Races, Clock])
    });
    let mut sharing = Vec::new();
    for runtime in Runtime::SUPPORTED {
        if is_soak || !runtime.is_at_hand(project)? {
            let runner = on_runtime(runtime);
            list.on(&runner, &chosen);
            sharing.push(runner);
        }
    }
    if list.selection.has(Adapter::C) {
        sharing.push(recipe("C", runners::c));
    }
    list.between("between runtimes", &sharing, &between_processes());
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
        let chosen = checks(|check| {
            let is_unsuited = check.has_any(&[Ordering, MemoryCap, Confined, Inspected]);
            !is_unsuited && (is_soak || !check.has(Waiting))
        });
        list.on(&runner, &chosen);
    }
    if list.selection.has(Adapter::Nif) && is_soak {
        let chosen = checks(|check| check.has_any(&[Cases, Clock, Races]) && !check.has(Files));
        let runner = recipe("BEAM under asan", runners::erlang_under_asan);
        list.on(&runner, &chosen);
    }
}

/// Each check starts the browser anew, so only a thorough run has all those on threads.
pub fn add_browser(list: &mut List, browser: Browser, is_thorough: bool) {
    for mode in ["isolated", "plain"] {
        // Only a page that is cross-origin isolated can share memory with its workers.
        let has_threads = mode == "isolated";
        let chosen = checks(|check| {
            if check.has(Cases) && !check.has_any(&[Files, Control]) {
                return check.has(Arrays) || is_thorough || has_threads;
            }
            has_threads && is_array_race(check) && (is_thorough || check.has(Linearizability))
        });
        let name = format!("Gleam in {}, {mode}", browser.name());
        let runner = recipe(name, move |project| {
            runners::in_browser(project, browser, mode)
        });
        list.on(&runner, &chosen);
    }
}
