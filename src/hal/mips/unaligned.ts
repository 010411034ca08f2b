// LWL, LWR, SWL and SWR. A word at any address lies in at most two aligned words, and a pair of these moves it.
//
// "Left" moves the register's high bytes, to or from `address` and the bytes below it in the same aligned word.
// "Right" moves its low bytes, to or from `address` and the bytes above.

import type { Mmu } from "./memory.ts";

export function loadLeft(mmu: Mmu, address: number, register: number): number {
  return mergeUp(register, mmu.loadWord(address & ~3), bitsAbove(address));
}

export function loadRight(mmu: Mmu, address: number, register: number): number {
  return mergeDown(register, mmu.loadWord(address & ~3), bitsBelow(address));
}

export function storeLeft(mmu: Mmu, address: number, register: number): void {
  mmu.storeWord(address & ~3, mergeDown(mmu.loadWord(address & ~3), register, bitsAbove(address)));
}

export function storeRight(mmu: Mmu, address: number, register: number): void {
  mmu.storeWord(address & ~3, mergeUp(mmu.loadWord(address & ~3), register, bitsBelow(address)));
}

/** How much of its aligned word lies below the byte at `address`. */
function bitsBelow(address: number): number {
  return (address & 3) * 8;
}

function bitsAbove(address: number): number {
  return 24 - bitsBelow(address);
}

/** `source` shifted up, with the bits of `old` in the gap. */
function mergeUp(old: number, source: number, shift: number): number {
  return (source << shift) | (old & ~(-1 << shift));
}

/** `source` shifted down, with the bits of `old` in the gap. */
function mergeDown(old: number, source: number, shift: number): number {
  return (source >>> shift) | (old & ~(-1 >>> shift));
}
