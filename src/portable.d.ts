// What the portable folders may use beyond ES2023: as much of each standard as they need, all of it in Node 20, Bun and
// browsers. The other folders get the full declarations from bun-types or the DOM.

/// <reference lib="es2024.string" />
/// <reference lib="esnext.disposable" />

declare class TextEncoder {
  encode(text: string): Uint8Array<ArrayBuffer>;
  encodeInto(text: string, bytes: Uint8Array): { read: number; written: number };
}

declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

interface AbortSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: "abort", listener: () => void, options?: { once?: boolean }): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

declare class AbortController {
  readonly signal: AbortSignal;
  abort(reason?: unknown): void;
}

declare function structuredClone<T>(value: T): T;
declare function setTimeout(callback: (...none: never[]) => void, milliseconds?: number): unknown;
declare function clearTimeout(timer: unknown): void;
