//! Projects outside the checkout that depend on the packages, as users' would. Each
//! starts from `dist`, which is the output of `cargo xtask dist`, or from `git`, which
//! is this repository's last commit.

mod c;
mod gleam;
mod rust;
mod sources;

use xtask::adapter::Adapter;

use crate::list::List;

pub fn add(list: &mut List) {
    gleam::add(list);
    if list.selection.has(Adapter::C) {
        c::add(list);
    }
    if list.selection.has(Adapter::Rust) {
        rust::add(list);
    }
}
