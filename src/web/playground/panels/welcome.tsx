// What stands in the lesson's place in free play: commands to try, and the disks that were set aside.

import type { VNode } from "preact";
import { legible } from "../../drawing/text.ts";
import { SUGGESTIONS } from "../lessons/suggestions.ts";
import type { PanelProps } from "./props.ts";

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "short", timeStyle: "short" });

export function Welcome({ playground }: PanelProps): VNode {
  const { shelf, activity } = playground;
  return (
    <>
      <h2>A real file system, in this page</h2>
      <p>
        Run a command, step through what the disk did, and cut the power at any write. Or take one of the six lessons.
      </p>
      <div class="row">
        {SUGGESTIONS.map((lines) => (
          <button
            key={lines}
            type="button"
            class="button"
            // A running program would take the line for its input.
            disabled={activity === "reading"}
            onClick={() => playground.runLines(lines)}
          >
            <code>{lines.at(-1)}</code>
          </button>
        ))}
      </div>
      {shelf.disks.length > 0 && <SetAside playground={playground} />}
      {!shelf.canSave && <p class="caveat">This browser does not keep your disk. Download it before you leave.</p>}
    </>
  );
}

function SetAside({ playground }: PanelProps): VNode {
  const { disks } = playground.shelf;
  return (
    <div class="row set-aside">
      <select
        aria-label="Disks set aside"
        value=""
        onChange={({ currentTarget }) => {
          const kept = disks.find(({ id }) => id === currentTarget.value);
          if (kept) void playground.restoreDisk(kept);
        }}
      >
        <option value="">Disks set aside ({disks.length})</option>
        {disks.map(({ id, name, reason, time }) => (
          <option key={id} value={id}>
            {legible(`${name}, ${reason}`)} ({WHEN.format(time)})
          </option>
        ))}
      </select>
      <button
        type="button"
        class="button"
        onClick={() => confirm("Delete the disks that were set aside, for good?") && playground.shelf.dropSetAside()}
      >
        Delete them
      </button>
    </div>
  );
}
