// What a power failure at the present position would leave, what the next boot would do, and what fsck would say.

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import {
  changesBetween,
  type Findings,
  findingsOf,
  type Recovery,
  recover,
  type Verdict,
  verdictOn,
} from "../../../lab/observe/power-cut.ts";
import type { Step } from "../../../lab/observe/recording.ts";
import { ProblemList } from "../../drawing/problem-list.tsx";
import { Name } from "../../drawing/roles.tsx";
import { grouped, quantity } from "../../drawing/text.ts";
import { ContentLabel } from "../panels/content-label.tsx";
import type { SceneProps } from "../panels/props.ts";
import { CutStrip, VERDICTS } from "./cut-strip.tsx";

const MOST_LISTED = 50;
const WITH_LOG: readonly Verdict[] = ["before", "between", "after"];
const WITHOUT_LOG: readonly Verdict[] = ["before", "unclean", "damaged", "after"];

export function PowerTab(props: SceneProps): VNode {
  if (props.playground.bench.recording.steps.some(({ written }) => written)) return <PowerCut {...props} />;
  return (
    <p class="empty">
      Run a command that writes, such as <code>mkdir docs</code>, and cut the power at any of its writes.
    </p>
  );
}

function PowerCut({ playground, scene: { disk } }: SceneProps): VNode {
  const { recording, position, computer } = playground.bench;
  const { settings, format } = computer;
  const ends = useMemo(
    () => ({ before: findingsOf(recording.start.disk), after: findingsOf(recording.end.disk) }),
    [recording],
  );
  const recovery = useMemo(() => recover(disk, computer.bootOptions), [disk]);
  const found = useMemo(() => findingsOf(recovery.recording.end.disk), [recovery]);
  const verdict = verdictOn(found, ends.before, ends.after);
  const done = recording.steps.slice(0, position).filter(({ written }) => written);
  return (
    <>
      <CutStrip playground={playground} {...ends} writesDone={done.length} />
      <ol class="stages">
        <li>
          <h3>
            1. Left on the disk{" "}
            <small>
              {grouped(done.length)} of {quantity(recording.writes, "write")}
            </small>
          </h3>
          <Writes steps={done} lead="Memory is lost. These writes were made:" none="Nothing of this command." />
        </li>
        <li>
          <RecoveryStage recovery={recovery} />
        </li>
        <li>
          <h3>
            3. fsck{" "}
            <strong class={`verdict ${verdict}`}>
              {VERDICTS[verdict].mark} {VERDICTS[verdict].words}
            </strong>
          </h3>
          <Outcome before={ends.before} found={found} />
        </li>
      </ol>
      <div class="row">
        <button
          type="button"
          class="button primary"
          disabled={playground.activity !== undefined}
          onClick={() => playground.cutPower()}
        >
          Cut the power here, and boot
        </button>
        {format.log && (
          <button type="button" class="button" onClick={() => playground.change({ log: !settings.log })}>
            The same {settings.log ? "without" : "with"} the log
          </button>
        )}
        <ul class="key">
          {(settings.log ? WITH_LOG : WITHOUT_LOG).map((each) => (
            <li key={each}>
              {VERDICTS[each].mark} {VERDICTS[each].words}
            </li>
          ))}
        </ul>
      </div>
    </>
  );
}

function RecoveryStage({ recovery: { recording, refusal } }: { readonly recovery: Recovery }): VNode {
  const { steps, reads, writes } = recording;
  return (
    <>
      <h3>
        2. Recovery{" "}
        <small>
          {quantity(reads, "read")}, {quantity(writes, "write")}
        </small>
      </h3>
      {refusal ? (
        <p class="scrolls">
          <Name>{`The next boot cannot mend it: ${refusal}.`}</Name>
        </p>
      ) : (
        <Writes
          lead="The next boot reads the record, and by the time it halts has written:"
          steps={steps.filter(({ written }) => written)}
          none="The next boot reads the record, and finds nothing to do."
        />
      )}
    </>
  );
}

interface WritesProps {
  readonly steps: readonly Step[];
  readonly lead: string;
  readonly none: string;
}

function Writes({ steps, lead, none }: WritesProps): VNode {
  if (steps.length === 0) return <p>{none}</p>;
  return (
    <>
      <p class="lead">{lead}</p>
      <ul class="scrolls from-end">
        {steps
          .slice(-MOST_LISTED)
          .reverse()
          .map((step) => (
            <li key={step.tick}>
              <ContentLabel content={step} />
            </li>
          ))}
      </ul>
    </>
  );
}

function Outcome({ before, found }: { readonly before: Findings; readonly found: Findings }): VNode {
  const changes = changesBetween(before, found);
  return (
    <div class="scrolls">
      <ProblemList problems={found.problems} />
      {changes.length === 0 && <p>The files are as they were before the command.</p>}
      {changes.slice(0, MOST_LISTED).map(({ path, kind }) => (
        <p key={path}>
          <code>
            <Name>{path}</Name>
          </code>{" "}
          is {kind}
        </p>
      ))}
      {changes.length > MOST_LISTED && <p>and {grouped(changes.length - MOST_LISTED)} more</p>}
    </div>
  );
}
