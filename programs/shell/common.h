/* What the shell and its commands share. A stack has only 1,024 bytes, so buffers are static. */

#ifndef COMMON_H
#define COMMON_H

#include "syscall.h"

/* With the NUL. */
#define PATH_SIZE 1024

static inline int lengthOf(const char *text) {
  int length = 0;
  while (text[length]) length++;
  return length;
}

static inline int same(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return *a == *b;
}

static inline int writeText(const char *text, OpenFileId file) { return Write(text, lengthOf(text), file); }

static inline void print(const char *text) { writeText(text, ConsoleOutput); }

/* Prints "command: subject: problem", and returns 1 to exit with. */
static inline int complain(const char *command, const char *subject, const char *problem) {
  const char *parts[] = {command, ": ", subject, ": ", problem, "\n"};
  for (int i = 0; i < 6; i++) print(parts[i]);
  return 1;
}

/* Complains of the last system call that failed. */
static inline int fail(const char *command, const char *subject) {
  static char reason[256];
  return complain(command, subject, LastError(reason, sizeof reason) < 0 ? "failed" : reason);
}

/* Makes one call for each operand. One that fails does not stop the others. */
static inline int forEachPath(const char *command, int (*call)(const char *), int argc, char *argv[]) {
  if (argc < 2) return complain(command, "usage", "give one path or more");
  int status = 0;
  for (int i = 1; i < argc; i++)
    if (call(argv[i]) < 0) status = fail(command, argv[i]);
  return status;
}

/* "directory/name", until the next call. If that is too long it is cut, but not to a length that the kernel accepts. */
static inline char *pathIn(const char *directory, const char *name) {
  static char path[PATH_SIZE + 1];
  const char *parts[] = {directory, "/", name};
  int length = 0;
  for (int i = 0; i < 3; i++)
    for (const char *at = parts[i]; *at && length < PATH_SIZE; at++) path[length++] = *at;
  path[length] = 0;
  return path;
}

/* Where cp and mv put `from`: at `to`, or inside it if that is a directory. */
static inline const char *destinationOf(const char *from, const char *to) {
  FileStatus status;
  if (Stat(to, &status) < 0 || !status.isDirectory) return to;
  const char *name = from;
  for (; *from; from++)
    if (from[0] == '/' && from[1] && from[1] != '/') name = from + 1;
  return pathIn(to, name);
}

/* Copies from the position in one file to its end. Returns -1 if a call fails. */
static inline int copyRest(OpenFileId from, OpenFileId to) {
  static char buffer[512];
  int count;
  while ((count = Read(buffer, sizeof buffer, from)) > 0)
    if (Write(buffer, count, to) < 0) return -1;
  return count;
}

/* Opens a file that is new or has been emptied. */
static inline OpenFileId openEmpty(const char *path) {
  FileStatus status;
  if (Stat(path, &status) < 0 && Create(path) < 0) return -1;
  OpenFileId file = Open(path);
  if (file < 0 || Truncate(0, file) == 0) return file;
  Close(file);
  return -1;
}

#endif
