// Each worker thread runs this file. `attach` turns the shared value back into the array.

import { workerData } from "node:worker_threads";
import { attach } from "../../../atomic_array/atomic_array/worker.mjs";
import { Result$Ok$0 } from "../../gleam.mjs";

const { shared, module, job, worker } = workerData;
const jobs = await import(`../../${module}.mjs`);
jobs[job](Result$Ok$0(attach(shared)), worker);
