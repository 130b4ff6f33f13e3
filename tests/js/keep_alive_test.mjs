// A program whose only pending work is a wait. It must stay to print, then exit.

import { array, ok } from "./support.mjs";

ok(
  array.wait_async(array.new_signed(1), 0, 0, 200, (outcome) => {
    if (array.WaitOutcome$isTimedOut(outcome))
      console.log("ok a pending wait keeps the program alive");
  }),
);
