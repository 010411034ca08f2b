import { existsSync } from "node:fs";
import { resolve } from "node:path";

const PATH = resolve(process.env.NACHOS_BINARY ?? `${import.meta.dir}/../../dist/nachos`);

/** The compiled binary: dist/nachos, unless $NACHOS_BINARY names another. */
export function binaryPath() {
  if (!existsSync(PATH)) throw new Error(`${PATH} does not exist; run "make build"`);
  return PATH;
}

/** Starts the binary with nothing on its PATH and a pipe on each stream. `options` are those of Bun.spawn. */
export function spawnBinary(words, { binary = binaryPath(), env, ...options } = {}) {
  const streams = options.terminal ? {} : { stdin: "pipe", stdout: "pipe", stderr: "pipe" };
  return Bun.spawn([binary, ...words], { ...streams, env: { PATH: "", ...env }, ...options });
}

/** Runs the binary to its end, with `input` on its standard input. */
export async function runBinary(words, { input = "", ...options } = {}) {
  const child = spawnBinary(words, { stdin: new Blob([input]), ...options });
  const [bytes, stderr, code] = await Promise.all([child.stdout.bytes(), child.stderr.text(), child.exited]);
  return { code, bytes: Buffer.from(bytes), stdout: new TextDecoder().decode(bytes), stderr };
}
