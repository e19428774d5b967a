/* An OpenMP team whose workers wait, in libgomp's counted spin, while the first thread works alone. */
#include <stdio.h>

int main(void) {
    int members = 0;
    for (int region = 0; region < 3; region++) {
#pragma omp parallel reduction(+ : members)
        members++;
        for (volatile int step = 0; step < 100000; step++) {}
    }
    printf("%d\n", members);
}
