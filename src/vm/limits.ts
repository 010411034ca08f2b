/** The highest address that a program's segments may reach. Stacks come on top. */
export const MAX_PROGRAM_BYTES = 1024 * 1024;
export const STACK_BYTES = 1024;
/** Running at once. */
export const MAX_PROCESSES = 64;
/** Running at once in one process. */
export const MAX_THREADS = 16;
/** In one process, besides the console. */
export const MAX_OPEN_FILES = 64;
/** In a path given to a system call, not counting the NUL. */
export const MAX_PATH_BYTES = 1023;
