//! The one type of the language server protocol that Gleam's compiler uses.

pub struct Position {
    pub line: u32,
    pub character: u32,
}
