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

/** A longer list would be of no use, and slow to draw. */
const MOST_OWNERS = 2000;

export function isPicked(use: SectorUse, { role, path }: Pick): boolean {
  return role ? use.role === role : use.path !== undefined && use.path === path;
}

interface Props {
  readonly sectors: readonly SectorUse[];
  readonly onPick: (pick: Pick | undefined) => void;
  /** Told the first sector of what is clicked. */
  readonly onFind: (sector: number) => void;
}

export function DiskLegend({ sectors, onPick, onFind }: Props): VNode {
  const item = (pick: Pick, children: ComponentChildren, isFirst: boolean = false): VNode => (
    <li key={pick.path ?? pick.role}>
      <button
        type="button"
        tabIndex={isFirst ? 0 : -1}
        title={pick.role && ROLES[pick.role].meaning}
        onPointerEnter={() => onPick(pick)}
        onFocus={() => onPick(pick)}
        onPointerLeave={() => onPick(undefined)}
        onClick={() => onFind(sectors.findIndex((use) => isPicked(use, pick)))}
        onBlur={() => onPick(undefined)}
      >
        {children}
      </button>
    </li>
  );
  const { roles, owners } = useMemo(() => contentsOf(sectors), [sectors]);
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
          {roles.map((role, index) => item({ role }, [<Swatch key={role} use={{ role }} />, role], index === 0))}
        </ul>
        <h3>
          Files and directories <small>sectors</small>
        </h3>
        <ul id="owners">
          {largestOf(owners).map(({ path, role, count }) =>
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
        {owners.length > MOST_OWNERS && <p class="caveat">And {grouped(owners.length - MOST_OWNERS)} smaller ones.</p>}
      </div>
    ),
    [sectors],
  );
}

interface Owner {
  readonly path: string;
  role: SectorRole;
  count: number;
}

/** There may be a million sectors, but those that follow each other mostly share one object. */
function contentsOf(sectors: readonly SectorUse[]): { roles: SectorRole[]; owners: Owner[] } {
  const [roles, owners] = [new Set<SectorRole>(), new Map<string, Owner>()];
  let owner: Owner | undefined;
  sectors.forEach((use, sector) => {
    if (use !== sectors[sector - 1]) {
      const { role, path } = use;
      roles.add(role);
      owner = path === undefined ? undefined : (owners.get(path) ?? { path, role: "data", count: 0 });
      if (owner) owners.set(owner.path, owner);
      if (owner && role === "directory header") owner.role = role;
    }
    if (owner) owner.count++;
  });
  const order = Object.keys(ROLES);
  return { roles: [...roles].sort((a, b) => order.indexOf(a) - order.indexOf(b)), owners: [...owners.values()] };
}

/** In the order of their paths. */
function largestOf(owners: readonly Owner[]): Owner[] {
  const largest = owners.toSorted((a, b) => b.count - a.count).slice(0, MOST_OWNERS);
  return largest.sort((a, b) => (a.path < b.path ? -1 : 1));
}
