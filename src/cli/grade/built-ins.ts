// A submission shares the language's own objects with the grader, and with its own next boot. Between boots, what it has
// added to them is taken away, and what it has replaced is put back.
//
// This runs while those objects may be spoiled, so it uses only plain loops, and functions that it took beforehand.

import * as library from "../../index.ts";

const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
const { has: isIn } = Set.prototype;
const { is } = Object;

const STANDARD = {
  ...{ Object, Function, Array, String, Number, Boolean, Symbol, RegExp, Math, JSON, Reflect, Date, Promise, Iterator },
  ...{ Map, Set, WeakMap, WeakSet, Error, TypeError, RangeError, ArrayBuffer, DataView, TextEncoder, TextDecoder },
  ...{ Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float64Array, Buffer },
};

/** A submission may well replace these, and gains nothing by it. */
const HARMLESS =
  /^(console\.|globalThis\.console$|Math\.random$|Date\.now$|Error\.(stackTraceLimit|prepareStackTrace)$)/;

interface Watched {
  readonly name: string;
  readonly target: object;
  readonly keys: Set<PropertyKey>;
  readonly members: readonly Member[];
}

interface Member {
  readonly key: PropertyKey;
  readonly descriptor: PropertyDescriptor;
  /** Undefined if replacing it is harmless. */
  readonly name: string | undefined;
}

export class BuiltIns {
  /** The first thing that the submission has replaced, or has added for good. */
  tampered: string | undefined;
  private readonly watched: Watched[];

  constructor() {
    const generator = getPrototypeOf(function* (): Generator<never> {});
    const shared = {
      ...STANDARD,
      ...library,
      console,
      TypedArray: getPrototypeOf(Uint8Array),
      Generator: generator,
      ArrayIterator: getPrototypeOf([].values()),
      MapIterator: getPrototypeOf(new Map().values()),
      SetIterator: getPrototypeOf(new Set().values()),
    };
    this.watched = [
      // The rest of the host's members come into being when they are first looked at, which takes long.
      watch("globalThis", globalThis, [...Object.keys(STANDARD), "console"]),
      watch("process", process, []),
      watch("process.env", process.env, []),
      watch("Bun", Bun, []),
      ...Object.entries(shared).flatMap(([name, value]) => {
        const { prototype } = Object(value);
        return [watch(name, Object(value)), ...(prototype ? [watch(`${name}.prototype`, prototype)] : [])];
      }),
    ];
  }

  restore(): void {
    for (let index = 0; index < this.watched.length; index++) {
      const watched = this.watched[index];
      if (watched) this.restoreOne(watched);
    }
  }

  private restoreOne({ name, target, keys, members }: Watched): void {
    const present = ownKeys(target);
    for (let index = 0; index < present.length; index++) {
      const key = present[index] ?? "";
      if (!apply(isIn, keys, [key]) && !deleteProperty(target, key)) this.tampered ??= name;
    }
    for (let index = 0; index < members.length; index++) {
      const member = members[index];
      if (!member) continue;
      const now = getOwnPropertyDescriptor(target, member.key);
      if (now && is(now.value, member.descriptor.value) && now.get === member.descriptor.get) continue;
      defineProperty(target, member.key, member.descriptor);
      this.tampered ??= member.name;
    }
  }
}

function watch(name: string, target: object, compared: readonly PropertyKey[] = ownKeys(target)): Watched {
  const members = compared.flatMap((key) => {
    const [descriptor, full] = [getOwnPropertyDescriptor(target, key), `${name}.${String(key)}`];
    const isFixed = !descriptor || (!descriptor.configurable && !descriptor.writable);
    return isFixed ? [] : { key, descriptor, name: HARMLESS.test(full) ? undefined : full };
  });
  return { name, target, keys: new Set(ownKeys(target)), members };
}
