/* Directories, links, renames and status, with the errors that each can give. */
#include "show.h"
#include <dirent.h>
#include <limits.h>

static void make(const char *path) { close(creat(path, 0666)); }

static void describe(const char *path)
{
    struct stat status;
    struct statx extended;
    if (lstat(path, &status) || statx(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, &extended)) {
        show(path, -1);
        return;
    }
    printf("%s: mode %o", path, status.st_mode);
    if (!S_ISDIR(status.st_mode))
        printf(", %ld bytes, %ld names", (long)status.st_size, (long)status.st_nlink);
    printf(", statx agrees %d, ours %d\n",
           extended.stx_mode == status.st_mode && extended.stx_ino == status.st_ino
               && (off_t)extended.stx_size == status.st_size && extended.stx_nlink == status.st_nlink
               && extended.stx_mtime.tv_sec == status.st_mtime && extended.stx_gid == status.st_gid,
           status.st_uid == getuid());
}

static void list(const char *path)
{
    struct dirent **entries;
    int count = scandir(path, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++)
        printf("%s(%d) ", entries[i]->d_name, entries[i]->d_type);
    puts("");
}

static void errors(void)
{
    char name[300] = "";
    memset(name, 'n', 256);
    OPEN(open(name, O_CREAT | O_WRONLY, 0600));
    OPEN(open("", O_RDONLY));
    OPEN(open("d", O_WRONLY));
    OPEN(open("f/", O_RDONLY));
    OPEN(open("f", O_DIRECTORY));
    OPEN(open("new/", O_CREAT | O_WRONLY, 0600));
    OPEN(open("to-f", O_NOFOLLOW));
    OPEN(open("dangling", O_CREAT | O_EXCL | O_WRONLY, 0600));
    OPEN(open("loop", O_RDONLY));
    OPEN(openat(999, "f", O_RDONLY));
    SHOW(mkdir("d", 0777));
    SHOW(mkdir("dangling", 0777));
    SHOW(mkdir("none/d", 0777));
    SHOW(rmdir("d"));
    SHOW(rmdir("f"));
    SHOW(rmdir("to-d"));
    SHOW(rmdir("d/sub/."));
    SHOW(unlink("d"));
    SHOW(unlink("f/"));
    SHOW(rename("d", "d/sub/d"));
    SHOW(rename("d/sub", "d"));
    SHOW(rename("f", "d/sub"));
    SHOW(rename("d", "f"));
    SHOW(rename("f", "g/"));
    SHOW(rename("none", "g"));
    SHOW(renameat2(AT_FDCWD, "f", AT_FDCWD, "to-f", RENAME_NOREPLACE));
    SHOW(link("d", "e"));
    SHOW(link("f", "to-f"));
    SHOW(symlink("", "e"));
    SHOW(readlink("f", name, 10));
    SHOW(chdir("f"));
    SHOW(truncate("d", 0));
    SHOW(access("f", X_OK));
    SHOW(access("dangling", F_OK));
}

static void changes(void)
{
    char text[PATH_MAX] = "", here[PATH_MAX];
    struct stat first, second;
    SHOW(readlink("dangling", text, 3));
    puts(text);
    make("dangling");
    describe("target");
    SHOW(link("f", "d/g"));
    SHOW(truncate("d/g", 5) ?: chmod("to-f", 0751));
    describe("f");
    SHOW(rename("f", "d/g"));
    SHOW(stat("f", &first) ?: stat("to-d/sub/../g", &second));
    SHOW(first.st_ino == second.st_ino && first.st_dev == second.st_dev);
    struct timespec times[] = {{1000, 5}, {0, UTIME_OMIT}};
    SHOW(utimensat(AT_FDCWD, "f", times, 0) ?: stat("f", &second));
    SHOW(second.st_atime == 1000 && second.st_mtime == first.st_mtime);
    SHOW(rename("target", "f"));
    describe("f");
    describe("d/g");
    SHOW(chown("f", getuid(), (gid_t)-1));

    int folder = OPEN(open("d/sub", O_PATH));
    SHOW(mkdir("empty", 0700) ?: rename("d", "empty") ?: rename("to-d", "was-to-d"));
    SHOW(mkdirat(folder, "deep", 0777));
    describe("empty/sub/deep");
    describe("was-to-d");
    SHOW(read(folder, text, 1));
    SHOW(getcwd(here, sizeof here) && realpath("empty/sub/../../to-f", text));
    puts(text + strlen(here));
    SHOW(unlinkat(folder, "deep", AT_REMOVEDIR) ?: rmdir("empty/sub"));
    SHOW(mkdirat(folder, "deep", 0777));
    close(folder);
}

static void test(void)
{
    make("f");
    SHOW(mkdir("d", 0777) ?: mkdir("d/sub/", 0750));
    SHOW(symlink("f", "to-f") ?: symlink("d", "to-d") ?: symlink("target", "dangling") ?: symlink("loop", "loop"));
    describe("f");
    describe("to-d");
    describe("to-d/");
    describe("d/sub");
    list(".");
    errors();
    changes();
    list(".");
    const char *left[] = {"f", "to-f", "was-to-d", "dangling", "loop", "empty/g", "empty"};
    for (unsigned i = 0; i < sizeof left / sizeof *left; i++)
        show(left[i], remove(left[i]));
}

int main(void) { in_both_places(test); }
