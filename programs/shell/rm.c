/* rm PATH...: Removes files. */

#include "common.h"

int main(int argc, char *argv[]) { return forEachPath("rm", Remove, argc, argv); }
