import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useReducer, useRef } from "preact/hooks";
import { crc32, encodeLatin1 } from "../../hal/bytes.ts";
import { DiskImage } from "../../hal/image.ts";
import { mount, pageData } from "../drawing/mount.ts";
import { LESSONS } from "./lessons/lessons.ts";
import type { Disk } from "./model/computer.ts";
import { Playground } from "./model/playground.ts";
import { sceneAt } from "./model/scene.ts";
import { Shelf } from "./model/shelf.ts";
import { openStore } from "./panels/browser-store.ts";
import { DiskPanel } from "./panels/disk-panel.tsx";
import { LessonCard } from "./panels/lesson-card.tsx";
import { MemoryPanel } from "./panels/memory-panel.tsx";
import { NoticeBar } from "./panels/notice-bar.tsx";
import { TerminalPanel } from "./panels/terminal-panel.tsx";
import { TerminalScreen } from "./panels/terminal-screen.ts";
import { Timeline } from "./panels/timeline.tsx";
import { Toolbar } from "./panels/toolbar.tsx";
import type { PlaygroundData } from "./playground-data.ts";
import "./styles/playground.css";
import "./styles/terminal.css";
import "./styles/panels.css";
import "./styles/timeline.css";
import "./styles/requests-tab.css";
import "./styles/threads-tab.css";
import "./styles/sector-tab.css";
import "./styles/power-tab.css";
import "./styles/compare-tab.css";
import "./styles/layout.css";

function Page({ playground, screen }: { readonly playground: Playground; readonly screen: TerminalScreen }): VNode {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => {
    playground.onChange = redraw;
  }, []);
  useLessonInAddress(playground);

  const { recording, position } = playground.bench;
  const isPowerCut = playground.tab === "power" && recording.writes > 0 && !playground.activity;
  const scene = useMemo(() => sceneAt(recording, position, isPowerCut), [recording, position, isPowerCut]);
  const { lesson, step = 0, isAsking } = playground.lesson ?? {};
  // While a question waits, the panels still show the step before.
  const shown = lesson?.steps[isAsking ? step - 1 : step];
  return (
    <div class="page" data-spotlight={lesson && (shown?.spotlight ?? "timeline")}>
      <Toolbar playground={playground} />
      <main aria-busy={playground.activity === "running" || playground.activity === "retrying"}>
        <div class="desk">
          <LessonCard playground={playground} />
          <NoticeBar playground={playground} />
          <TerminalPanel playground={playground} screen={screen} />
        </div>
        <DiskPanel playground={playground} scene={scene} />
        <MemoryPanel playground={playground} scene={scene} isPowerCut={isPowerCut} />
        <Timeline playground={playground} scene={scene} />
      </main>
    </div>
  );
}

/** As in #performance or #performance/3, so that a course can link to a lesson, and a reload finds its step. */
function useLessonInAddress(playground: Playground): void {
  useEffect(() => {
    function follow(): void {
      const [name, number] = location.hash.slice(1).split("/");
      const lesson = LESSONS.find(({ id }) => id === name);
      const step = Number(number) - 1;
      void playground.goTo(lesson, lesson?.steps[step] ? step : 0);
    }
    addEventListener("hashchange", follow);
    if (location.hash) follow();
  }, []);
  const place = playground.lesson;
  const isFirst = useRef(true);
  useEffect(() => {
    const hash = place ? `#${place.lesson.id}/${place.step + 1}` : "";
    if (!isFirst.current) history.replaceState(null, "", location.href.replace(/#.*|$/, hash));
    isFirst.current = false;
  }, [place]);
}

async function unpack({ disk }: PlaygroundData): Promise<Disk | undefined> {
  if (!disk) return undefined;
  const [bytes, attachment] = [new Uint8Array(disk.length), document.getElementById("attachment")];
  let at = 0;
  for (const line of attachment?.textContent?.trim().split("\n") ?? []) {
    const stream = new Blob([encodeLatin1(atob(line))]).stream().pipeThrough(new DecompressionStream("gzip"));
    const piece = new Uint8Array(await new Response(stream).arrayBuffer());
    bytes.set(piece, at);
    at += piece.length;
  }
  attachment?.remove();
  return { name: disk.name, image: new DiskImage(bytes) };
}

const screen = new TerminalScreen();
const first = await unpack(pageData());
// Pages that were opened from files may share one storage. A page that is written again with another disk starts afresh.
const store = await openStore(`nachos playground ${location.pathname} ${first ? crc32(first.image.bytes) : "empty"}`);
const playground = new Playground(screen, first, new Shelf(store));
addEventListener("beforeunload", (event) => playground.hasUnsavedWork && event.preventDefault());
mount(<Page playground={playground} screen={screen} />);
