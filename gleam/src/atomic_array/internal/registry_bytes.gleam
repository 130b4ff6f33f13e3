//// Strings of bytes that are cheap to join, from which a registry's texts are
//// rebuilt.
////
//// A registry stores UTF-8 in chunks of six bytes, so one character can lie in
//// two cells. The chunks are therefore joined as bytes, and decoded only once
//// they are whole. On Erlang a `Bytes` is iodata. On JavaScript it is a string
//// with one code unit for each byte, which also sorts as the bytes do.

pub type Bytes

/// Encodes a string as UTF-8. On JavaScript a lone surrogate becomes U+FFFD.
@external(erlang, "atomic_array_text", "identity")
@external(javascript, "./javascript/structures.mjs", "bytes_from_string")
pub fn from_string(text: String) -> Bytes

/// Converts a string that is known to be ASCII, at no cost.
@external(erlang, "atomic_array_text", "identity")
@external(javascript, "./javascript/structures.mjs", "bytes_from_ascii")
pub fn from_ascii(text: String) -> Bytes

/// The zero to six bytes that one cell of a record's key holds.
@external(erlang, "atomic_array_text", "from_cell")
@external(javascript, "./javascript/structures.mjs", "bytes_from_cell")
pub fn from_cell(cell: Int) -> Bytes

/// Decodes UTF-8. Invalid bytes, which only overwritten cells can hold, become
/// U+FFFD.
@external(erlang, "atomic_array_text", "decode")
@external(javascript, "./javascript/structures.mjs", "bytes_to_string")
pub fn to_string(bytes: Bytes) -> String

/// Joins two strings of bytes without copying either.
@external(erlang, "atomic_array_text", "append")
@external(javascript, "./javascript/structures.mjs", "bytes_append")
pub fn append(first: Bytes, second: Bytes) -> Bytes

/// Gives the same bytes in a form that can be compared, and that is small enough
/// to keep for each of many series. JavaScript's strings already have that form.
@external(erlang, "erlang", "iolist_to_binary")
pub fn flatten(bytes: Bytes) -> Bytes {
  bytes
}

/// Escapes backslashes and line feeds as Prometheus's text format requires, and
/// double quotes too if `quotes` is true.
@external(erlang, "atomic_array_text", "escape")
@external(javascript, "./javascript/structures.mjs", "bytes_escape")
pub fn escape(bytes: Bytes, quotes quotes: Bool) -> Bytes
