// node keep_alive_test.mjs FAKE_TIMERS. A program whose only pending work is a wait
// must stay to print, then exit, though its timers are a test runner's fakes.

import { createRequire } from "node:module";
import process from "node:process";

const toFake = ["setTimeout", "clearTimeout", "setInterval", "clearInterval"];
const clock = createRequire(import.meta.url)(process.argv[2]).install({ toFake });
const { array, ok, same } = await import("./support.mjs");

ok(
  array.wait_async(array.new_signed(1), 0, 0, 100, (outcome) => {
    if (array.WaitOutcome$isTimedOut(outcome))
      console.log("ok a pending wait keeps the program alive, and is no timer");
  }),
);
same(clock.countTimers(), 0);
clock.runAll();
