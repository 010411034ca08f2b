import { afterAll, afterEach, beforeAll, expect } from "bun:test";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { runBinary } from "../support/binary.ts";

/** Without these Chromium goes to the network by itself. */
const FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run"],
  ...["--disable-background-networking", "--disable-component-update", "--disable-sync"],
];

/** Starts Chromium for a file of tests. A test fails if its page logs anything, throws, or makes any request. */
export function inChromium() {
  const scratch = mkdtempSync(join(tmpdir(), "nachos-report-"));
  const incidents = [];
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = process.env.CHROMIUM || Bun.which("chromium") || Bun.which("chromium-browser");
    if (!executablePath) throw new Error("chromium is not on the PATH; install it, or set $CHROMIUM");
    browser = await chromium.launch({ executablePath, args: FLAGS });
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(incidents.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  return {
    incidents,
    /** Has the binary write a report, from `inputs` such as {disk: bytes}, and returns its URL. */
    async report(inputs = {}) {
      const cwd = mkdtempSync(join(scratch, "run-"));
      for (const [name, contents] of Object.entries(inputs)) writeFileSync(join(cwd, name), contents);
      const options = Object.keys(inputs).flatMap((name) => [`--${name}`, name]);
      expect(await runBinary(["report", ...options], { cwd })).toMatchObject({ code: 0, stderr: "" });
      return pathToFileURL(join(cwd, "report.html")).href;
    },
    async open(url, width = 1200) {
      const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
      page.on("request", (request) => request.url() === url || incidents.push(`request: ${request.url()}`));
      page.on("console", (message) => incidents.push(`console: ${message.text()}`));
      page.on("pageerror", (error) => incidents.push(`error: ${error.message}`));
      await page.goto(url);
      return page;
    },
  };
}
