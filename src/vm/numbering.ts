// Which system call each number means. That differs from course to course, so it is chosen for each process: by the
// form of its executable's header, unless the run was given a course's own numbers.

/** The number of each system call, by its name in any letter case. */
export type SyscallNumbers = Readonly<Record<string, number>>;

/** The Nachos that an executable was built for. 4.0 and the descendants of both count as 3.4. */
export type Version = "3.4" | "4.1";

/** From 0 on: the calls that every course on that version has. */
export const CORE_CALLS: Readonly<Record<Version, readonly string[]>> = {
  "3.4": "Halt Exit Exec Join Create Open Read Write Close Fork Yield".split(" "),
  "4.1": "Halt Exit Exec Join Create Remove Open Read Write Seek Close ThreadFork ThreadYield".split(" "),
};
const MORE_IN_4_1: SyscallNumbers = { ExecV: 13, ThreadExit: 14, ThreadJoin: 15, Add: 42, MSG: 100 };

/** Our own calls lie above every number that a course is known to use. programs/start.S has the same list. */
export const FIRST_OWN_CALL = 200;
const OWN_CALLS = "Remove Seek Truncate Rename Mkdir Rmdir Chdir Getcwd List Stat Sync ExecV LastError".split(" ");

/** The names that the number has: one, unless it is unknown or a course's header gives it to several calls. */
export type Numbering = (number: number) => readonly string[];

export function numberingOf(version: Version, course: SyscallNumbers | undefined): Numbering {
  const standard = { ...numbered(CORE_CALLS[version], 0), ...(version === "4.1" ? MORE_IN_4_1 : {}) };
  const firstFour = numbered(CORE_CALLS[version].slice(0, 4), 0);
  // The first table that has the number decides.
  const tables = [course ?? standard, firstFour, numbered(OWN_CALLS, FIRST_OWN_CALL)].map(namesByNumber);
  return (number) => tables.find((table) => table.has(number))?.get(number) ?? [];
}

/** The same for PrintInt, PRINTINT and PRINT_INT. */
export function plainName(name: string): string {
  return name.toLowerCase().replaceAll("_", "");
}

function numbered(names: readonly string[], first: number): SyscallNumbers {
  return Object.fromEntries(names.map((name, index) => [name, first + index]));
}

function namesByNumber(numbers: SyscallNumbers): Map<number, string[]> {
  const names = new Map<number, string[]>();
  for (const [name, number] of Object.entries(numbers)) names.set(number, [...(names.get(number) ?? []), name]);
  return names;
}
