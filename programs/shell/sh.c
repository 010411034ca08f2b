/* A shell. It runs a command for each line of the console, and at the end exits with the status of the last. */

#include "common.h"

#define MAX_WORDS 64

static const char HELP[] =
    "Built in:  cd [PATH], pwd, echo WORDS [> PATH], help, exit [STATUS]\n"
    "In /bin:   ls [-l] [PATH...], cat PATH..., cp FROM TO, mv FROM TO, rm PATH..., mkdir PATH..., rmdir PATH...\n"
    "Any other word is the path of a program. Quotes keep spaces in a word.\n";

static char line[1024];
static char *words[MAX_WORDS];
/* The index of the word that came after a ">", or 0. */
static int target;

/* Returns the line's length, which is 0 at the end of the input, or -1 if it was too long and has been skipped. */
static int readLine(void) {
  const int room = sizeof line - 1;
  int length = Read(line, room, ConsoleInput);
  line[length] = 0;
  if (length < room || line[room - 1] == '\n') return length;
  while (Read(line, room, ConsoleInput) == room && line[room - 1] != '\n') continue;
  return -1;
}

static int isSpace(char character) { return character == ' ' || (character >= '\t' && character <= '\r'); }

/* Cuts the line into words. Returns how many, or -1 once it has complained. */
static int split(void) {
  static char text[sizeof line];
  char *from = line, *to = text;
  target = 0;
  for (int count = 0;; count++) {
    for (; isSpace(*from) || (*from == '>' && count > 0 && !target); from++)
      if (*from == '>') target = count;
    if (!*from || *from == '#') return count;
    if (*from == '>') return -complain("sh", ">", "comes once, after echo's words");
    if (count == MAX_WORDS) return -complain("sh", words[0], "too many words");

    words[count] = to;
    char quote = 0;
    for (; *from && (quote || !(isSpace(*from) || *from == '>')); from++) {
      if (*from == quote) quote = 0;
      else if (!quote && (*from == '"' || *from == '\'')) quote = *from;
      else *to++ = *from;
    }
    *to++ = 0;
    if (quote) return -complain("sh", "quotes", "one is not closed");
  }
}

static int writeWords(int end, OpenFileId file) {
  for (int i = 1; i < end; i++)
    if ((i > 1 && writeText(" ", file) < 0) || writeText(words[i], file) < 0) return -1;
  return writeText("\n", file);
}

static int echo(int count) {
  if (!target) return writeWords(count, ConsoleOutput) < 0;
  if (target != count - 1) return complain("echo", "usage", "echo WORDS > PATH");
  OpenFileId file = openEmpty(words[target]);
  int status = file < 0 || writeWords(target, file) < 0 ? fail("echo", words[target]) : 0;
  Close(file);
  return status;
}

static int cd(int count) {
  if (count > 2) return complain("cd", "usage", "cd [PATH]");
  const char *path = count == 2 ? words[1] : "/";
  return Chdir(path) < 0 ? fail("cd", path) : 0;
}

static int pwd(void) {
  static char path[PATH_SIZE];
  if (Getcwd(path, sizeof path) < 0) return fail("pwd", ".");
  print(path);
  print("\n");
  return 0;
}

static int leave(int count, int lastStatus) {
  if (count == 1) Exit(lastStatus);
  unsigned status = 0;
  const char *digit = words[1];
  for (; *digit >= '0' && *digit <= '9'; digit++) status = 10 * status + *digit - '0';
  if (*digit) return complain("exit", words[1], "not a number");
  Exit(status);
}

static int hasSlash(const char *word) {
  while (*word && *word != '/') word++;
  return *word == '/';
}

static void printStatus(int status) {
  char digits[12] = {0};
  int start = sizeof digits - 1;
  unsigned rest = status < 0 ? -(unsigned)status : (unsigned)status;
  do digits[--start] = '0' + rest % 10;
  while (rest /= 10);
  if (status < 0) digits[--start] = '-';
  print("Exit status: ");
  print(digits + start);
  print("\n");
}

/* The commands in /bin say why they fail. For other programs the status may be all the result there is. */
static int runProgram(int count) {
  FileStatus file;
  char *name = words[0], *inBin = pathIn("/bin", name);
  int isCommand = !hasSlash(name) && Stat(inBin, &file) == 0 && !file.isDirectory;
  if (isCommand) words[0] = inBin;
  SpaceId child = ExecV(count, words);
  if (child < 0) return fail("sh", name);
  int status = Join(child);
  if (status != 0 && !isCommand) printStatus(status);
  return status;
}

static int run(int count, int lastStatus) {
  if (same(words[0], "echo")) return echo(count);
  if (target) return complain("sh", ">", "works only with echo");
  if (same(words[0], "cd")) return cd(count);
  if (same(words[0], "pwd")) return pwd();
  if (same(words[0], "exit")) return leave(count, lastStatus);
  if (same(words[0], "help")) return writeText(HELP, ConsoleOutput) < 0;
  return runProgram(count);
}

int main(void) {
  int status = 0;
  for (int length; print("$ "), (length = readLine()) != 0;) {
    int count = length < 0 ? -complain("sh", "the line", "is too long") : split();
    if (count != 0) status = count < 0 ? 1 : run(count, status);
  }
  print("\n");
  return status;
}
