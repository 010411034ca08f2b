import { formatStatistics } from "../../kernel/statistics.ts";
import { classicTest, performanceTest } from "../../lab/performance-test.ts";
import type { Context } from "../command.ts";

/** `-t`. */
export function runPerformanceTest({ session, output }: Context): void {
  const kernel = session.mount("write");
  output.write(`Starting file system performance test:\n${formatStatistics(kernel.statistics())}\n`);
  kernel.run(performanceTest(kernel.fileSystem, classicTest(), (line) => output.line(line)));
  output.write(`${formatStatistics(kernel.statistics())}\n`);
}
