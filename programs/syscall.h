/* The system calls. Each returns -1 if it fails; docs/programs.md has the details. */

#ifndef SYSCALL_H
#define SYSCALL_H

#define ConsoleInput 0
#define ConsoleOutput 1

typedef int SpaceId;
typedef int OpenFileId;

void Halt(void) __attribute__((noreturn));
void Exit(int status) __attribute__((noreturn));
SpaceId Exec(const char *path);
int Join(SpaceId child);

int Create(const char *path);
OpenFileId Open(const char *path);
int Read(void *buffer, int size, OpenFileId file);
int Write(const void *buffer, int size, OpenFileId file);
int Close(OpenFileId file);

int Fork(void (*function)(void));
void Yield(void);

#endif
