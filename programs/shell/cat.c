/* cat PATH...: Prints files. */

#include "common.h"

static int printFile(const char *path) {
  OpenFileId file = Open(path);
  if (file < 0) return -1;
  int result = copyRest(file, ConsoleOutput);
  Close(file);
  return result;
}

int main(int argc, char *argv[]) { return forEachPath("cat", printFile, argc, argv); }
