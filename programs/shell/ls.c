/* ls [-l] [PATH...]: Lists directories, a name per line. With -l, each has its size, and a directory ends in "/". */

#include "common.h"

#define SIZE_WIDTH 10

static int isLong;

static void printSize(unsigned size) {
  char column[SIZE_WIDTH + 1];
  column[SIZE_WIDTH] = ' ';
  for (int at = SIZE_WIDTH - 1; at >= 0; at--, size /= 10)
    column[at] = size || at == SIZE_WIDTH - 1 ? '0' + size % 10 : ' ';
  Write(column, sizeof column, ConsoleOutput);
}

static int printEntry(const char *path, const char *name) {
  FileStatus status = {0};
  if (isLong) {
    if (Stat(path, &status) < 0) return fail("ls", path);
    printSize(status.size);
  }
  print(name);
  print(status.isDirectory ? "/\n" : "\n");
  return 0;
}

static int list(const char *path, int hasTitle) {
  static char names[512];
  FileStatus status;
  if (Stat(path, &status) < 0) return fail("ls", path);
  if (!status.isDirectory) return printEntry(path, path);
  if (hasTitle) print(path), print(":\n");

  int failed = 0, count;
  for (int done = 0; (count = List(path, names, sizeof names, done)) > 0; done += count) {
    const char *name = names;
    for (int i = 0; i < count; i++, name += lengthOf(name) + 1) failed |= printEntry(pathIn(path, name), name);
  }
  return count < 0 ? fail("ls", path) : failed;
}

int main(int argc, char *argv[]) {
  isLong = argc > 1 && same(argv[1], "-l");
  int first = 1 + isLong;
  if (first == argc) return list(".", 0);
  int failed = 0;
  for (int i = first; i < argc; i++) failed |= list(argv[i], argc - first > 1);
  return failed;
}
