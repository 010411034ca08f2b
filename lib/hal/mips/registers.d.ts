// Generated from src/ by `make library`.
/** The registers that the kernel's calling convention gives a meaning. */
export declare const REGISTER: {
    readonly result: 2;
    readonly firstArgument: 4;
    readonly globalPointer: 28;
    readonly stackPointer: 29;
    readonly returnAddress: 31;
};
export declare const INSTRUCTION_SIZE = 4;
/** All values are signed 32-bit numbers. */
export declare class Registers {
    pc: number;
    nextPc: number;
    hi: number;
    lo: number;
    private readonly general;
    /** Register 0 stands for no load: nothing can change it. */
    private loadRegister;
    private loadValue;
    constructor(start: number);
    get(register: number): number;
    /** The value that the register will have once the pending load is in. */
    getLatest(register: number): number;
    /** An instruction's result. It comes after the pending load, so it wins if both are for one register. */
    set(register: number, value: number): void;
    startLoad(register: number, value: number): void;
    completeLoad(): void;
    /** Moves on to the next instruction. `target` is the one after that. */
    advance(target?: number): void;
}
