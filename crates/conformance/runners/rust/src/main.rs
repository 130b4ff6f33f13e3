//! The Rust runner: reads steps, and runs them in turn or on threads.

mod arrays;
mod limiter;
mod loops;
mod metrics;
mod steps;
mod structures;
mod text;

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::{io, thread};

use atomic_array::AnyArray;

fn run_threads(array: &AnyArray, scripts: Vec<Vec<String>>) {
    let clock = AtomicU64::new(0);
    let timed = |line: &String| {
        let (name, arguments) = text::parse(line);
        let start = clock.fetch_add(1, SeqCst);
        let reply = arrays::perform(array, name, &arguments);
        format!(
            "{start} {} {}\n",
            clock.fetch_add(1, SeqCst),
            text::line(reply)
        )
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
            println!("{}", text::line(arrays::step(&mut arrays, &line)));
        }
    }
}
