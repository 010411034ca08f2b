// Generated from src/ by `make library`.
export declare const PAYLOAD_SIZE: number;
/** One sector's contents, as bytes and as numbers. */
export interface Sector {
    readonly bytes: Uint8Array;
    readonly view: DataView;
    /** All but the checksum. Given by those who seal often, to spare making this view each time. */
    readonly payload?: Uint8Array;
}
export declare function seal(sector: Sector, block: number): void;
export declare function isSealed(sector: Sector, block: number): boolean;
