//! The Rust runner: reads steps and keeps the arrays that they act on.

mod steps;

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;

use atomic_array::file::{FileError, PRIVATE};
use atomic_array::{AtomicArray, Operation};
use steps::{Number, Reply, byte_order, perform};

enum Array {
    Signed(AtomicArray<i64>),
    Unsigned(AtomicArray<u64>),
}

macro_rules! either {
    ($array:expr, $name:ident => $body:expr) => {
        match $array {
            Array::Signed($name) => $body,
            Array::Unsigned($name) => $body,
        }
    };
}

fn path(number: u64) -> PathBuf {
    PathBuf::from(std::env::var_os("AARRAY_FOLDER").unwrap()).join(number.to_string())
}

fn parse(line: &str) -> (&str, Vec<u64>) {
    let mut words = line.split(' ');
    (
        words.next().unwrap(),
        words.map(|word| word.parse().unwrap()).collect(),
    )
}

fn create<T: Number>(name: &str, arguments: &[u64]) -> Result<AtomicArray<T>, String> {
    let open = |file, size, permissions| {
        AtomicArray::open_with_permissions(path(file), size as usize, permissions)
            .map_err(file_error)
    };
    match (name, arguments) {
        ("new", &[size, _]) => AtomicArray::new(size as usize).map_err(steps::name_of),
        ("from_list", [_, values @ ..]) => {
            AtomicArray::from_slice(&values.iter().map(|&bits| T::of(bits)).collect::<Vec<_>>())
                .map_err(steps::name_of)
        }
        ("from_bytes", [_, big, bytes @ ..]) => {
            let bytes: Vec<_> = bytes.iter().map(|&byte| byte as u8).collect();
            AtomicArray::from_bytes(&bytes, byte_order(*big)).map_err(steps::name_of)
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
        FileError::Size(error) => steps::name_of(error),
        error => steps::name_of(error),
    }
}

fn to_file<T: Number>(array: &mut AtomicArray<T>, number: u64) -> Reply {
    let file = AtomicArray::open(path(number), array.size()).map_err(file_error)?;
    file.merge(array, Operation::Add).unwrap();
    *array = file;
    Ok(String::new())
}

fn step(arrays: &mut Vec<Array>, line: &str) -> Reply {
    let (name, arguments) = parse(line);
    let unsigned = || create(name, &arguments).map(Array::Unsigned);
    let signed = || create(name, &arguments).map(Array::Signed);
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
        ("to_file", [.., current]) => {
            return either!(current, array => to_file(array, arguments[0]));
        }
        ("merge", [Array::Signed(source), Array::Signed(array)]) => {
            return steps::merge(array, source, arguments[0]);
        }
        ("merge", [Array::Unsigned(source), Array::Unsigned(array)]) => {
            return steps::merge(array, source, arguments[0]);
        }
        // Rust's types rule this out, so the call cannot be written.
        ("merge", [source, array]) => {
            let is_same_size =
                either!(source, source => source.size()) == either!(array, array => array.size());
            return Err(if is_same_size {
                "signedness_mismatch"
            } else {
                "size_mismatch"
            }
            .into());
        }
        (_, [.., current]) => return either!(current, array => perform(array, name, &arguments)),
        _ => panic!("there is no array for {line}"),
    };
    arrays.push(created?);
    arrays.drain(..arrays.len().saturating_sub(2));
    Ok(String::new())
}

fn text(reply: Reply) -> String {
    reply.map_or_else(
        |error| format!("error {error}"),
        |numbers| format!("ok{numbers}"),
    )
}

fn run_threads(array: &Array, scripts: Vec<Vec<String>>) {
    let clock = AtomicU64::new(0);
    let timed = |line: &String| {
        let (name, arguments) = parse(line);
        let start = clock.fetch_add(1, SeqCst);
        let reply = either!(array, array => perform(array, name, &arguments));
        format!("{start} {} {}\n", clock.fetch_add(1, SeqCst), text(reply))
    };
    thread::scope(|scope| {
        let spawn =
            |script: Vec<_>| scope.spawn(move || script.iter().map(timed).collect::<String>());
        let threads: Vec<_> = scripts.into_iter().map(spawn).collect();
        threads
            .into_iter()
            .for_each(|thread| print!("{}", thread.join().unwrap()));
    });
}

fn main() {
    let (mut arrays, mut scripts) = (Vec::new(), Vec::<Vec<String>>::new());
    for line in io::stdin().lines().map(Result::unwrap) {
        if let Some((thread, line)) = line
            .strip_prefix("thread ")
            .and_then(|rest| rest.split_once(' '))
        {
            let thread: usize = thread.parse().unwrap();
            scripts.resize(scripts.len().max(thread + 1), Vec::new());
            scripts[thread].push(line.to_owned());
        } else if line == "run" {
            run_threads(arrays.last().unwrap(), std::mem::take(&mut scripts));
        } else {
            println!("{}", text(step(&mut arrays, &line)));
        }
    }
}
