/* mkdir PATH...: Makes directories. */

#include "common.h"

int main(int argc, char *argv[]) { return forEachPath("mkdir", Mkdir, argc, argv); }
