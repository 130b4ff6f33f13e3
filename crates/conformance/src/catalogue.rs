//! Every check that runners are chosen for by its tags.

use crate::check::{Check, JointCheck};
use crate::{files, limits, metrics, ordering, sequential, structures, threads};

const CHECKS: &[&[Check]] = &[
    sequential::CHECKS,
    threads::CHECKS,
    ordering::CHECKS,
    structures::CHECKS,
    metrics::CHECKS,
    files::CHECKS,
    limits::CHECKS,
];

const JOINT_CHECKS: &[&[JointCheck]] = &[
    files::JOINT_CHECKS,
    structures::JOINT_CHECKS,
    metrics::JOINT_CHECKS,
];

/// The checks on one runner for which `is_wanted` holds.
pub fn checks(is_wanted: impl Fn(&Check) -> bool) -> Vec<&'static Check> {
    let all = CHECKS.iter().copied().flatten();
    all.filter(|check| is_wanted(check)).collect()
}

/// The checks between processes for which `is_wanted` holds. All of them need files.
pub fn joint_checks(is_wanted: impl Fn(&JointCheck) -> bool) -> Vec<&'static JointCheck> {
    let all = JOINT_CHECKS.iter().copied().flatten();
    all.filter(|check| is_wanted(check)).collect()
}
