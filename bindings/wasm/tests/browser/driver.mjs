// node driver.mjs chromium|firefox|webkit PROGRAM isolated|plain FOLDER MODULE
//
// Serves FOLDER on the loopback address and imports MODULE in a headless page.
// The page's console.log and POST /output go to standard output, and GET /input
// reads standard input. It ends when the import does, with 1 if that failed.
// A URL that ends in ?strict gets a Content Security Policy that forbids wasm.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";
import { LAUNCHERS } from "./launchers.mjs";

const [name, program, mode, folder, module] = process.argv.slice(2);
const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};
const PAGE = `<!doctype html><script type="module">
  let sent = Promise.resolve();
  const post = (path, body) => (sent = sent.then(() => fetch(path, { method: "POST", body })));
  console.log = (line) => post("/output", line + "\\n");
  import("/${module}").then(() => post("/exit", ""), (error) => post("/exit", error + "\\n" + error?.stack));
</script>`;

const input = process.stdin.setEncoding("utf8")[Symbol.asyncIterator]();
let failure = `${name} ended before the page did`;

async function answer(request) {
  // Firefox has this server as its proxy, so that it reaches no other.
  if (!request.url.startsWith("/")) return undefined;
  const path = new URL(request.url, "http://localhost").pathname;
  if (path === "/") return PAGE;
  if (path === "/input") return (await input.next()).value ?? "";
  if (path === "/output") {
    process.stdout.write(await text(request));
  } else if (path === "/exit") {
    failure = await text(request);
    browser.kill();
  } else {
    return readFileSync(join(folder, path));
  }
  return "";
}

const server = createServer(async (request, response) => {
  const type = request.url === "/" ? "text/html" : "text/javascript";
  const body = await answer(request).catch(() => undefined);
  const headers = {
    "Content-Type": type,
    "Cache-Control": "no-store",
    ...(mode === "isolated" && ISOLATION),
    ...(request.url.endsWith("?strict") && { "Content-Security-Policy": "script-src 'self'" }),
  };
  response.writeHead(body === undefined ? 404 : 200, headers).end(body);
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));

const profile = mkdtempSync(join(tmpdir(), `atomic-array-${name}-`));
const browser = await LAUNCHERS[name](program, server.address().port, profile, mode);
const log = text(browser.stderr);
browser.on("close", async () => {
  rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  if (failure) console.error(`${failure}\n${(await log).slice(-1500)}`);
  process.stdout.write("", () => process.exit(failure ? 1 : 0));
});
