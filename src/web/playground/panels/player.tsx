import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { grouped } from "../../drawing/text.ts";
import type { PanelProps } from "./props.ts";

/** A few requests play slowly enough to read, and many still take about this long. */
const PLAY_MS = 20_000;
const FRAME_MS = { shortest: 50, longest: 900 } as const;
const ICONS = {
  Previous: "M3 3h2v10H3zM13 3v10L6 8z",
  Play: "M4 2v12l10-6z",
  Pause: "M3 2h4v12H3zM9 2h4v12H9z",
  Next: "M11 3h2v10h-2zM3 3v10l7-5z",
};

export function Player({ playground }: PanelProps): VNode {
  const { recording, position } = playground.bench;
  const count = recording.steps.length;
  /** The recording that is playing, so that a new one starts at rest. */
  const [playing, setPlaying] = useState<unknown>();
  const isPlaying = playing === recording && position < count;
  useEffect(() => {
    if (!isPlaying) return void setPlaying(undefined);
    const delay = Math.max(FRAME_MS.shortest, Math.min(PLAY_MS / count, FRAME_MS.longest));
    const stride = Math.max(1, Math.round((count * delay) / PLAY_MS));
    const timer = setTimeout(() => playground.show({ position: position + stride }), delay);
    return () => clearTimeout(timer);
  }, [isPlaying, position]);

  function goTo(target: number, shouldPlay: boolean = false): void {
    setPlaying(shouldPlay ? recording : undefined);
    playground.show({ position: target });
  }
  const button = (name: keyof typeof ICONS, onClick: () => void): VNode => (
    <button type="button" class="button" aria-label={name} title={name} onClick={onClick}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <path d={ICONS[name]} />
      </svg>
    </button>
  );
  return (
    <fieldset class="player" aria-label="Disk requests" disabled={count === 0}>
      {button("Previous", () => goTo(position - 1))}
      {button(isPlaying ? "Pause" : "Play", () => goTo(position === count ? 0 : position, !isPlaying))}
      {button("Next", () => goTo(position + 1))}
      <input
        type="range"
        aria-label="Requests done"
        min={0}
        max={count}
        value={position}
        onInput={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
      />
      <output aria-live="off">
        {grouped(position)} of {grouped(count)}
      </output>
    </fieldset>
  );
}
