// Whoever sits at the keyboard while a command runs: the user, or a tape of what the user did.

import { encodeUtf8 } from "../../../hal/bytes.ts";
import { Failure } from "../../../shell/errors.ts";
import type { Events, Source } from "../../../shell/io/streams.ts";

/** The machine gives way to the page after running for this long. */
const BREATH_MS = 25;

/** A line; or undefined for Ctrl-D. */
export type Typed = string | undefined;

/** The machine is deterministic, so this is all it takes to run a command again. */
export interface Tape {
  readonly input: Typed[];
  /** When the command was stopped, after the last of its input: at a turn, or as it waited for more. */
  stoppedAt?: number | "reading";
}

export abstract class Operator implements Source, Events {
  readonly isTerminal = true;
  /** Since the last input. */
  protected turns = 0;
  protected failRead: ((error: Error) => void) | undefined;
  private handler: (() => void) | undefined;

  /** `onBreath` is called whenever the page has had a turn. */
  constructor(private readonly onBreath: () => void) {}

  protected abstract nextLine(): Promise<Typed>;

  async read(): Promise<Uint8Array | undefined> {
    const line = await new Promise<Typed>((resolve, reject) => {
      this.failRead = reject;
      void this.nextLine().then(resolve);
    });
    this.failRead = undefined;
    this.turns = 0;
    return line === undefined ? undefined : encodeUtf8(`${line}\n`);
  }

  onInterrupt(handler: () => void): () => void {
    this.handler = handler;
    return () => {
      this.handler = undefined;
    };
  }

  async nextTurn(): Promise<void> {
    this.turns++;
    if (await breathe()) this.onBreath();
  }

  /** Ctrl-C. */
  interrupt(): void {
    if (this.handler) this.handler();
    else this.failRead?.(new Failure("interrupted"));
  }
}

export class LiveOperator extends Operator {
  readonly tape: Tape = { input: [] };

  constructor(
    private readonly keyboard: () => Promise<Typed>,
    onBreath: () => void,
  ) {
    super(onBreath);
  }

  override interrupt(): void {
    this.tape.stoppedAt ??= this.failRead ? "reading" : this.turns;
    super.interrupt();
  }

  protected async nextLine(): Promise<Typed> {
    const line = await this.keyboard();
    this.tape.input.push(line);
    return line;
  }
}

export class TapeOperator extends Operator {
  private linesRead = 0;

  constructor(
    private readonly tape: Tape,
    onBreath: () => void,
  ) {
    super(onBreath);
  }

  override async nextTurn(): Promise<void> {
    await super.nextTurn();
    if (this.linesRead >= this.tape.input.length && this.turns === this.tape.stoppedAt) this.interrupt();
  }

  protected async nextLine(): Promise<Typed> {
    const { input, stoppedAt } = this.tape;
    if (this.linesRead < input.length || stoppedAt === undefined) return input[this.linesRead++];
    // Not at once: the machine first runs on, to where only input could wake it.
    await Promise.resolve();
    this.interrupt();
    return new Promise(() => {});
  }
}

let lastBreath = 0;

/** Lets the page draw and take keys, if it has not for a while. Returns whether it did. */
export async function breathe(): Promise<boolean> {
  if (performance.now() - lastBreath < BREATH_MS) return false;
  await new Promise((resolve) => setTimeout(resolve));
  lastBreath = performance.now();
  return true;
}
