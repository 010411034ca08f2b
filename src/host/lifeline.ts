// Ends a child process whose parent has gone, or that has overstepped its limits. A child that spins in a user's code
// never sees an event, so the watching is done by a thread of its own.

export interface Limits {
  /** Of processor time, while the process is marked as busy and its pulse stands still. */
  readonly spinSeconds: number;
  /** The same by the clock, for code that sleeps. */
  readonly sleepSeconds: number;
  readonly memoryBytes: number;
}

/** Before it ends the process for a limit, the thread writes a line of the token, the limit's name and the `note`. */
export interface Channel {
  readonly descriptor: number;
  readonly token: string;
}

const [PULSE, BUSY, NOTE, NEVER_SET] = [0, 1, 2, 3];
const POLL_MS = 50;

/** Plain JavaScript in a string, since a compiled binary does not keep the text of its functions. */
const WATCHER = `
const { writeSync } = require("node:fs");
const seconds = () => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
};
onmessage = ({ data: { parent, limits, shared } }) => {
  const end = (limit) => {
    try {
      if (limit) writeSync(limits.descriptor, "\\n" + limits.token + limit + " " + Atomics.load(shared, ${NOTE}) + "\\n");
    } finally {
      process.kill(process.pid, "SIGKILL");
    }
  };
  const firstParent = process.ppid;
  for (let pulse, since = 0, polls = 0; ; polls++) {
    // An orphan gets another parent, except on Windows.
    if (process.ppid !== firstParent || (process.platform !== "win32" && firstParent !== parent)) end();
    try {
      process.kill(parent, 0);
    } catch (error) {
      if (error.code === "ESRCH") end();
    }
    if (limits) {
      if (process.memoryUsage.rss() > limits.memoryBytes) end("memory");
      const latest = Atomics.load(shared, ${PULSE});
      if (latest !== pulse || Atomics.load(shared, ${BUSY}) === 0) [pulse, since, polls] = [latest, seconds(), 0];
      if (seconds() - since > limits.spinSeconds) end("spin");
      if (polls * ${POLL_MS} > limits.sleepSeconds * 1000) end("sleep");
    }
    Atomics.wait(shared, ${NEVER_SET}, 0, ${POLL_MS});
  }
};`;

export class Lifeline {
  private readonly shared = new Int32Array(new SharedArrayBuffer(4 * Int32Array.BYTES_PER_ELEMENT));
  private beats = 0;

  /** `parent` is the process id of the one that started this process. */
  constructor(parent: number, limits?: Limits & Channel) {
    const thread = new Worker(URL.createObjectURL(new Blob([WATCHER])), { smol: true, ref: false });
    thread.postMessage({ parent, limits, shared: this.shared });
  }

  /** Shows that the process is getting somewhere. The `note` is reported if it then stops. */
  pulse(note?: number): void {
    this.shared[PULSE] = ++this.beats;
    if (note !== undefined) this.shared[NOTE] = note;
  }

  /** The limits on time hold only within `code`. */
  whileBusy<T>(code: () => T): T {
    const before = this.shared[BUSY] ?? 0;
    this.shared[BUSY] = 1;
    try {
      return code();
    } finally {
      this.shared[BUSY] = before;
    }
  }
}
