// What the commands need of the world around them: a process has one kind of each, and a web page another.

export interface Source {
  readonly isTerminal: boolean;
  /** The next bytes to arrive, or undefined at the end. */
  read(): Promise<Uint8Array | undefined>;
}

export interface Sink {
  readonly isTerminal: boolean;
  /** Nobody reads it any more, as after `| head`. What is written is dropped. */
  readonly isClosed: boolean;
  /** Returns when all of it is written. */
  write(data: Uint8Array | string): void;
  /** Wipes the screen, if there is one. */
  clear?(): void;
}

/** For a command that runs for long. */
export interface Events {
  /** Until the returned function is called, Ctrl-C calls `handler` and does nothing else. */
  onInterrupt(handler: () => void): () => void;
  /** Settles once input, output and Ctrl-C have had their turn. */
  nextTurn(): Promise<void>;
}
