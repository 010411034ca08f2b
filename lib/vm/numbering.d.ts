// Generated from src/ by `make library`.
/** The number of each system call, by its name in any letter case. */
export type SyscallNumbers = Readonly<Record<string, number>>;
/** The Nachos that an executable was built for. 4.0 and the descendants of both count as 3.4. */
export type Version = "3.4" | "4.1";
/** From 0 on: the calls that every course on that version has. */
export declare const CORE_CALLS: Readonly<Record<Version, readonly string[]>>;
/** Our own calls lie above every number that a course is known to use. programs/start.S has the same list. */
export declare const FIRST_OWN_CALL = 200;
/** The names that the number has: one, unless it is unknown or a course's header gives it to several calls. */
export type Numbering = (number: number) => readonly string[];
export declare function numberingOf(version: Version, course: SyscallNumbers | undefined): Numbering;
/** The same for PrintInt, PRINTINT and PRINT_INT. */
export declare function plainName(name: string): string;
