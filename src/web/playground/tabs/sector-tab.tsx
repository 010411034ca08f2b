// One sector's fields beside its bytes, as `nachos inspect` has them. Pointing at either picks out the other.

import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { ROOT_BLOCK } from "../../../fs/layout.ts";
import { decodeLatin1, toHex } from "../../../hal/bytes.ts";
import type { Field } from "../../../offline/inspect/fields.ts";
import { inspectSector } from "../../../offline/inspect/inspection.ts";
import { Name, ROLES } from "../../drawing/roles.tsx";
import { classes, grouped } from "../../drawing/text.ts";
import { ContentLabel } from "../panels/content-label.tsx";
import type { SceneProps } from "../panels/props.ts";

const BYTES_PER_ROW = 16;

export function SectorTab({ playground, scene }: SceneProps): VNode {
  const { disk, contents, sectors, step } = scene;
  const wanted = playground.sector ?? step?.sector ?? ROOT_BLOCK;
  const sector = wanted < sectors.length ? wanted : 0;
  const [isLatest, setLatest] = useState(true);
  const { track, position, block, notes, problems, fields, bytes } = inspectSector(disk, contents, sector, {
    latest: isLatest,
  });
  const use = sectors[sector] ?? { role: "free" };
  const [pointed, point] = useState<number>();
  const lit = fieldAt(fields, pointed);
  const heading = useRef<HTMLHeadingElement>(null);
  function follow(target: number): void {
    // The link is about to go, and the keyboard would lose its place with it.
    heading.current?.focus({ preventScroll: true });
    point(undefined);
    playground.show({ sector: target });
  }
  const link = (target: number | undefined): VNode | false =>
    target !== undefined && (
      <button type="button" class="link" onClick={() => follow(target)}>
        → sector {target}
      </button>
    );
  return (
    <>
      <h3 ref={heading} tabIndex={-1}>
        Sector {sector} <ContentLabel content={{ use, isInLog: false }} />
        <small>
          track {track}, position {position}, block {block}
        </small>
        {use.role !== "log" && notes.some(({ leadsTo }) => leadsTo !== undefined) && (
          <label>
            <input type="checkbox" checked={!isLatest} onChange={() => setLatest(!isLatest)} />{" "}
            <small>ignore the log</small>
          </label>
        )}
      </h3>
      <div class="scrolls">
        {problems.map((problem) => (
          <p key={problem} class="verdict damaged">
            ✕ <Name>{problem}</Name>
          </p>
        ))}
        {fields.length === 0 && (
          <p class="note">
            {use.role === "data" ? `${ROLES.data.meaning} It has no fields.` : "It holds no metadata."}
          </p>
        )}
        <table onPointerLeave={() => point(undefined)}>
          <tbody>
            {fields.map((field) => (
              <tr
                key={field.offset}
                aria-current={field === lit}
                onPointerEnter={() => point(field.offset)}
                onFocusIn={() => point(field.offset)}
              >
                <td class="number">
                  <small>{field.offset}</small>
                </td>
                <th>{field.name}</th>
                <td class="wide">
                  <Name>{typeof field.value === "number" ? grouped(field.value) : field.value}</Name>
                </td>
                <td>{link(field.leadsTo)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div>
        <Bytes bytes={bytes} fields={fields} lit={lit} onPoint={point} />
        {notes.map(({ text, leadsTo }) => (
          <p key={text} class="note">
            <Name>{text}</Name> {link(leadsTo)}
          </p>
        ))}
      </div>
    </>
  );
}

interface BytesProps {
  readonly bytes: Uint8Array;
  readonly fields: readonly Field[];
  readonly lit: Field | undefined;
  readonly onPoint: (offset: number | undefined) => void;
}

function Bytes({ bytes, fields, lit, onPoint }: BytesProps): VNode {
  const cell = (offset: number): VNode => {
    const field = fieldAt(fields, offset);
    const looks = classes(
      field && "field",
      field?.offset === offset && "first",
      field && field === lit && "lit",
      !field && bytes[offset] === 0 && "zero",
    );
    return (
      <span key={offset} class={looks} onPointerEnter={() => onPoint(offset)}>
        {toHex(bytes.subarray(offset, offset + 1))}
      </span>
    );
  };
  const rows = Array.from({ length: bytes.length / BYTES_PER_ROW }, (_, row) => row * BYTES_PER_ROW);
  return (
    <div class="bytes" onPointerLeave={() => onPoint(undefined)}>
      {rows.map((first) => (
        <div key={first}>
          <small>{first}</small>
          {Array.from({ length: BYTES_PER_ROW }, (_, column) => cell(first + column))}
          <samp>{decodeLatin1(bytes, first, first + BYTES_PER_ROW).replace(/[^ -~]/g, "·")}</samp>
        </div>
      ))}
    </div>
  );
}

function fieldAt(fields: readonly Field[], at: number = -1): Field | undefined {
  return fields.findLast(({ offset, size }) => at >= offset && at < offset + size);
}
