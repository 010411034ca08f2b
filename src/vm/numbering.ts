/** The number of each system call, by its name in any letter case. */
export type SyscallNumbers = Readonly<Record<string, number>>;
