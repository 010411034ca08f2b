// Chart.js as a component, in the colours of the style sheet.

import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  Legend,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
} from "chart.js";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

Chart.register(BarController, ScatterController, BarElement, LineElement, PointElement);
Chart.register(CategoryScale, LinearScale, LogarithmicScale, Legend, Tooltip);
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en-US" });
// For the browser's console, and the tests.
Object.assign(window, { Chart });

/** A variable of the style sheet. A canvas needs it resolved to its light or its dark value. */
export function colour(name: string): string {
  const probe = document.head.style;
  probe.color = `var(--${name})`;
  return getComputedStyle(document.head).color;
}

interface Props {
  readonly label: string;
  /** The chart is made again when this is another function, or the theme changes. */
  readonly configure: () => ChartConfiguration;
  /** Draws over the chart. Changing it is cheap. */
  readonly overlay?: (chart: Chart) => void;
  readonly height?: string;
}

export function ChartCanvas({ label, configure, overlay, height }: Props): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const latestOverlay = useRef(overlay);
  latestOverlay.current = overlay;
  const ink = useInk();
  useLayoutEffect(() => {
    if (!canvas.current) return undefined;
    const { fontFamily, fontSize } = getComputedStyle(canvas.current);
    Object.assign(Chart.defaults, { color: colour("muted"), borderColor: colour("line") });
    Object.assign(Chart.defaults.font, { family: fontFamily, size: Number.parseFloat(fontSize) });
    const plugins = [{ id: "overlay", afterDatasetsDraw: (chart: Chart) => latestOverlay.current?.(chart) }];
    const chart = new Chart(canvas.current, { ...configure(), plugins });
    return () => chart.destroy();
  }, [configure, ink]);
  useLayoutEffect(() => void (canvas.current && Chart.getChart(canvas.current)?.draw()), [overlay]);
  return (
    <div class="chart" style={{ height }}>
      <canvas ref={canvas} role="img" aria-label={label} />
    </div>
  );
}

/** The colour of text, which changes when the system or the page switches between light and dark. */
function useInk(): string {
  const [ink, setInk] = useState(() => colour("ink"));
  useEffect(() => {
    const update = (): void => setInk(colour("ink"));
    const [system, page] = [matchMedia("(prefers-color-scheme: dark)"), new MutationObserver(update)];
    system.addEventListener("change", update);
    page.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    return () => {
      system.removeEventListener("change", update);
      page.disconnect();
    };
  }, []);
  return ink;
}
