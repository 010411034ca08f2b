// Generated from src/ by `make library`.
export interface Statistics {
    readonly ticks: {
        readonly total: number;
        readonly idle: number;
        readonly system: number;
        readonly user: number;
    };
    /** `longestWait` is the most ticks that a request spent in the queue. */
    readonly disk: {
        readonly reads: number;
        readonly writes: number;
        readonly longestWait: number;
    };
    readonly console: {
        readonly reads: number;
        readonly writes: number;
    };
    readonly pageFaults: number;
    /** A miss is a lookup that waited for the disk. `peak` is the most sectors held at once, of `capacity`. */
    readonly cache: {
        readonly hits: number;
        readonly misses: number;
        readonly peak: number;
        readonly capacity: number;
    };
    /** `sectors` counts those that went through the log. */
    readonly log: {
        readonly commits: number;
        readonly sectors: number;
    };
}
/** Nachos' five lines, which scripts match, and then ours. */
export declare function formatStatistics(statistics: Statistics): string;
