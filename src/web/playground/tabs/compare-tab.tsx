// The machine's settings. A change runs every command again, and the last one's ticks join the chart.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { DISK_POLICIES, EVICTION_POLICIES } from "../../../kernel/textbook-policies.ts";
import { ALL_OFF, namesOf } from "../../../lab/bench/configurations.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../../../storage/block-cache.ts";
import { REPLACEMENT_POLICIES } from "../../../vm/replacement-policy.ts";
import { BarChart, type Bars } from "../../drawing/bar-chart.tsx";
import { GLOSSARY } from "../../drawing/glossary.ts";
import { grouped, times } from "../../drawing/text.ts";
import { describeSettings, type Settings, SWITCHES, switchName, USUAL_SETTINGS } from "../model/settings.ts";
import type { Trial } from "../model/workbench.ts";
import type { PanelProps } from "../panels/props.ts";

const MEANINGS: Readonly<Record<string, string>> = {
  ...GLOSSARY,
  log: "makes each call all or nothing in a crash",
  sync: "puts all changes on the disk after each command",
};
const CACHE_SIZES = Array.from(
  { length: (MAX_CACHE_SECTORS - MIN_CACHE_SECTORS) / 4 + 1 },
  (_, step) => MAX_CACHE_SECTORS - 4 * step,
);
const LONGEST_COMMAND = 24;
const NO_POLICIES = { diskPolicy: undefined, evictionPolicy: undefined, replacementPolicy: undefined };

export function CompareTab({ playground }: PanelProps): VNode {
  const { computer, trials, lastLine = "" } = playground.bench;
  const { settings, format } = computer;
  const change = (changes: Partial<Settings>): void => void playground.change(changes);
  const label = describeSettings(settings);
  const bars = useMemo(() => barsOf(trials, label, lastLine), [trials, label, lastLine]);
  return (
    <>
      <div class="settings">
        <fieldset class="switches" aria-label="Optimisations">
          {SWITCHES.map((key) => (
            <label key={key} title={MEANINGS[switchName(key)]}>
              <input
                type="checkbox"
                checked={settings[key] === true}
                disabled={(key === "log" || key === "skew") && !format[key]}
                onChange={({ currentTarget }) => change({ [key]: currentTarget.checked })}
              />
              {switchName(key)}
            </label>
          ))}
        </fieldset>
        <fieldset class="choices" aria-label="Policies">
          <Choice
            label="Cache"
            values={CACHE_SIZES}
            value={settings.cache}
            onChoose={(cache = MAX_CACHE_SECTORS) => change({ cache })}
          />
          <Choice
            label="Disk queue"
            values={[undefined, ...namesOf(DISK_POLICIES)]}
            value={settings.diskPolicy}
            onChoose={(diskPolicy) => change({ diskPolicy })}
          />
          <Choice
            label="Eviction"
            values={[undefined, ...namesOf(EVICTION_POLICIES)]}
            value={settings.evictionPolicy}
            onChoose={(evictionPolicy) => change({ evictionPolicy })}
          />
          <Choice
            label="Paging"
            values={[undefined, ...namesOf(REPLACEMENT_POLICIES)]}
            value={settings.replacementPolicy}
            onChoose={(replacementPolicy) => change({ replacementPolicy })}
          />
        </fieldset>
        <div class="row">
          <button type="button" class="button" onClick={() => change({ ...USUAL_SETTINGS, ...NO_POLICIES })}>
            All on
          </button>
          <button type="button" class="button" onClick={() => change({ ...ALL_OFF.settings, ...NO_POLICIES })}>
            All off
          </button>
          <small>A change runs your commands again, from the same disk.</small>
        </div>
      </div>
      <figure class="scrolls">
        {trials.length > 0 ? (
          <BarChart bars={bars} />
        ) : (
          <p class="empty">Run a command, then change a setting to compare its ticks.</p>
        )}
        <ul class="unseen" aria-live="polite">
          {trials.map((trial) => (
            <li key={trial.label}>
              {trial.label}: {grouped(trial.ticks)} ticks
            </li>
          ))}
        </ul>
      </figure>
    </>
  );
}

interface ChoiceProps<T> {
  readonly label: string;
  readonly values: readonly T[];
  readonly value: T;
  readonly onChoose: (value: T | undefined) => void;
}

function Choice<T extends string | number | undefined>({ label, values, value, onChoose }: ChoiceProps<T>): VNode {
  return (
    <label>
      <small>{label}</small>
      <select value={value ?? ""} onChange={({ currentTarget }) => onChoose(values[currentTarget.selectedIndex])}>
        {values.map((each) => (
          <option key={each} value={each ?? ""}>
            {each ?? "usual"}
          </option>
        ))}
      </select>
    </label>
  );
}

/** The axis names the command, or a chart of `ls` could pass for the one that a lesson speaks of. */
function barsOf(trials: readonly Trial[], present: string, line: string): Bars {
  const base = trials[0]?.ticks ?? 0;
  const bars = trials.map(({ label, ticks }, index) => ({
    value: ticks,
    text: `${grouped(ticks)}${index > 0 && base > 0 ? `  (${times(ticks / base)})` : ""}`,
    colour: label === present ? "on" : "partly",
  }));
  const labels = trials.map(({ label }) => `${label === present ? "▸ " : ""}${label}`);
  const command = line.length > LONGEST_COMMAND ? `${line.slice(0, LONGEST_COMMAND)}…` : line;
  return { axis: `ticks of "${command}"`, isLogarithmic: false, labels, series: [{ name: "Ticks", bars }] };
}
