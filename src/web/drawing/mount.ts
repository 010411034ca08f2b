import { render, type VNode } from "preact";
import "./theme.css";
import "./drawing.css";

/** What page.ts put in the page. */
export function pageData<Data>(): Data {
  return JSON.parse(document.getElementById("data")?.textContent ?? "null");
}

export function mount(page: VNode): void {
  render(page, document.body.appendChild(document.createElement("div")));
}
