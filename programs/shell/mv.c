/* mv FROM TO: Renames a file or directory, or moves it into the directory TO. */

#include "common.h"

int main(int argc, char *argv[]) {
  if (argc != 3) return complain("mv", "usage", "mv FROM TO");
  FileStatus status;
  if (Stat(argv[1], &status) < 0) return fail("mv", argv[1]);
  const char *to = destinationOf(argv[1], argv[2]);
  return Rename(argv[1], to) < 0 ? fail("mv", to) : 0;
}
