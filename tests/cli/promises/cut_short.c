/* Preloaded into sxhc by the tests. It kills the process just before its Nth change to a folder,
   where N is in SXHC_CUT_AT, so that a seed always cuts a run short at the same point. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/types.h>

static void count_change(void) {
  static int changes;
  if (__sync_add_and_fetch(&changes, 1) >= atoi(getenv("SXHC_CUT_AT"))) raise(SIGKILL);
}

#define COUNTED(name, parameters, arguments)                    \
  int name parameters {                                         \
    count_change();                                             \
    return ((int(*) parameters)dlsym(RTLD_NEXT, #name))arguments; \
  }

COUNTED(rename, (const char *from, const char *to), (from, to))
COUNTED(unlink, (const char *path), (path))
COUNTED(mkdir, (const char *path, mode_t mode), (path, mode))
COUNTED(rmdir, (const char *path), (path))
