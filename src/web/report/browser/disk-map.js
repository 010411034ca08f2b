// Pointing at a sector shows its details. Pointing at a file or a role, in the map or beside it, picks out its sectors.

import { find } from "./common.js";

const GAP = 14;
const map = find("#map", HTMLElement);
const details = find("#sector-details", HTMLElement);
const cells = [...map.querySelectorAll("i")];
const sectorsPerTrack = cells.length / map.querySelectorAll("b").length;

/** @type {(selector: string | undefined) => void} */
function pickOut(selector) {
  for (const cell of map.querySelectorAll(".picked")) cell.classList.remove("picked");
  if (selector) for (const cell of map.querySelectorAll(selector)) cell.classList.add("picked");
  map.classList.toggle("veiled", selector !== undefined);
}

/** @type {(tag: string, text: string | null | undefined, className?: string) => void} */
function addLine(tag, textContent, className = "") {
  if (textContent) details.append(Object.assign(document.createElement(tag), { textContent, className }));
}

/** @type {(cell: HTMLElement) => void} */
function showDetails(cell) {
  const sector = cells.indexOf(cell);
  const { role, owner, problem } = cell.dataset;
  details.replaceChildren();
  addLine(
    "small",
    `Sector ${sector}: track ${Math.floor(sector / sectorsPerTrack)}, position ${sector % sectorsPerTrack}`,
  );
  addLine("strong", document.querySelector(`#owners [data-owner="${owner}"] .name`)?.textContent, "name");
  addLine("span", `${role}: ${find(`#roles [data-role="${role}"]`, HTMLElement).title}`);
  addLine("em", problem && `Problem: ${problem}`, "name");
  details.hidden = false;

  const { left, top, bottom } = cell.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = details;
  const fitsBelow = bottom + GAP + offsetHeight < innerHeight;
  details.style.left = `${scrollX + Math.min(left, document.documentElement.clientWidth - offsetWidth - GAP)}px`;
  details.style.top = `${scrollY + (fitsBelow ? bottom + GAP : Math.max(0, top - GAP - offsetHeight))}px`;
}

/** @type {(event: Event) => void} */
function point({ target }) {
  const item = target instanceof Element ? target.closest("[data-role], [data-owner]") : null;
  details.hidden = true;
  if (!(item instanceof HTMLElement)) return pickOut(undefined);
  const { role, owner } = item.dataset;
  const isCell = map.contains(item);
  if (isCell) showDetails(item);
  if (owner) pickOut(`[data-owner="${owner}"]`);
  else pickOut(isCell ? undefined : `[data-role="${role}"]`);
}

for (const type of ["pointerover", "focusin"]) document.addEventListener(type, point);
