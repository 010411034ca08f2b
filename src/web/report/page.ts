// The report: one HTML page with its style, scripts and data inside it.

import { benchSection } from "./bench-section.ts";
import barChart from "./browser/bar-chart.js" with { type: "text" };
import common from "./browser/common.js" with { type: "text" };
import diskMap from "./browser/disk-map.js" with { type: "text" };
import headChart from "./browser/head-chart.js" with { type: "text" };
import style from "./browser/style.css" with { type: "text" };
import type { Comparison } from "./comparison.ts";
import type { DiskContents } from "./disk-contents.ts";
import { diskSection } from "./disk-section.ts";
import { headSection, type NamedPath } from "./head-section.ts";
import { Html, html } from "./html.ts";

/** The browser itself refuses to fetch anything. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

export interface Report {
  readonly disk: { readonly name: string; readonly contents: DiskContents };
  readonly trace: NamedPath | undefined;
  readonly comparison: Comparison;
  /** The source of Chart.js, which starts with its licence notice. */
  readonly chartLibrary: string;
}

export function pageOf({ disk, trace, comparison, chartLibrary }: Report): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>Nachos file system report</title>
<style>${new Html(style)}</style>
</head>
<body>
<header>
<h1>Nachos file system report</h1>
<nav><a href="#disk">Disk</a><a href="#head">Head</a><a href="#bench">Benchmarks</a></nav>
</header>
<main>
<noscript><p class="caveat">The charts need JavaScript.</p></noscript>
${diskSection(disk.name, disk.contents)}
${headSection(comparison.contrasts, trace)}
${benchSection(comparison)}
</main>
<footer>Made by <code>nachos report</code>. The charts are drawn by Chart.js, under the MIT License.</footer>
<script>${new Html(chartLibrary.replace(/^\/\/# sourceMappingURL=.*$/m, ""))}</script>
${[diskMap, headChart, barChart].map(moduleElement)}
</body>
</html>
`.markup;
}

/** A module inside a page has nowhere to import from, so common.js takes the place of the import. */
function moduleElement(source: string): Html {
  return html`<script type="module">${new Html(source.replace(/^import .*"\.\/common\.js";/m, () => common))}</script>\n`;
}
