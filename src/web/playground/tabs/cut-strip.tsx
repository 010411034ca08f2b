// A button for each point at which the power can fail, with fsck's verdict on it. The commit point shows at a glance.

import type { VNode } from "preact";
import { useEffect, useMemo, useReducer } from "preact/hooks";
import type { DiskImage } from "../../../hal/image.ts";
import { type Findings, findingsOf, type Verdict, verdictOn } from "../../../lab/observe/power-cut.ts";
import { writeOnto } from "../../../lab/observe/recording.ts";
import { moveFocus } from "../../drawing/move-focus.ts";
import { quantity } from "../../drawing/text.ts";
import { breathe } from "../model/operator.ts";
import type { PanelProps } from "../panels/props.ts";

/** Of a long command, those around the present one: as many as fit on a line, by the digits of their numbers. */
const MOST_SHOWN = [17, 17, 15, 13, 11];

export const VERDICTS: Readonly<Record<Verdict, { readonly mark: string; readonly words: string }>> = {
  before: { mark: "○", words: "sound, as before" },
  between: { mark: "◐", words: "sound, partly done" },
  after: { mark: "✓", words: "sound, all done" },
  unclean: { mark: "?", words: "marked unclean" },
  damaged: { mark: "✕", words: "damaged" },
};

interface Props extends PanelProps {
  readonly before: Findings;
  readonly after: Findings;
  readonly writesDone: number;
}

export function CutStrip({ playground, before, after, writesDone }: Props): VNode {
  const { recording } = playground.bench;
  /** By the number of writes done. */
  const positions = useMemo(
    () => [0, ...recording.steps.flatMap(({ written }, index) => (written ? [index + 1] : []))],
    [recording],
  );
  const verdicts = useMemo(() => new Map<number, Verdict>(), [recording]);
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  const count = MOST_SHOWN[String(positions.length).length - 1] ?? 1;
  const first = Math.max(0, Math.min(writesDone - (count >> 1), positions.length - count));
  const shown = positions.slice(first, first + count);

  // Each verdict is a check of a whole disk, so they come one by one.
  useEffect(() => {
    const left = shown.filter((position) => !verdicts.has(position));
    async function judge(): Promise<void> {
      // One copy of the disk serves for them all, since a copy of a large one takes a while.
      let [done, disk]: [number, DiskImage | undefined] = [0, undefined];
      for (let position = left.shift(); position !== undefined; position = left.shift()) {
        disk = writeOnto(disk ?? recording.start.disk.clone(), recording.steps.slice(done, position));
        done = position;
        verdicts.set(position, verdictOn(findingsOf(disk), before, after));
        redraw();
        await breathe();
      }
    }
    void judge();
    return () => void left.splice(0);
  }, [recording, first]);

  return (
    <div class="cuts">
      <span>Power fails after write</span>
      <div
        role="toolbar"
        aria-label="Points at which the power fails"
        onKeyDown={(event) => moveFocus(event, event.currentTarget)}
      >
        {shown.map((position, index) => {
          const [writes, verdict] = [first + index, verdicts.get(position)];
          const { mark = "…", words = "being checked" } = verdict ? VERDICTS[verdict] : {};
          const label = `After ${quantity(writes, "write")}: ${words}`;
          return (
            <button
              key={writes}
              type="button"
              class={`verdict ${verdict}`}
              title={label}
              aria-label={label}
              aria-current={writes === writesDone}
              tabIndex={writes === writesDone ? 0 : -1}
              onClick={() => playground.show({ position })}
            >
              {writes} {mark}
            </button>
          );
        })}
      </div>
    </div>
  );
}
