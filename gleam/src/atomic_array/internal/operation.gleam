//// The codes by which the Rust core names its operations.

pub const add: Int = 0

pub const subtract: Int = 1

pub const and: Int = 2

pub const or: Int = 3

pub const xor: Int = 4

pub const min: Int = 5

pub const max: Int = 6
