import { spyOn } from "bun:test";
import * as fs from "node:fs";

export const hostError = (code, cause) => Object.assign(new Error(`${code}: ${cause}, write`), { code, errno: -1 });

/** Until the end of the block, calls of fs[name] go to `stand(original, ...operands)`. */
export function intercept(name, stand) {
  const original = Reflect.get(fs, name);
  return spyOn(fs, name).mockImplementation((...operands) => stand(original, ...operands));
}
