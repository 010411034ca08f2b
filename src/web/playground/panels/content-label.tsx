import type { VNode } from "preact";
import type { Content } from "../../../lab/observe/watcher.ts";
import { Swatch } from "../../drawing/roles.tsx";
import { legible } from "../../drawing/text.ts";

/** "log: file header of /a". */
export function describeContent({ use: { role, path }, isInLog }: Content): string {
  const owner = path ?? (role === "data" || role === "file header" ? "a file with no name" : undefined);
  return `${isInLog && role !== "log" ? "log: " : ""}${role}${owner ? ` of ${legible(owner)}` : ""}`;
}

export function ContentLabel({ content }: { readonly content: Content }): VNode {
  const text = describeContent(content);
  return (
    <span class="content" title={text}>
      <Swatch use={content.isInLog ? { role: "log" } : content.use} />
      <bdi>{text}</bdi>
    </span>
  );
}
