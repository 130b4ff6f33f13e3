//! Visits every interleaving of some threads' atomic steps.
//!
//! A thread is a function of what it has read. To move it one step, it is run
//! again from its start with those answers, and the memory is copied just after
//! its first new step. It then runs on alone to its end, which shows that it
//! would finish if the others died there.
//!
//! Sampling schedules, as shuttle does, seldom finds a race between two scans
//! of sixteen cells, and a search that keeps no states never ends.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};

const MOST_STEPS_ALONE: usize = 1000;

#[derive(Default)]
struct Run {
    memory: Vec<u64>,
    /// Cells that some thread writes. The order of reading the others cannot matter.
    written: BTreeSet<usize>,
    answers: Vec<u64>,
    steps: usize,
    after_first_new_step: Option<(Vec<u64>, u64)>,
}

thread_local! {
    static RUN: RefCell<Run> = RefCell::default();
}

/// One atomic step: gives a cell's value, and replaces it if it is the first of `swap`.
pub fn step(index: usize, swap: Option<(u64, u64)>) -> u64 {
    RUN.with_borrow_mut(|run| {
        let old = run.memory[index];
        if swap.is_some() {
            run.written.insert(index);
        } else if !run.written.contains(&index) {
            return old;
        }
        run.steps += 1;
        assert!(run.steps < MOST_STEPS_ALONE, "a thread is blocked");
        if let Some(&answer) = run.answers.get(run.steps - 1) {
            return answer;
        }
        if let Some((expected, new)) = swap
            && old == expected
        {
            run.memory[index] = new;
        }
        if run.after_first_new_step.is_none() {
            run.after_first_new_step = Some((run.memory.clone(), old));
        }
        old
    })
}

fn replay<T>(memory: &[u64], answers: &[u64], work: impl FnOnce() -> T) -> T {
    RUN.with_borrow_mut(|run| {
        (run.memory, run.answers) = (memory.to_vec(), answers.to_vec());
        (run.steps, run.after_first_new_step) = (0, None);
    });
    work()
}

/// Runs `work` with no rival, and gives its result and the memory after it.
pub fn alone<T>(memory: &[u64], work: impl FnOnce() -> T) -> (T, Vec<u64>) {
    let result = replay(memory, &[], work);
    (result, RUN.with_borrow(|run| run.memory.clone()))
}

pub struct Explored<T> {
    /// The threads' results and the memory, for each way that they can end.
    pub endings: Vec<(Vec<T>, Vec<u64>)>,
    /// Every state that the memory passes through.
    pub memories: HashSet<Vec<u64>>,
}

/// Explores `threads` threads, each of which runs `work` with its number.
pub fn explore<T>(memory: &[u64], threads: usize, work: impl Fn(usize) -> T) -> Explored<T> {
    let written = || RUN.with_borrow(|run| run.written.len());
    RUN.take();
    'search: loop {
        let known = written();
        let (mut seen, mut endings) = (HashSet::new(), Vec::new());
        let mut pending = vec![(memory.to_vec(), vec![Vec::new(); threads])];
        while let Some((memory, answers)) = pending.pop() {
            let mut results = Vec::new();
            for thread in 0..threads {
                let result = replay(&memory, &answers[thread], || work(thread));
                if written() != known {
                    continue 'search;
                }
                match RUN.with_borrow_mut(|run| run.after_first_new_step.take()) {
                    None => results.push(result),
                    Some((memory, answer)) => {
                        let mut next = (memory, answers.clone());
                        next.1[thread].push(answer);
                        if seen.insert(next.clone()) {
                            pending.push(next);
                        }
                    }
                }
            }
            if results.len() == threads {
                endings.push((results, memory));
            }
        }
        assert!(!endings.is_empty());
        let memories = seen.into_iter().map(|(memory, _)| memory).collect();
        return Explored { endings, memories };
    }
}
