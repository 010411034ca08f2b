/* Linked into every program: the entry point, which goes at address 0, and a stub for each system call. */

/* The kernel has put argc and argv in r4 and r5. */

        .section .text.start, "ax"
        .globl  __start
__start:
        jal     main
        move    $a0, $v0
        j       Exit

/* The arguments are already in r4 to r7, where the kernel wants them. A section each lets unused stubs be dropped. */
        .macro  stub name, number
        .section .text.\name, "ax"
        .globl  \name
\name:  li      $v0, \number
        syscall
        jr      $ra
        .endm

        stub    Halt, 0
        stub    Exit, 1
        stub    Exec, 2
        stub    Join, 3
        stub    Create, 4
        stub    Open, 5
        stub    Read, 6
        stub    Write, 7
        stub    Close, 8
        stub    Fork, 9
        stub    Yield, 10

        stub    Remove, 200
        stub    Seek, 201
        stub    Truncate, 202
        stub    Rename, 203
        stub    Mkdir, 204
        stub    Rmdir, 205
        stub    Chdir, 206
        stub    Getcwd, 207
        stub    List, 208
        stub    Stat, 209
        stub    Sync, 210
        stub    ExecV, 211
        stub    LastError, 212
