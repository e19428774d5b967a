/* Sparse Cholesky factorization by panels, fanning out from a queue of tasks (after Rothberg and Gupta). The matrix is like
   the stiffness of a square shell: six unknowns at each joint of a grid, tied to the eight joints around, in the order of
   a nested dissection. A panel is the six columns of a joint. A thread takes a panel that has all its updates, finishes
   it, and subtracts from each later panel that it touches under that one's lock; so a panel passes from thread to thread
   until it is finished. Entries and updates are multiples of 2^-40, which makes their sums exact in any order. */
#include "team.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { WIDTH = 6, AROUND = 9 };

typedef double block[WIDTH][WIDTH];

struct panel {
    /* The joints that it has a block for, in rising order from its own. */
    uint32_t *joints, height;
    uint32_t awaited_updates;
    block *blocks;
};

static long side, panel_count, block_count, tallest;
static struct panel *panels;
static struct lock *panel_locks;

/* A joint's number from its place in the grid, and the reverse. */
static uint32_t *number_at, *place_of;

/* Every panel enters the queue once, so a thread can claim a slot first and then wait for it to be filled. */
static struct queue {
    uint32_t filled, claimed;
} *queue;
static struct lock *queue_lock;
static uint32_t *slots;

static double rounded(double value) { return value + 0x1.8p12 - 0x1.8p12; }

/* Symmetric, with a diagonal just above the sum of the rest of its row. */
static double entry(long row, long column) {
    if (row == column) return AROUND * WIDTH - 1;
    return rounded(0.01 * draw_signed(row + column, labs(row - column)) - 0.99);
}

/* Numbers the two halves of a rectangle, and then the line between them. */
static void dissect(long top, long left, long rows, long columns) {
    if (rows == 0 || columns == 0) return;
    bool across = rows >= columns;
    long middle = (across ? rows : columns) / 2;
    if (across) dissect(top, left, middle, columns), dissect(top + middle + 1, left, rows - middle - 1, columns);
    else dissect(top, left, rows, middle), dissect(top, left + middle + 1, rows, columns - middle - 1);
    for (long i = 0; i < (across ? columns : rows); i++) {
        long place = across ? (top + middle) * side + left + i : (top + i) * side + left + middle;
        place_of[panel_count] = place;
        number_at[place] = panel_count++;
    }
}

/* One of the nine joints around and at a joint; -1 if that is off the grid. */
static long neighbour(long joint, int which) {
    long row = place_of[joint] / side + which / 3 - 1, column = place_of[joint] % side + which % 3 - 1;
    return row < 0 || row >= side || column < 0 || column >= side ? -1 : (long)number_at[row * side + column];
}

static void include(uint32_t *sorted, uint32_t *count, uint32_t joint) {
    uint32_t at = *count;
    while (at > 0 && sorted[at - 1] > joint) at--;
    if (at > 0 && sorted[at - 1] == joint) return;
    for (uint32_t i = (*count)++; i > at; i--) sorted[i] = sorted[i - 1];
    sorted[at] = joint;
}

/* A panel has its later neighbours, and what is left of each panel whose first update goes to it. It reaches no further
   than its own dividing line and the edges of its rectangle, which bounds its height. */
static void find_structure(void) {
    long room = 4 * side + AROUND;
    uint32_t *lists = allocate_private(panel_count * room, sizeof *lists);
    for (long joint = 0; joint < panel_count; joint++) {
        struct panel *panel = &panels[joint];
        uint32_t *list = lists + joint * room;
        for (int which = 0; which < AROUND; which++)
            if (neighbour(joint, which) >= joint) include(list, &panel->height, neighbour(joint, which));
        for (uint32_t i = 1; i < panel->height; i++) {
            include(lists + list[1] * room, &panels[list[1]].height, list[i]);
            panels[list[i]].awaited_updates++;
        }
        block_count += panel->height;
        if (panel->height > tallest) tallest = panel->height;
    }
    uint32_t *joints = allocate(block_count, sizeof *joints);
    block *blocks = allocate(block_count, sizeof *blocks);
    for (long joint = 0; joint < panel_count; joint++) {
        panels[joint].joints = joints;
        panels[joint].blocks = blocks;
        for (uint32_t i = 0; i < panels[joint].height; i++, blocks++) *joints++ = lists[joint * room + i];
    }
}

static void fill(long joint) {
    const struct panel *panel = &panels[joint];
    for (int which = 0; which < AROUND; which++) {
        long other = neighbour(joint, which), at = 0;
        if (other < joint) continue;
        while (panel->joints[at] != other) at++;
        for (int i = 0; i < WIDTH; i++)
            for (int j = 0; j < WIDTH; j++) panel->blocks[at][i][j] = entry(other * WIDTH + i, joint * WIDTH + j);
    }
}

static void enqueue(uint32_t joint) {
    lock(queue_lock);
    uint32_t slot = queue->filled++;
    unlock(queue_lock);
    publish(&slots[slot], joint + 1);
}

/* Returns -1 when every panel has a taker. */
static long dequeue(void) {
    lock(queue_lock);
    uint32_t slot = queue->claimed++;
    unlock(queue_lock);
    if (slot >= panel_count) return -1;
    await_change(&slots[slot], 0);
    return peek(&slots[slot]) - 1;
}

static void finish(const struct panel *panel) {
    double (*rows)[WIDTH] = (double (*)[WIDTH])panel->blocks;
    for (long i = 0; i < panel->height * WIDTH; i++)
        for (int j = 0; j < WIDTH; j++) {
            double rest = rows[i][j];
            for (int k = 0; k < j; k++) rest -= rows[i][k] * rows[j][k];
            rows[i][j] = j < i ? rest / rows[j][j] : j == i ? sqrt(rest) : 0;
        }
}

static void multiply(double (*restrict product)[WIDTH], const double (*rows)[WIDTH], long count) {
    for (long i = 0; i < count; i++)
        for (int j = 0; j < WIDTH; j++) {
            double sum = 0;
#pragma GCC unroll 6
            for (int k = 0; k < WIDTH; k++) sum += rows[i][k] * rows[j][k];
            product[i][j] = rounded(sum);
        }
}

/* The update is worked out in private, so that the lock is held only to subtract it. */
static void update(const struct panel *from, uint32_t first, block *scratch) {
    uint32_t joint = from->joints[first];
    struct panel *to = &panels[joint];
    multiply(*scratch, from->blocks[first], (from->height - first) * WIDTH);
    lock(&panel_locks[joint]);
    for (uint32_t source = first, target = 0; source < from->height; source++) {
        while (to->joints[target] != from->joints[source]) target++;
        for (int i = 0; i < WIDTH; i++)
#pragma GCC unroll 6
            for (int j = 0; j < WIDTH; j++) to->blocks[target][i][j] -= scratch[source - first][i][j];
    }
    bool ready = --to->awaited_updates == 0;
    unlock(&panel_locks[joint]);
    if (ready) enqueue(joint);
}

static void work(long thread) {
    block *scratch = allocate_private(tallest, sizeof *scratch);
    struct share mine = share_of(thread, panel_count);
    for (long joint = mine.first; joint < mine.end; joint++) fill(joint);
    team_begin_region();
    for (long joint; (joint = dequeue()) >= 0;) {
        finish(&panels[joint]);
        for (uint32_t first = 1; first < panels[joint].height; first++) update(&panels[joint], first, scratch);
    }
    team_end_region();
}

/* L times its transpose times a random vector must be the matrix times that vector, which is worked out from the grid. */
static uint64_t check(void) {
    double (*probe)[WIDTH] = allocate_private(2 * panel_count, sizeof *probe), (*found)[WIDTH] = probe + panel_count;
    for (long row = 0; row < panel_count * WIDTH; row++) probe[row / WIDTH][row % WIDTH] = draw_signed(row, -1);
    uint64_t checksum = 0;
    for (long joint = 0; joint < panel_count; joint++) {
        const struct panel *panel = &panels[joint];
        for (int j = 0; j < WIDTH; j++) {
            double halfway = 0, expected = 0;
            for (uint32_t at = 0; at < panel->height; at++)
                for (int i = 0; i < WIDTH; i++) halfway += panel->blocks[at][i][j] * probe[panel->joints[at]][i];
            for (uint32_t at = 0; at < panel->height; at++)
                for (int i = 0; i < WIDTH; i++) found[panel->joints[at]][i] += panel->blocks[at][i][j] * halfway;
            long row = joint * WIDTH + j;
            for (int which = 0; which < AROUND; which++) {
                long other = neighbour(joint, which);
                for (int i = 0; other >= 0 && i < WIDTH; i++) expected += entry(row, other * WIDTH + i) * probe[other][i];
            }
            double error = found[joint][j] - expected;
            if (!(fabs(error) <= 1e-7)) wrong("row %ld of L L' v is off by %g", row, error);
            checksum += fingerprint(row, halfway);
        }
    }
    return checksum;
}

int main(int argc, char **argv) {
    struct parameter options[] = {NUMBER(side, 'n', "grid", "joints a side, of six equations each", 17, 1, 256)};
    READ_OPTIONS("cholesky", "Sparse Cholesky factorization; a stand-in for SPLASH's Cholesky.", argc, argv, options);
    number_at = allocate_private(2 * side * side, sizeof *number_at);
    place_of = number_at + side * side;
    dissect(0, 0, side, side);
    panels = allocate(panel_count, sizeof *panels);
    find_structure();
    panel_locks = allocate_sync(panel_count + 1, sizeof *panel_locks);
    queue_lock = &panel_locks[panel_count];
    queue = allocate(1, sizeof *queue);
    slots = allocate_sync(panel_count, sizeof *slots);
    for (long joint = 0; joint < panel_count; joint++)
        if (panels[joint].awaited_updates == 0) enqueue(joint);
    team_run(work);
    long entries = block_count * WIDTH * WIDTH - panel_count * WIDTH * (WIDTH - 1) / 2;
    printf("cholesky: %ld equations, %ld entries in L, L L' equals A, checksum %016lx\n", panel_count * WIDTH, entries, check());
}
