//! Visits every interleaving of some threads' atomic steps.
//!
//! A thread is a function of what it has read. To move it one step, it is run
//! again from its start with those answers, and the memory is copied just after
//! its first new step. It then runs on alone to its end, which shows that it
//! would finish if the others died there.
//!
//! Three threads have too many, so for them it visits those with few preemptions, as CHESS does.
//!
//! Sampling schedules, as shuttle does, seldom finds a race between two scans
//! of sixteen cells, and a search that keeps no states never ends.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet, VecDeque};

const MOST_STEPS_ALONE: usize = 1000;
const MOST_PREEMPTIONS: usize = 2;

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

/// One atomic step: gives a cell's value, and replaces it with what `change` makes of it.
pub fn step(index: usize, change: Option<&dyn Fn(u64) -> u64>) -> u64 {
    RUN.with_borrow_mut(|run| {
        let old = run.memory[index];
        if change.is_some() {
            run.written.insert(index);
        } else if !run.written.contains(&index) {
            return old;
        }
        run.steps += 1;
        assert!(run.steps < MOST_STEPS_ALONE, "a thread is blocked");
        if let Some(&answer) = run.answers.get(run.steps - 1) {
            return answer;
        }
        if let Some(change) = change {
            run.memory[index] = change(old);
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

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    memory: Vec<u64>,
    /// What each thread has read.
    answers: Vec<Vec<u64>>,
    /// The thread that moved last, where preemptions are counted.
    running: Option<usize>,
}

/// Explores `threads` threads, each of which runs `work` with its number.
pub fn explore<T>(memory: &[u64], threads: usize, work: impl Fn(usize) -> T) -> Explored<T> {
    explore_with(
        (threads > 2).then_some(MOST_PREEMPTIONS),
        memory,
        threads,
        work,
    )
}

/// Works like [`explore`], with this bound on preemptions, or with no bound.
pub fn explore_with<T>(
    bound: Option<usize>,
    memory: &[u64],
    threads: usize,
    work: impl Fn(usize) -> T,
) -> Explored<T> {
    let written = || RUN.with_borrow(|run| run.written.len());
    RUN.take();
    'search: loop {
        let known = written();
        let (mut seen, mut endings) = (HashSet::new(), Vec::new());
        let start = State {
            memory: memory.to_vec(),
            answers: vec![Vec::new(); threads],
            running: None,
        };
        // In order of preemptions, so a state is first met with its fewest.
        let mut pending = VecDeque::from([(start, 0)]);
        while let Some((state, preemptions)) = pending.pop_front() {
            if !seen.insert(state.clone()) {
                continue;
            }
            let (mut results, mut moves) = (Vec::new(), Vec::new());
            for thread in 0..threads {
                let result = replay(&state.memory, &state.answers[thread], || work(thread));
                if written() != known {
                    continue 'search;
                }
                match RUN.with_borrow_mut(|run| run.after_first_new_step.take()) {
                    None => results.push(result),
                    Some((memory, answer)) => moves.push((thread, memory, answer)),
                }
            }
            let could_go_on = moves.iter().any(|step| Some(step.0) == state.running);
            for (thread, memory, answer) in moves {
                let mut next = State {
                    memory,
                    answers: state.answers.clone(),
                    running: bound.and(Some(thread)),
                };
                next.answers[thread].push(answer);
                if !could_go_on || next.running == state.running {
                    pending.push_front((next, preemptions));
                } else if Some(preemptions) < bound {
                    pending.push_back((next, preemptions + 1));
                }
            }
            if results.len() == threads {
                endings.push((results, state.memory));
            }
        }
        assert!(!endings.is_empty());
        let memories = seen.into_iter().map(|state| state.memory).collect();
        return Explored { endings, memories };
    }
}
