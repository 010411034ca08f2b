// What the page's scripts share. They are JavaScript with their types in comments, so they need no build step.

/** @type {typeof import("chart.js").Chart} */
export const Chart = Reflect.get(window, "Chart");

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} parent
 * @returns {T}
 */
export function find(selector, type, parent = document) {
  const element = parent.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`the page has no ${selector}`);
}

/** @type {(name: string) => string} A variable of the style sheet. */
export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** @type {(count: number) => string} */
export const grouped = (count) => count.toLocaleString("en-US");

Object.assign(Chart.defaults, {
  animation: false,
  maintainAspectRatio: false,
  locale: "en-US",
  color: colour("muted"),
  borderColor: colour("grid"),
});
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
