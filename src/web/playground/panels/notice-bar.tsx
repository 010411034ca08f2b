import type { VNode } from "preact";
import { Name } from "../../drawing/roles.tsx";
import type { PanelProps } from "./props.ts";

export function NoticeBar({ playground }: PanelProps): VNode | null {
  const { notice } = playground;
  if (!notice) return null;
  return (
    <p role="alert" class={`notice ${notice.kind}`}>
      <Name>{notice.kind === "error" ? `${notice.text}. Nothing has changed.` : notice.text}</Name>
      {notice.offer && (
        <button type="button" class="button" onClick={notice.offer.take}>
          {notice.offer.label}
        </button>
      )}
      <button type="button" class="button" aria-label="Dismiss" onClick={() => playground.dismissNotice()}>
        ✕
      </button>
    </p>
  );
}
