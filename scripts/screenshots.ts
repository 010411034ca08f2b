// Takes the pictures of the two pages in docs/.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { launchChromium } from "./chromium.ts";

const PROJECT = join(import.meta.dir, "..");
const SCRIPT = [
  "mkdir docs music",
  "fill docs/cv 11000",
  "fill music/song 19000",
  "fill readme 2500",
  "tree",
  'together "read docs/cv" "fill film 24000"',
];

const scratch = mkdtempSync(join(tmpdir(), "nachos-screenshots-"));
const browser = await launchChromium();

async function shoot(
  command: string,
  width: number,
  height: number,
  pose: (page: Page) => Promise<void>,
): Promise<void> {
  const file = join(scratch, `${command}.html`);
  await Bun.$`${process.execPath} ${join(PROJECT, "src/cli/main.ts")} ${command} ${file}`.quiet();
  const page = await browser.newPage({ viewport: { width, height }, offline: true });
  await page.goto(pathToFileURL(file).href);
  await pose(page);
  await page.screenshot({ path: join(PROJECT, `docs/${command}.png`) });
}

try {
  await shoot("playground", 1600, 900, async (page) => {
    for (const line of SCRIPT) {
      await page.fill("#line", line);
      await page.keyboard.press("Enter");
    }
    await page.locator(".xterm-rows", { hasText: "24000: done" }).waitFor();
    await page.locator("main[aria-busy=false]").waitFor();
    const slider = page.getByLabel("Requests done");
    await slider.fill(String(Math.round(0.5 * Number(await slider.getAttribute("max")))));
    await slider.blur();
  });
  await shoot("report", 1100, 1590, (page) => page.locator("#map i").nth(300).hover());
} finally {
  await browser.close();
  rmSync(scratch, { recursive: true });
}
