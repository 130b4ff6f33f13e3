// The types of the Node-API addon's functions. bindings/node implements them.

/** @import { Exports } from "../wasm.mjs" */
/** @import { Exports as StructureExports } from "../structures/wasm.mjs" */

/**
 * An open file. The `handle` takes the place of a wasm address in every later call. A file has
 * one handle in the whole process, and each time that it is opened it must be closed once.
 * @typedef {{ handle: number, size: number, signed: number }} Opened
 */

/**
 * A failure. `error` names a Gleam variant, and `detail` is that variant's field.
 * @typedef {{ error: string, detail?: any, size?: number }} Failure
 */

/**
 * The functions that the addon has in addition to those of the two wasm modules.
 * @typedef {{
 *   connect(scratch: Uint8Array, refuse: () => void, checkpoint: () => void): void,
 *   connect_structures(page: Uint8Array, next: () => number, answer: (n: number) => void): void,
 *   file_share(handle: number): unknown,
 *   file_open(path: string, size: number, signed: number, permissions: number): Opened | Failure,
 *   file_open_existing(path: string): Opened | Failure,
 *   file_read(path: string): Opened | Failure,
 *   file_attach(handle: number, libraryId: unknown): Opened | Failure,
 *   file_flush(handle: number): Failure | undefined,
 *   file_close(handle: number): void,
 *   bloom_open_file(path: string, capacity: number, errorRate: number): Opened | Failure,
 *   histogram_open_file(path: string, digits: number): Opened | Failure,
 *   limiter_open_file(
 *     path: string, keys: number, limit: number, period: number, burst: number, given: number
 *   ): Opened | Failure,
 *   metrics_open_file(path: string, series: number): Opened | Failure,
 *   metrics_open_transient(path: string, series: number): Opened | Failure,
 *   wait_enqueue(
 *     base: number, size: number, signed: number, index: number, bits: bigint, woken: () => void
 *   ): number | Failure,
 *   wait_cancel(ticket: number): number,
 * }} FileExports
 */

/** @typedef {Exports & StructureExports & FileExports} Addon */

export {};
