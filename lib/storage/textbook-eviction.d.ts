// Generated from src/ by `make library`.
import { type EvictionPolicy } from "./eviction-policy.js";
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
