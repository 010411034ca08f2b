// The roles and the files of a disk. Pointing at one picks out its sectors on the map.

import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { SectorRole, SectorUse } from "../../offline/check/checker.ts";
import { Name, ROLES, Swatch } from "./roles.tsx";
import { grouped } from "./text.ts";

const LONGEST_PATH = 80;

export interface Pick {
  readonly role?: SectorRole | undefined;
  readonly path?: string | undefined;
}

interface Props {
  readonly sectors: readonly SectorUse[];
  readonly onPick: (pick: Pick | undefined) => void;
}

export function DiskLegend({ sectors, onPick }: Props): VNode {
  const item = (pick: Pick, children: ComponentChildren): VNode => (
    <li key={pick.path ?? pick.role}>
      <button
        type="button"
        title={pick.role && ROLES[pick.role].meaning}
        onPointerEnter={() => onPick(pick)}
        onFocus={() => onPick(pick)}
        onPointerLeave={() => onPick(undefined)}
        onBlur={() => onPick(undefined)}
      >
        {children}
      </button>
    </li>
  );
  return useMemo(
    () => (
      <aside class="legend">
        <h3>Roles</h3>
        <ul id="roles">
          {rolesIn(sectors).map((role) => item({ role }, [<Swatch key={role} use={{ role }} />, role]))}
        </ul>
        <h3>
          Files and directories <small>sectors</small>
        </h3>
        <ul id="owners">
          {ownersIn(sectors).map(({ path, role, count }) =>
            item(
              { path },
              <>
                <Swatch use={{ role, path }} />
                <span class="path">
                  <Name>{tailOf(path)}</Name>
                </span>
                <small>{grouped(count)}</small>
              </>,
            ),
          )}
        </ul>
      </aside>
    ),
    [sectors],
  );
}

/** Thousands of very deep paths would take the browser many seconds to lay out. */
function tailOf(path: string): string {
  return path.length > LONGEST_PATH ? `…${path.slice(-LONGEST_PATH)}`.toWellFormed() : path;
}

function rolesIn(sectors: readonly SectorUse[]): SectorRole[] {
  const order = Object.keys(ROLES);
  return [...new Set(sectors.map(({ role }) => role))].sort((a, b) => order.indexOf(a) - order.indexOf(b));
}

function ownersIn(sectors: readonly SectorUse[]): { path: string; role: SectorRole; count: number }[] {
  const owners = new Map<string, { path: string; role: SectorRole; count: number }>();
  for (const { role, path } of sectors) {
    if (path === undefined) continue;
    const owner = owners.get(path) ?? { path, role: "data", count: 0 };
    if (role === "directory header") owner.role = role;
    owner.count++;
    owners.set(path, owner);
  }
  return [...owners.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
