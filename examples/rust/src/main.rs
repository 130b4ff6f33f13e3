//! Counts the bytes of a file into one array that all threads share.
//! Prints the engine, the milliseconds taken, and the 256 counts.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, thread};

use atomic_array::AtomicArray;

const WORKERS: usize = 4;

fn main() -> Result<(), Box<dyn Error>> {
    let started = Instant::now();
    let bytes = fs::read(env::args_os().nth(1).ok_or("usage: count-bytes FILE")?)?;
    let counts = AtomicArray::<u64>::new(256)?;
    thread::scope(|scope| {
        for part in bytes.chunks(bytes.len() / WORKERS + 1) {
            let count = |&byte: &u8| counts.add(byte.into(), 1).expect("every byte has a cell");
            scope.spawn(move || part.iter().for_each(count));
        }
    });
    let counts: String = counts.values().map(|count| format!(" {count}")).collect();
    println!("native {}{counts}", started.elapsed().as_millis());
    Ok(())
}
