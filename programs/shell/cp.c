/* cp FROM TO: Copies a file to TO, or into it if it is a directory. */

#include "common.h"

static int isSameFile(const char *a, const char *b) {
  FileStatus first, second;
  return Stat(a, &first) == 0 && Stat(b, &second) == 0 && first.sector == second.sector;
}

int main(int argc, char *argv[]) {
  if (argc != 3) return complain("cp", "usage", "cp FROM TO");
  OpenFileId source = Open(argv[1]);
  if (source < 0) return fail("cp", argv[1]);
  const char *to = destinationOf(argv[1], argv[2]);
  if (isSameFile(argv[1], to)) return complain("cp", to, "is the file being copied");
  OpenFileId target = openEmpty(to);
  return target < 0 || copyRest(source, target) < 0 ? fail("cp", to) : 0;
}
