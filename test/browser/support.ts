import { afterAll, afterEach, beforeAll, expect } from "bun:test";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { launchChromium } from "../../scripts/chromium.ts";
import { runBinary } from "../support/binary.ts";

/** Starts Chromium for a file of tests. A test fails if its page logs anything, throws, or makes any request. */
export function inChromium() {
  const scratch = mkdtempSync(join(tmpdir(), "nachos-page-"));
  const incidents = [];
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(incidents.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  /** Has the binary write a page, from `inputs` such as {disk: bytes}, and returns its URL. */
  async function write(command, inputs = {}) {
    const cwd = mkdtempSync(join(scratch, "run-"));
    for (const [name, contents] of Object.entries(inputs)) writeFileSync(join(cwd, name), contents);
    const options = Object.keys(inputs).flatMap((name) => [`--${name}`, name]);
    expect(await runBinary([command, ...options], { cwd })).toMatchObject({ code: 0, stderr: "" });
    return pathToFileURL(join(cwd, `${command}.html`)).href;
  }

  return {
    incidents,
    scratch,
    report: (inputs) => write("report", inputs),
    playground: (inputs) => write("playground", inputs),
    async open(url, width = 1200, colorScheme = "light") {
      const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true, colorScheme });
      page.on("request", (request) => url.startsWith(request.url()) || incidents.push(`request: ${request.url()}`));
      page.on("console", (message) => incidents.push(`console: ${message.text()}`));
      page.on("pageerror", (error) => incidents.push(`error: ${error.message}`));
      await page.goto(url);
      await page.waitForSelector("main");
      return page;
    },
  };
}

export const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
