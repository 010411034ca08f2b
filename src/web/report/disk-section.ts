// The disk as a grid: a row for each track and a cell for each sector. browser/disk-map.js adds the hovering.

import { SECTOR_SIZE, SECTORS_PER_TRACK, STANDARD_TRACKS } from "../../hal/disk-timing.ts";
import type { Problem, SectorRole, SectorUse } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { DiskContents } from "./disk-contents.ts";
import { grouped, type Html, html, quantity } from "./html.ts";

/** The letters are those of `nachos -D`. The style sheet colours each kind. */
const ROLES: Readonly<Record<SectorRole, { letter: string; kind: string; meaning: string }>> = {
  superblock: { letter: "S", kind: "system", meaning: "Says how the disk is laid out." },
  "commit record": { letter: "C", kind: "system", meaning: "Writing it makes a group of changes take effect." },
  "free map": { letter: "M", kind: "system", meaning: "One bit for each sector: in use, or free." },
  log: { letter: "L", kind: "log", meaning: "Changes wait here until they are committed." },
  "directory header": { letter: "D", kind: "directory", meaning: "Leads to the entries of a directory." },
  "directory node": { letter: "d", kind: "directory", meaning: "Names, each with the place of its header." },
  "long name": { letter: "n", kind: "directory", meaning: "A name that does not fit in its entry." },
  "file header": { letter: "F", kind: "header", meaning: "A file's length, and where its data lies." },
  index: { letter: "i", kind: "header", meaning: "Extents that do not fit in the header." },
  data: { letter: "", kind: "data", meaning: `Up to ${SECTOR_SIZE} bytes of a file.` },
  orphan: { letter: "o", kind: "stray", meaning: "Part of a removed file. The next mount frees it." },
  damaged: { letter: "!", kind: "damaged", meaning: "It should hold metadata, and fails its checksum." },
  leaked: { letter: "?", kind: "stray", meaning: "Marked as in use, but nothing leads to it." },
  free: { letter: "", kind: "free", meaning: "Not in use." },
};

/** Steps of this many degrees keep neighbours far apart in hue. */
const GOLDEN_ANGLE = 137.5;
const MOST_PROBLEMS_LISTED = 200;
const LONGEST_TEXT = 600;

/** A file or directory. */
interface Owner {
  readonly id: number;
  readonly path: string;
  readonly hue: number;
  isDirectory: boolean;
  sectors: number;
}

export function diskSection(name: string, contents: DiskContents): Html {
  const { sectors, problems, files, directories, freeSectors, format } = contents;
  const owners = ownersOf(sectors);
  const problemsAt = Map.groupBy(problems, ({ sector }) => sector);
  const cells = sectors.map(({ role, path }, sector) =>
    cell(role, path === undefined ? undefined : owners.get(path), problemsAt.get(sector)),
  );
  const tracks = inGroupsOf(SECTORS_PER_TRACK, cells).map((row, track) => html`<div><b>${track}</b>${row}</div>\n`);
  const blocks = inGroupsOf(STANDARD_TRACKS, tracks).map((block) => html`<div class="tracks">${block}</div>`);
  return html`<section id="disk">
<h2>The disk</h2>
<p><strong class="name">${legible(name)}</strong>: ${quantity(tracks.length, "track")}, ${format};
${quantity(files, "file")}, ${quantity(directories, "directory", "directories")},
${grouped(freeSectors)} of ${grouped(sectors.length)} sectors free.
Each row is a track and each square a sector, in the colour of its file. Point at one to see what it holds.</p>
${problemList(problems)}
<div class="card disk">
<div id="map" class="${blocks.length > 1 ? "large" : ""}" role="img" aria-label="Tracks and sectors">${blocks}</div>
<aside>
<h3>Roles</h3>
<ul id="roles">${roleItems(sectors)}</ul>
<h3>Files and directories <small>sectors</small></h3>
<ul id="owners">${[...owners.values()].sort((a, b) => (a.path < b.path ? -1 : 1)).map(ownerItem)}</ul>
</aside>
</div>
<div id="sector-details" role="tooltip" hidden></div>
</section>`;
}

function ownersOf(sectors: readonly SectorUse[]): Map<string, Owner> {
  const owners = new Map<string, Owner>();
  for (const { role, path } of sectors) {
    if (path === undefined) continue;
    const hue = Math.round(owners.size * GOLDEN_ANGLE) % 360;
    const owner = owners.getOrInsert(path, { id: owners.size, path, hue, isDirectory: false, sectors: 0 });
    owner.isDirectory ||= role === "directory header";
    owner.sectors++;
  }
  return owners;
}

function cell(role: SectorRole, owner?: Owner, problems?: readonly Problem[]): Html {
  const { kind, letter } = ROLES[role];
  const belonging = owner ? html` data-owner="${owner.id}" style="--hue:${owner.hue}"` : "";
  const problem = problems ? html` data-problem="${legible(problems.map(({ message }) => message).join("; "))}"` : "";
  return html`<i class="${kind}" data-role="${role}"${belonging}${problem}>${letter}</i>`;
}

function roleItems(sectors: readonly SectorUse[]): Html[] {
  const present = new Set<string>(sectors.map(({ role }) => role));
  return Object.entries(ROLES)
    .filter(([role]) => present.has(role))
    .map(
      ([role, { kind, letter, meaning }]) =>
        html`<li data-role="${role}" title="${meaning}" tabindex="0"><i class="${kind}">${letter}</i>${role}</li>`,
    );
}

function ownerItem({ id, path, hue, isDirectory, sectors }: Owner): Html {
  return html`<li data-owner="${id}" tabindex="0"><i class="${isDirectory ? "directory" : "data"}" style="--hue:${hue}"></i>
<span class="name">${legible(path)}</span><small>${grouped(sectors)}</small></li>`;
}

function problemList(problems: readonly Problem[]): Html {
  if (problems.length === 0) return html``;
  const listed = problems.slice(0, MOST_PROBLEMS_LISTED);
  const rest = problems.length - listed.length;
  return html`<div id="problems" class="card">
<h3>${quantity(problems.length, "problem")}, ringed in red below. <code>nachos fsck --repair</code> mends the disk.</h3>
<ul>${listed.map((problem) => html`<li class="name">${legible(describeProblem(problem))}</li>`)}
${rest > 0 ? html`<li>and ${grouped(rest)} more, which <code>nachos fsck</code> lists</li>` : ""}</ul>
</div>`;
}

/** Shows the characters that are invisible or reorder text, and cuts the middle out of a very deep path. */
function legible(text: string): string {
  const half = LONGEST_TEXT / 2;
  const short = text.length > LONGEST_TEXT ? `${text.slice(0, half)}…${text.slice(-half)}`.toWellFormed() : text;
  return short.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (hidden) => `\\u{${hidden.charCodeAt(0).toString(16)}}`);
}

function inGroupsOf<T>(size: number, items: readonly T[]): T[][] {
  return [...Map.groupBy(items, (_, index) => Math.floor(index / size)).values()];
}
