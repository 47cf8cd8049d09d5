// The compiled form of bitcode.c, as data.
__asm__(
    ".pushsection .rodata\n"
    ".balign 16\n"
    ".globl jqj_bitcode_start, jqj_bitcode_end\n"
    ".hidden jqj_bitcode_start, jqj_bitcode_end\n"
    "jqj_bitcode_start: .incbin \"" JQJ_BITCODE
    "\"\n"
    "jqj_bitcode_end:\n"
    ".popsection");
