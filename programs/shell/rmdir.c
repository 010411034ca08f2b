/* rmdir PATH...: Removes empty directories. */

#include "common.h"

int main(int argc, char *argv[]) { return forEachPath("rmdir", Rmdir, argc, argv); }
