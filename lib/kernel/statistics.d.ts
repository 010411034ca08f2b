// Generated from src/ by `make library`.
export interface Statistics {
    readonly ticks: {
        readonly total: number;
        readonly idle: number;
        readonly system: number;
        readonly user: number;
    };
    readonly disk: {
        readonly reads: number;
        readonly writes: number;
        /** The most ticks that a request spent in the queue. */
        readonly longestWait: number;
        /** How often a request was overdue, and was started without asking the policy. */
        readonly overrides: number;
    };
    readonly console: {
        readonly reads: number;
        readonly writes: number;
    };
    readonly pageFaults: number;
    readonly cache: {
        /** Of every lookup. One call looks up a file's header several times, so these say little about the file's data. */
        readonly hits: number;
        /** The lookups that waited for the disk. */
        readonly misses: number;
        /** Of file data alone, one for each block that a call needs. */
        readonly dataHits: number;
        readonly dataMisses: number;
        /** The most sectors held at once. */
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
