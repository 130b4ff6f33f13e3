// Starting each browser without a screen, on a port of the loopback address.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const url = (port) => `http://127.0.0.1:${port}/`;
const stdio = ["ignore", "ignore", "pipe"];

export const LAUNCHERS = {
  chromium(program, port, profile) {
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
      // Chromium refuses to run its sandbox as root.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ];
    return spawn(program, [...flags, url(port)], { stdio: [...stdio, "pipe", "pipe"] });
  },

  firefox(program, port, profile) {
    const settings = {
      "network.proxy.type": 1,
      "network.proxy.http": "127.0.0.1",
      "network.proxy.http_port": port,
      "network.proxy.ssl": "127.0.0.1",
      "network.proxy.ssl_port": port,
      "network.proxy.failover_direct": false,
      "network.proxy.allow_bypass": false,
      "network.dns.disabled": true,
      "network.trr.mode": 5,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "dom.max_script_run_time": 0,
    };
    const line = (setting) => `user_pref(${JSON.stringify(setting).slice(1, -1)});\n`;
    writeFileSync(join(profile, "user.js"), Object.entries(settings).map(line).join(""));
    const env = { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: "1" };
    const flags = ["--headless", "--no-remote", "--profile", profile];
    return spawn(program, [...flags, url(port)], { stdio, env });
  },

  /** WebKit has no headless mode. `program` runs a program of the unpacked packages. */
  async webkit(program, port, profile, mode) {
    const screen = spawn(program, ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-terminate"], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    const [display] = await Promise.race([once(screen.stdout, "data"), once(screen, "exit")]);
    const env = {
      ...process.env,
      HOME: profile,
      DISPLAY: `:${String(display).trim()}`,
      // This build has no SharedArrayBuffer otherwise, even on an isolated page.
      ...(mode === "isolated" && { JSC_useSharedArrayBuffer: "1" }),
      WEBKIT_DISABLE_COMPOSITING_MODE: "1",
      NO_AT_BRIDGE: "1",
    };
    return spawn(program, ["MiniBrowser", url(port)], { stdio, env }).on("exit", () =>
      screen.kill(),
    );
  },
};
