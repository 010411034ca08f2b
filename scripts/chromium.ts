import { type Browser, chromium } from "playwright-core";

/** Without these Chromium goes to the network by itself. */
const FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run"],
  ...["--disable-background-networking", "--disable-component-update", "--disable-sync"],
];

export function launchChromium(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM || Bun.which("chromium") || Bun.which("chromium-browser");
  if (!executablePath) throw new Error("chromium is not on the PATH; install it, or set $CHROMIUM");
  return chromium.launch({ executablePath, args: FLAGS });
}
