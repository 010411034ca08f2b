const ARROWS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** Lets the arrow keys move among the buttons of `group`. */
export function moveFocus(event: KeyboardEvent, group: Element): void {
  const step = ARROWS[event.key];
  if (step === undefined) return;
  const buttons = [...group.querySelectorAll("button")];
  buttons.at((buttons.findIndex((button) => button.matches(":focus")) + step) % buttons.length)?.focus();
  event.preventDefault();
}
