/*
 * Runs two copies of "matmult" at once, writes their exit statuses to the file "results", prints that file, and exits
 * with the sum of the statuses.
 */

#include "syscall.h"

#define CHILDREN 2

static void writeLine(unsigned number, OpenFileId file) {
  char line[11];
  int start = sizeof line;
  line[--start] = '\n';
  do line[--start] = '0' + number % 10;
  while (number /= 10);
  Write(line + start, sizeof line - start, file);
}

static void print(const char *path) {
  char buffer[8];
  OpenFileId file = Open(path);
  for (int count; (count = Read(buffer, sizeof buffer, file)) > 0;) Write(buffer, count, ConsoleOutput);
  Close(file);
}

int main(void) {
  SpaceId children[CHILDREN];
  for (int i = 0; i < CHILDREN; i++) children[i] = Exec("matmult");

  Create("results"); /* Fails harmlessly if an earlier run made the file. */
  OpenFileId results = Open("results");
  int sum = 0;
  for (int i = 0; i < CHILDREN; i++) {
    int status = Join(children[i]);
    if (results < 0 || status < 0) return -1;
    writeLine(status, results);
    sum += status;
  }
  Close(results);

  print("results");
  return sum;
}
