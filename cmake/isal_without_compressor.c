// ISA-L's decoder refers to functions of its compressor, which would bring in all the rest of that. They serve only
// the wrappers that runtime/input/io/gzip.c never asks isal_inflate to read.
#include <stdlib.h>

void isal_gzip_header_init(void) { abort(); }
void isal_zlib_header_init(void) { abort(); }
void isal_adler32_bam1(void) { abort(); }
