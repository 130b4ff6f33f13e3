// Node's side of host.gleam.

import process from "node:process";
import { Result$Error, Result$Ok } from "../gleam.mjs";

/** @import { Result } from "../gleam.mjs" */

/**
 * Names this runtime.
 * @returns {string}
 */
export function runtime() {
  return "node";
}

/**
 * Reads an environment variable.
 * @param {string} name
 * @returns {Result<string, undefined>}
 */
export function setting(name) {
  const value = process.env[name];
  return value === undefined ? Result$Error(undefined) : Result$Ok(value);
}

/**
 * Reads a whole number that is written in decimal.
 * @param {string} text
 * @returns {Result<number, undefined>}
 */
export function parse(text) {
  return /^[-+]?\d+$/.test(text) ? Result$Ok(Number(text)) : Result$Error(undefined);
}

/**
 * Writes a number in decimal.
 * @param {number} number
 * @returns {string}
 */
export function digits(number) {
  return String(number);
}

/**
 * Writes a line to standard error.
 * @param {string} line
 * @returns {void}
 */
export function log(line) {
  console.error(line);
}
