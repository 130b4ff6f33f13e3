//// The offsets of a registry's records, grouped by their tags.
////
//// A registry can have a million records, and on JavaScript a Gleam list costs
//// more for each item than exporting a series does. So the groups are kept in
//// the host's own collections.

import atomic_array/internal/registry_bytes.{type Bytes}

pub type Groups

@external(erlang, "maps", "new")
@external(javascript, "./javascript/structures.mjs", "groups_new")
pub fn new() -> Groups

/// Adds an offset to the group of its tag. JavaScript changes `groups` in place,
/// so the caller must go on with the result and not use the argument again.
@external(erlang, "atomic_array_text", "add_to_group")
@external(javascript, "./javascript/structures.mjs", "groups_add")
pub fn add(groups: Groups, tag: Int, offset: Int) -> Groups

/// Folds over the offsets that have this tag, in any order.
@external(erlang, "atomic_array_text", "fold_group")
@external(javascript, "./javascript/structures.mjs", "groups_fold")
pub fn fold(groups: Groups, tag: Int, state: a, step: fn(a, Int) -> a) -> a

/// Folds over the offsets that have this tag, in the order of their sort keys.
/// `sort_key` is called once for each offset and must give flattened bytes.
/// `step` gets that key along with the offset.
@external(erlang, "atomic_array_text", "fold_sorted_group")
@external(javascript, "./javascript/structures.mjs", "groups_fold_sorted")
pub fn fold_sorted(
  groups: Groups,
  tag: Int,
  sort_key: fn(Int) -> Bytes,
  state: a,
  step: fn(a, Bytes, Int) -> a,
) -> a
