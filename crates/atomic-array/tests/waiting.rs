//! wait and notify between threads, on arrays in memory and in a file.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use atomic_array::{AtomicArray, WaitOutcome};

fn on_both(test: impl Fn(AtomicArray<u64>)) {
    test(AtomicArray::new(2).unwrap());
    let folder = tempfile::tempdir().unwrap();
    test(AtomicArray::open(folder.path().join("array"), 2).unwrap());
}

#[test]
fn notify_wakes_the_number_asked_for_oldest_first() {
    on_both(|array| {
        let (sender, woken) = mpsc::channel();
        for number in 0..150 {
            let sender = sender.clone();
            let report = move |outcome| sender.send((number, outcome)).unwrap();
            array.wait_async(0, 0, None, report).unwrap();
        }
        assert_eq!(array.notify_all(1), Ok(0));
        for batch in [0..1, 1..4, 4..140, 140..150] {
            assert_eq!(array.notify(0, batch.len()), Ok(batch.len()));
            let mut outcomes: Vec<_> = woken.iter().take(batch.len()).collect();
            outcomes.sort_by_key(|&(number, _)| number);
            assert!(
                outcomes
                    .into_iter()
                    .eq(batch.map(|number| (number, WaitOutcome::Woken)))
            );
        }
        assert_eq!(array.notify_all(0), Ok(0));
    });
}

#[test]
fn a_write_alone_wakes_nobody() {
    on_both(|array| {
        let (sender, outcome) = mpsc::channel();
        array
            .wait_async(0, 0, Some(Duration::from_millis(30)), move |ended| {
                sender.send(ended).unwrap()
            })
            .unwrap();
        array.set(0, 1).unwrap();
        assert_eq!(outcome.recv(), Ok(WaitOutcome::TimedOut));
        assert_eq!(array.notify_all(0), Ok(0));
    });
}

#[test]
fn a_timeout_racing_a_notify_is_counted_once() {
    on_both(|array| {
        thread::scope(|scope| {
            let waiter = scope.spawn(|| {
                let outcomes =
                    (0..5000).map(|round| array.wait(0, 0, Duration::from_micros(round % 3)));
                outcomes
                    .filter(|outcome| matches!(outcome, Ok(WaitOutcome::Woken)))
                    .count()
            });
            let mut counted = 0;
            while !waiter.is_finished() {
                counted += array.notify_all(0).unwrap();
            }
            assert_eq!(waiter.join().unwrap(), counted);
        });
    });
}

#[test]
fn a_timeout_beyond_the_clock_is_no_timeout() {
    on_both(|array| {
        thread::scope(|scope| {
            let waiter = scope.spawn(|| array.wait(0, 0, Duration::MAX).unwrap());
            while array.notify(0, 1) == Ok(0) {
                thread::yield_now();
            }
            assert_eq!(waiter.join().unwrap(), WaitOutcome::Woken);
        });
    });
}
