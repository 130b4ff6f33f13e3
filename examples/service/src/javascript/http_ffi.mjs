// Node's side of http.gleam. Nothing here knows of limits or metrics: the workers share
// those because each worker opens the same files.

import { Buffer } from "node:buffer";
import cluster from "node:cluster";
import { createServer } from "node:http";
import process from "node:process";
import {
  Request$Request,
  Response$Response$body,
  Response$Response$headers,
  Response$Response$status,
} from "../http.mjs";

/** @import { IncomingMessage, ServerResponse } from "node:http" */
/** @import { Request$, Response$ } from "../http.mjs" */

const WORKERS = 4;

/**
 * The primary process answers no request, but it keeps the handler too. The handler refers to
 * the open files, so the transient registry lives on even if all the workers die at once.
 * @type {(request: Request$) => Response$}
 */
let handle;

/**
 * Listens on the loopback address, or starts the workers that will.
 * @param {number} port
 * @param {boolean} withWorkers
 * @param {(request: Request$) => Response$} handler
 * @returns {void}
 */
export function serve(port, withWorkers, handler) {
  handle = handler;
  if (withWorkers && cluster.isPrimary) {
    // The workers accept their own connections, so none is handed to a worker that has just died.
    cluster.schedulingPolicy = cluster.SCHED_NONE;
    for (let started = 0; started < WORKERS; started++) startWorker();
  } else {
    createServer(answer).listen(port, "127.0.0.1");
  }
}

/**
 * Tells whether a primary process started this one.
 * @returns {boolean}
 */
export function is_worker() {
  return cluster.isWorker;
}

/**
 * Starts a worker, and replaces it when it dies. A dead worker leaves no lock to clean up.
 * If a worker fails before it listens, its replacement would fail too, so the service stops.
 * @returns {void}
 */
function startWorker() {
  const worker = cluster.fork();
  let hasListened = false;
  worker.once("listening", () => {
    hasListened = true;
  });
  worker.once("exit", (_status, signal) => {
    if (hasListened || signal) startWorker();
    else process.exit(1);
  });
}

/**
 * Passes one request to the Gleam handler, and sends its response.
 * @param {IncomingMessage} incoming
 * @param {ServerResponse} outgoing
 * @returns {void}
 */
function answer(incoming, outgoing) {
  // Node reads a header as Latin-1. Reading it as UTF-8 gives the key that the other servers see.
  const header = incoming.headersDistinct["x-api-key"]?.at(-1) ?? "";
  const key = Buffer.from(header, "latin1").toString("utf8");
  const address = incoming.socket.remoteAddress ?? "";
  const response = handle(Request$Request(incoming.url ?? "/", address, key));

  outgoing.statusCode = Response$Response$status(response);
  for (const [name, value] of Response$Response$headers(response)) outgoing.setHeader(name, value);
  outgoing.setHeader("connection", "close");
  outgoing.end(Response$Response$body(response));
}
