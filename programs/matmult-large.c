/* The same multiply with 216 pages of matrices: over three times what the cache holds. */

#define N 48
#include "matmult.c"
