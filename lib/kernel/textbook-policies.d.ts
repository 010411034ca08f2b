// Generated from src/ by `make library`.
import { type DiskPolicy } from "../storage/disk-policy.js";
import { type EvictionPolicy } from "../storage/eviction-policy.js";
/** The elevator: on in one direction while any request lies that way, and then back. */
declare function scan(): DiskPolicy;
/** Each makes a policy for one boot, since a policy may remember things. */
export declare const DISK_POLICIES: {
    fcfs: () => DiskPolicy;
    sstf: () => DiskPolicy;
    scan: typeof scan;
    "c-look": () => DiskPolicy;
    sptf: () => DiskPolicy;
};
/** First in, first out, but a block that has been used since it joined the line goes to the back instead. */
declare function clock(): EvictionPolicy;
/** Each makes a policy for one boot, since a policy may remember things. */
export declare const EVICTION_POLICIES: {
    fifo: () => EvictionPolicy;
    lru: () => EvictionPolicy;
    clock: typeof clock;
    "scan-resistant": () => EvictionPolicy;
};
export {};
