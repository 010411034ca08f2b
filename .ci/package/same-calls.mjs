// Makes the same calls on whichever engine runs it, and leaves the images and statistics in a folder to be compared.
//
// usage: same-calls.mjs FOLDER PROGRAM.noff

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { boot, DiskImage, PowerFailure } from "nachos";

const [folder, program] = process.argv.slice(2);

const NAMES = ["a", "Z", "é", "\ufeffmark", "\uffff", "😀", "long ".repeat(20), "日本語".repeat(25)];
const MACHINES = {
  plain: { format: true },
  seeded: { format: true, seed: 7 },
  bare: { format: { log: false, skew: false }, cache: 16, readAhead: false },
  crashed: { format: true, seed: 3, crashAfter: 150 },
};

function* useFile({ fileSystem }, path, size) {
  yield* fileSystem.writeFile(
    path,
    Uint8Array.from({ length: size }, (_, at) => at * size),
  );
  const file = yield* fileSystem.open(path);
  yield* file.writeAt(yield* file.readAt(200, 50), size + 1000);
  yield* file.truncate(size + 1100);
  yield* file.close();
  yield* fileSystem.rename(path, `${path}.done`);
}

function* work(kernel) {
  const { fileSystem } = kernel;
  yield* fileSystem.mkdir("/d");
  const threads = [];
  for (const [index, name] of NAMES.entries()) {
    threads.push(yield* kernel.fork(`user ${index}`, useFile(kernel, `/d/${name}`, 300 + 1500 * index)));
  }
  for (const thread of threads) yield* kernel.join(thread);
  yield* fileSystem.remove("/d/Z.done");
  yield* fileSystem.writeFile("/program", readFileSync(program));
  return [yield* fileSystem.list("/d"), yield* kernel.runProgram("/program")];
}

mkdirSync(folder);
for (const [name, options] of Object.entries(MACHINES)) {
  const image = DiskImage.blank();
  let kernel = boot(image, options);
  let result;
  try {
    result = kernel.run(work(kernel));
  } catch (error) {
    if (!(error instanceof PowerFailure)) throw error;
    kernel = boot(image);
    result = "recovered";
  }
  if ((result === "recovered") !== "crashAfter" in options) throw new Error(`${name}: the power did not fail`);
  writeFileSync(`${folder}/${name}.json`, JSON.stringify({ result, statistics: kernel.halt() }, null, 2));
  writeFileSync(`${folder}/${name}.disk`, image.bytes);
}
