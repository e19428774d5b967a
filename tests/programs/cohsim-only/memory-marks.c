/* Touches one new line in each of 64 pages inside the region of interest. The argument says what memory that is. */
#include <cohsim.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGES = 64, PAGE = 4096, BYTES = PAGES * PAGE };

static const char constants[BYTES] = {1};

static void touch(const volatile char *bytes) {
    cohsim_roi_begin();
    for (int page = 0; page < PAGES; page++) (void)bytes[page * PAGE + 128];
    cohsim_roi_end();
}

static void *touch_stack(void *unused) {
    char bytes[BYTES + PAGE];
    __asm__ volatile("" : "=m"(bytes));
    touch(bytes);
    return unused;
}

int main(int argc, char **argv) {
    const char *kind = argv[argc - 1];
    char *bytes = mmap(NULL, BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pthread_t thread;
    if (strstr(kind, "private")) cohsim_mark(COHSIM_PRIVATE, bytes, BYTES);
    if (strstr(kind, "lock")) cohsim_mark(COHSIM_SYNCHRONIZATION, bytes, BYTES);
    if (strstr(kind, "middle")) cohsim_mark(COHSIM_SHARED, bytes + 8 * PAGE, 16 * PAGE);
    if (strstr(kind, "remapped")) mmap(bytes, BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);

    if (!strcmp(kind, "stack")) touch_stack(NULL);
    else if (!strcmp(kind, "thread")) return pthread_create(&thread, NULL, touch_stack, NULL) || pthread_join(thread, NULL);
    else touch(strcmp(kind, "constants") ? bytes : constants);
    return 0;
}
