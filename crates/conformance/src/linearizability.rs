//! Decides whether a history could have happened one step at a time.
//!
//! This is Wing and Gong's search, remembering the states that it has ruled out.

use std::collections::HashSet;

use crate::model::Model;
use crate::step::Step;

/// A step that took effect at some instant between two readings of a shared clock.
#[derive(Clone, Debug)]
pub struct Event {
    pub step: Step,
    pub reply: String,
    pub start: i64,
    pub end: i64,
}

/// Whether some order of at most 64 `events` respects the clock and gets the same
/// replies from `model`.
pub fn is_linearizable(model: &Model, events: &[Event]) -> bool {
    assert!((1..=64).contains(&events.len()));
    search(
        model,
        events,
        u64::MAX >> (64 - events.len()),
        &mut HashSet::new(),
    )
}

fn search(
    model: &Model,
    events: &[Event],
    pending: u64,
    ruled_out: &mut HashSet<(u64, Model)>,
) -> bool {
    let candidates = || {
        events
            .iter()
            .enumerate()
            .filter(|(number, _)| pending >> number & 1 == 1)
    };
    let Some(first_end) = candidates().map(|(_, event)| event.end).min() else {
        return true;
    };
    ruled_out.insert((pending, model.clone()))
        && candidates()
            .filter(|(_, event)| event.start <= first_end)
            .any(|(number, event)| {
                let mut next = model.clone();
                next.reply(&event.step) == event.reply
                    && search(&next, events, pending ^ 1 << number, ruled_out)
            })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(events: &[(&str, &str, i64, i64)]) -> bool {
        let mut model = Model::new(false);
        model.reply(&Step::parse("new 1 0"));
        let event = |&(step, reply, start, end): &(&str, &str, _, _)| Event {
            step: Step::parse(step),
            reply: reply.to_owned(),
            start,
            end,
        };
        is_linearizable(&model, &events.iter().map(event).collect::<Vec<_>>())
    }

    #[test]
    fn overlapping_steps_may_take_either_order() {
        assert!(check(&[
            ("fetch_add 0 1", "ok 1", 0, 3),
            ("fetch_add 0 1", "ok 0", 1, 2)
        ]));
    }

    #[test]
    fn a_lost_update_is_caught() {
        assert!(!check(&[
            ("fetch_add 0 1", "ok 0", 0, 3),
            ("fetch_add 0 1", "ok 0", 1, 2)
        ]));
    }

    #[test]
    fn a_stale_read_is_caught() {
        assert!(!check(&[("set 0 1", "ok", 0, 1), ("get 0", "ok 0", 2, 3)]));
    }
}
