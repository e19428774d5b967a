/* Shared by the file tests: each prints what its calls return, for comparison with QEMU. */
#pragma once
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static inline long show(const char *text, long result)
{
    if (result < 0)
        printf("%s: %s\n", text, strerrorname_np(errno));
    else
        printf("%s = %ld\n", text, result);
    return result;
}

#define SHOW(call) show(#call, (long)(call))

/* For calls that give a descriptor, whose number depends on what the emulator has open. */
#define OPEN(call) ({ int fd_ = (call); show(#call, fd_ < 0 ? fd_ : 0); fd_; })

/* Runs a test in a new folder of the working directory, then in one of /tmp. The test leaves it empty. */
static inline void in_both_places(void (*test)(void))
{
    char here[] = "files-XXXXXX", temporary[] = "/tmp/files-XXXXXX";
    char *places[] = {here, temporary};
    int start = open(".", O_RDONLY | O_DIRECTORY);
    umask(022);
    for (int i = 0; i < 2; i++) {
        if (!mkdtemp(places[i]) || chdir(places[i]))
            exit(1);
        test();
        SHOW(fchdir(start));
        SHOW(rmdir(places[i]));
    }
}
