import { type ComponentType, h, render } from "preact";
import "./theme.css";
import "./drawing.css";

/** Draws a page from the data that page.ts put in it. */
export function mount<Data>(page: ComponentType<{ data: Data }>): void {
  const data: Data = JSON.parse(document.getElementById("data")?.textContent ?? "null");
  render(h(page, { data }), document.body.appendChild(document.createElement("div")));
}
