// node chromium.mjs CHROMIUM isolated|plain FOLDER MODULE
//
// Serves FOLDER on the loopback address and imports MODULE in a headless page.
// The page's console.log and POST /output go to standard output, and GET /input
// reads standard input. It ends when the import does, with 1 if that failed.

import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { text } from "node:stream/consumers";

const [chromium, mode, folder, module] = process.argv.slice(2);
const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};
const PAGE = `<!doctype html><script type="module">
  let sent = Promise.resolve();
  const post = (path, body) => (sent = sent.then(() => fetch(path, { method: "POST", body })));
  console.log = (line) => post("/output", line + "\\n");
  import("/${module}").then(() => post("/exit", ""), (error) => post("/exit", String(error?.stack ?? error)));
</script>`;

const input = process.stdin.setEncoding("utf8")[Symbol.asyncIterator]();
let failure = "Chromium ended before the page did";

async function answer(request) {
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
  };
  response.writeHead(body === undefined ? 404 : 200, headers).end(body);
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));

const profile = mkdtempSync(join(tmpdir(), "atomic-array-chromium-"));
const flags = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  // Chromium exits when this pipe closes, so it cannot outlive this process.
  "--remote-debugging-pipe",
  `--user-data-dir=${profile}`,
  // It refuses to run its sandbox as root.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
const stdio = ["ignore", "ignore", "pipe", "pipe", "pipe"];
const browser = spawn(chromium, [...flags, `http://127.0.0.1:${server.address().port}/`], {
  stdio,
});
const log = text(browser.stderr);
browser.on("close", async () => {
  rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  if (failure) console.error(`${failure}\n${(await log).slice(-1500)}`);
  process.stdout.write("", () => process.exit(failure ? 1 : 0));
});
