//! Makes and keeps the arrays that steps act on.

use atomic_array::file::{FileError, PRIVATE};
use atomic_array::{AnyArray, AtomicArray, Operation};

use crate::text::{Number, Reply, byte_order, name_of, narrow, parse, path};
use crate::{limiter, metrics, steps, structures};

macro_rules! either {
    ($array:expr, $name:ident => $body:expr) => {
        match $array {
            AnyArray::Signed($name) => $body,
            AnyArray::Unsigned($name) => $body,
        }
    };
}

fn create<T: Number>(name: &str, arguments: &[u64]) -> Result<AtomicArray<T>, String> {
    let open = |file, size, permissions| {
        AtomicArray::open_with_permissions(path(file), narrow(size), permissions)
            .map_err(file_error)
    };
    match (name, arguments) {
        ("new", &[size, _]) => AtomicArray::new(narrow(size)).map_err(name_of),
        ("from_list", [_, values @ ..]) => {
            AtomicArray::from_slice(&values.iter().map(|&bits| T::of(bits)).collect::<Vec<_>>())
                .map_err(name_of)
        }
        ("from_bytes", [_, big, bytes @ ..]) => {
            let bytes: Vec<_> = bytes.iter().map(|&byte| byte as u8).collect();
            AtomicArray::from_bytes(&bytes, byte_order(*big)).map_err(name_of)
        }
        ("open", &[file, size, _]) => open(file, size, PRIVATE),
        ("open", &[file, size, _, permissions]) => open(file, size, permissions as u32),
        _ => AtomicArray::open_existing(path(arguments[0])).map_err(file_error),
    }
}

fn file_error(error: FileError) -> String {
    match error {
        FileError::WrongSize { .. } => "size_mismatch".into(),
        FileError::WrongSignedness { .. } => "signedness_mismatch".into(),
        FileError::Size(error) => name_of(error),
        error => name_of(error),
    }
}

fn to_file<T: Number>(array: &mut AtomicArray<T>, number: u64) -> Reply {
    let file = AtomicArray::open(path(number), array.size()).map_err(file_error)?;
    file.merge(array, Operation::Add).unwrap();
    *array = file;
    Ok(String::new())
}

/// Takes a step that leaves `array` the current one.
pub fn perform(array: &AnyArray, name: &str, arguments: &[u64]) -> Reply {
    either!(array, array => match name.split_once('_') {
        Some(("limiter", name)) => limiter::perform(array, name, arguments),
        Some(("histogram", name)) => structures::histogram(array, name, arguments),
        Some(("bloom", name)) => structures::bloom(array, name, arguments),
        Some(("metrics", name)) => metrics::perform(array, name, arguments),
        _ => steps::perform(array, name, arguments),
    })
}

/// `arrays` has the previous array, if there is one, and then the current one.
pub fn step(arrays: &mut Vec<AnyArray>, line: &str) -> Reply {
    let (name, arguments) = parse(line);
    let unsigned = || create(name, &arguments).map(AnyArray::Unsigned);
    let signed = || create(name, &arguments).map(AnyArray::Signed);
    let by_flag = |position: usize| {
        if arguments[position] == 1 {
            signed()
        } else {
            unsigned()
        }
    };
    let created = match (name, &mut arrays[..]) {
        ("new", _) => by_flag(1),
        ("from_list" | "from_bytes", _) => by_flag(0),
        ("open", _) => by_flag(2),
        ("open_existing", _) => signed().or_else(|_| unsigned()),
        ("read", _) => AnyArray::read(path(arguments[0])).map_err(file_error),
        ("to_file", [.., current]) => {
            return either!(current, array => to_file(array, arguments[0]));
        }
        ("merge", [AnyArray::Signed(source), AnyArray::Signed(array)]) => {
            return steps::merge(array, source, arguments[0]);
        }
        ("merge", [AnyArray::Unsigned(source), AnyArray::Unsigned(array)]) => {
            return steps::merge(array, source, arguments[0]);
        }
        // Rust's types rule this out, so the call cannot be written.
        ("merge", [source, array]) => {
            return Err(if source.size() == array.size() {
                "signedness_mismatch"
            } else {
                "size_mismatch"
            }
            .into());
        }
        ("histogram_merge" | "bloom_merge", arrays) => {
            let array = arrays.last().unwrap();
            let source = if arguments[0] == 1 { array } else { &arrays[0] };
            return either!(array, array => {
                either!(source, source => structures::merge(name, array, source))
            });
        }
        (_, arrays) => match structures::make(name, &arguments) {
            Some(made) => made,
            None => {
                return perform(
                    arrays.last().expect("an array comes first"),
                    name,
                    &arguments,
                );
            }
        },
    };
    arrays.push(created?);
    arrays.drain(..arrays.len().saturating_sub(2));
    Ok(String::new())
}
