/**
 * What a submission may or may not have reached, and the tests that show it. A test uses a feature from another part
 * only where those pass, so that each part can be earned by itself and one mistake is not paid for in every part.
 */
export const FEATURES = {
  "used disks": ["0.2"],
  "closed handles": ["0.4"],
  "removal while open": ["1.2"],
  threads: ["1.4", "1.6"],
  "large files": ["2.1", "2.2"],
  growth: ["3.1"],
  "many names": ["3.5"],
  "full disks": ["3.6"],
  directories: ["5.1"],
  "removal of directories": ["5.6"],
} as const;

export type Feature = keyof typeof FEATURES;

/** The calls that a test leaves out if the file system lacks them, unless it `needs` them. */
export type OptionalCall = "list" | "sync" | "unmount";
