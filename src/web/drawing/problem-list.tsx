import type { VNode } from "preact";
import { describeProblem, type Problem } from "../../offline/check/findings.ts";
import { Name } from "./roles.tsx";
import { grouped } from "./text.ts";

const MOST_LISTED = 200;

export function ProblemList({ problems }: { readonly problems: readonly Problem[] }): VNode {
  const rest = problems.length - MOST_LISTED;
  return (
    <ul class="problems">
      {problems.slice(0, MOST_LISTED).map((problem, index) => (
        <li key={index}>
          <Name>{describeProblem(problem)}</Name>
        </li>
      ))}
      {rest > 0 && <li>and {grouped(rest)} more, which fsck lists</li>}
    </ul>
  );
}
