/* The system calls. Each returns -1 if it fails; docs/programs.md has the details. */

#ifndef SYSCALL_H
#define SYSCALL_H

#define ConsoleInput 0
#define ConsoleOutput 1

typedef int SpaceId;
typedef int OpenFileId;

typedef struct {
  int isDirectory;
  /* A file's bytes, or a directory's entries. */
  unsigned size;
  /* That of its header. No two files share one. */
  int sector;
} FileStatus;

void Halt(void) __attribute__((noreturn));
void Exit(int status) __attribute__((noreturn));
SpaceId Exec(const char *path);
SpaceId ExecV(int argc, char *argv[]);
int Join(SpaceId child);

int Create(const char *path);
OpenFileId Open(const char *path);
int Read(void *buffer, int size, OpenFileId file);
int Write(const void *buffer, int size, OpenFileId file);
int Seek(int position, OpenFileId file);
int Truncate(int length, OpenFileId file);
int Close(OpenFileId file);

int Remove(const char *path);
int Rename(const char *from, const char *to);
int Mkdir(const char *path);
int Rmdir(const char *path);
int Chdir(const char *path);
int Getcwd(char *buffer, int size);
int List(const char *path, char *names, int size, int skip);
int Stat(const char *path, FileStatus *status);
int Sync(void);

int Fork(void (*function)(void));
void Yield(void);

int LastError(char *buffer, int size);

#endif
