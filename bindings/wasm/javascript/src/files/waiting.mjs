// Waiting on a cell in a file, where the notify may come from any process.

import { NOT_EQUAL, TIMED_OUT, WOKEN } from "engine";

/** @import { Waiting } from "../memory/arena.mjs" */
/** @import { Addon, Failure } from "./addon.mjs" */

/** The longest delay that `setTimeout` takes, about 25 days. It treats a longer one as 1 ms. */
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;

/**
 * Calls `expire` once `milliseconds` have passed. A timer may fire a little early, and has a
 * longest delay, so it is set again until the deadline has really come.
 * @param {number} milliseconds
 * @param {() => void} expire
 * @returns {() => void} a function that cancels the call
 */
function startTimer(milliseconds, expire) {
  const deadline = performance.now() + milliseconds;
  const delay = () => Math.min(Math.max(deadline - performance.now(), 0), MAX_TIMER_MILLISECONDS);
  const check = () => {
    if (delay() === 0) expire();
    else timer = setTimeout(check, Math.ceil(delay()));
  };
  let timer = setTimeout(check, Math.ceil(delay()));
  return () => clearTimeout(timer);
}

/**
 * How the arrays of an addon wait.
 * @param {Addon} addon
 * @returns {Waiting}
 */
export function fileWaiting(addon) {
  return {
    block({ base, size, signed }, index, bits, milliseconds) {
      /** @type {number | Failure} */
      const outcome = addon.wait(base, size, signed, index, bits, milliseconds);
      return typeof outcome === "number" ? outcome : /** @type {Failure} */ (outcome).detail;
    },

    enqueue({ base, size, signed }, index, bits, milliseconds, finish) {
      let cancelTimer = () => {};
      const ticket = addon.wait_enqueue(base, size, signed, index, bits, () => {
        cancelTimer();
        finish(WOKEN);
      });
      if (typeof ticket !== "number") return ticket.detail;
      if (ticket === 0) finish(NOT_EQUAL);
      // If a notify wins the race with the timer, the cancellation fails and the wait is woken.
      else
        cancelTimer = startTimer(
          milliseconds,
          () => addon.wait_cancel(ticket) && finish(TIMED_OUT),
        );
      return undefined;
    },
  };
}
