/* The three segments of a NOFF file, one after the other from address 0. */

ENTRY(__start)

SECTIONS {
  .text 0 : { KEEP(*(.text.start)) *(.text .text.*) }
  .data : { *(.rodata .rodata.* .data .data.* .sdata) }
  .bss : { *(.sbss .bss .bss.* COMMON) }
  /DISCARD/ : { *(.reginfo .MIPS.abiflags .pdr .note.* .eh_frame) }
}
