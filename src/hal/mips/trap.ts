export type TrapCause =
  | "system call"
  | "page fault"
  | "read-only page"
  | "unaligned address"
  | "address out of range"
  | "overflow"
  | "illegal instruction"
  | "breakpoint";

/**
 * An instruction hands control to the kernel. It has changed nothing, and the program counter still points at it.
 * Not an Error: a trap is routine, and needs no stack trace.
 */
export class Trap {
  constructor(
    readonly cause: TrapCause,
    /** The virtual address, if the trap comes from a memory access. */
    readonly address: number = 0,
  ) {}
}
