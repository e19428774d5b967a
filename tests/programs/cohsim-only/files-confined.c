/* Prints the working directory, the number of processors, and the first line of each argument, opened by both its names. */
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int count, char **paths)
{
    char text[PATH_MAX], real[PATH_MAX];
    printf("%s %ld\n", getcwd(text, sizeof text), sysconf(_SC_NPROCESSORS_CONF));
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(paths[i], "r");
        if (file && realpath(paths[i], real))
            file = freopen(real, "r", file);
        else
            file = NULL;
        puts(file && fgets(text, sizeof text, file) ? text : strerrorname_np(errno));
    }
}
