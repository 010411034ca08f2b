// The roles and the files of a disk. Pointing at one picks out its sectors on the map. However many files there are,
// it is one stop for Tab, and the arrow keys move within it.

import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { SectorRole, SectorUse } from "../../offline/check/checker.ts";
import { moveFocus } from "./move-focus.ts";
import { Name, ROLES, Swatch } from "./roles.tsx";
import { grouped, legible } from "./text.ts";

export interface Pick {
  readonly role?: SectorRole | undefined;
  readonly path?: string | undefined;
}

interface Props {
  readonly sectors: readonly SectorUse[];
  readonly onPick: (pick: Pick | undefined) => void;
}

export function DiskLegend({ sectors, onPick }: Props): VNode {
  const item = (pick: Pick, children: ComponentChildren, isFirst: boolean = false): VNode => (
    <li key={pick.path ?? pick.role}>
      <button
        type="button"
        tabIndex={isFirst ? 0 : -1}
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
      <div
        class="legend"
        role="toolbar"
        aria-label="Legend"
        onKeyDown={(event) => moveFocus(event, event.currentTarget)}
      >
        <h3>Roles</h3>
        <ul id="roles">
          {rolesIn(sectors).map((role, index) =>
            item({ role }, [<Swatch key={role} use={{ role }} />, role], index === 0),
          )}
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
                <span class="path" title={legible(path)}>
                  <Name>{path}</Name>
                </span>
                <small>{grouped(count)}</small>
              </>,
            ),
          )}
        </ul>
      </div>
    ),
    [sectors],
  );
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
