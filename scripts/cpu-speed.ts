// How many MIPS instructions the interpreter runs in a second of host time, with the kernel, paging and the disk.
// Compile it (`bun build --compile`) to measure the code as the binary has it.

import { DiskImage } from "../src/hal/image.ts";
import { boot } from "../src/kernel/kernel.ts";
import { installProgram, runAndVerify, SORT } from "../src/lab/programs.ts";

const TARGET_MILLIONS = 30;
const RUNS = 5;

function millionsPerSecond(): number {
  const kernel = boot(DiskImage.blank(), { format: true });
  kernel.run(installProgram(kernel.fileSystem, SORT));
  const start = performance.now();
  kernel.run(runAndVerify(kernel, SORT));
  return kernel.halt().ticks.user / (performance.now() - start) / 1000;
}

// The best run is the one that the host's other work disturbed least.
const best = Math.max(...Array.from({ length: RUNS }, millionsPerSecond));
console.log(`CPU: ${best.toFixed(0)} million instructions a second (${SORT.description}; target ${TARGET_MILLIONS})`);
