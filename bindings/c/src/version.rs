//! The library's version. The header's version is written in cbindgen.toml, and a test in
//! bindings/c/tests checks that the two agree.

use std::ffi::c_char;

const fn parse_number(digits: &str) -> u32 {
    match u32::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("cargo gives a number"),
    }
}

/// Returns the version of the library that is running, such as "1.2.3". It may differ from
/// AARRAY_VERSION, which is the version of this header. The text is static and never null.
///
/// Example: `puts(aarray_version());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Returns the version of the library that is running, as major * 1000000 + minor * 1000 +
/// patch.
///
/// Example: `flag = aarray_version_number() >= AARRAY_VERSION_NUMBER;`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_version_number() -> u32 {
    const {
        parse_number(env!("CARGO_PKG_VERSION_MAJOR")) * 1_000_000
            + parse_number(env!("CARGO_PKG_VERSION_MINOR")) * 1000
            + parse_number(env!("CARGO_PKG_VERSION_PATCH"))
    }
}
