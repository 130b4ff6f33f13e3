// A program that uses every structure and opens no file, for the bundlers to read.

import { tour } from "../structures/support.mjs";
import { array, ok, worker } from "../support.mjs";

tour();
ok(worker.attach(ok(worker.share(array.new_signed(1)))));
console.log("toured");
