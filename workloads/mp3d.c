/* Rarefied flow past a plate in a wind tunnel, by particles that collide at random within cells of space (McDonald and
   Baganoff's method). A particle belongs to one thread for good, wherever it flies, so a cell is read and written by one
   thread after another.

   Unless asked to lock, threads update a cell by relaxed loads and stores, and a race may lose a sample or a meeting.
   It cannot lose momentum or energy: a particle only claims its partner while they move, and after a barrier the
   claimant whose name stuck carries out the collision. Who meets whom depends on timing; the totals printed do not. */
#include "team.h"

#include <stdio.h>

enum { X, Y, Z, AXES };

/* Lengths are in 65,536ths of a cell, and speeds in those per step. */
enum { CELL_BITS = 16, CELL = 1 << CELL_BITS, STREAM_SPEED = CELL / 2, THERMAL_SPEED = CELL / 4 };

/* A meeting is a collision with a chance of the cell's last population in this many. */
enum { CROWD = 16 };

struct particle {
    int32_t position[AXES], velocity[AXES];
    uint32_t cell, collisions, claimant;
};

struct cell {
    /* One more than the number of the particle that waits for a partner; zero if none does. */
    uint32_t waiting;
    uint32_t population, last_population, collisions;
    /* The flow field, summed over the run. */
    uint32_t samples, momentum[AXES], energy[AXES], peak_population;
};

struct meeting {
    uint32_t claimant, partner;
};

static long particle_count, steps, locking, cells_along[AXES], cell_count;
static struct particle *particles;
static struct cell *cells;
static struct lock *cell_locks;

/* Momentum along each axis, counting what the walls and the plate took, and then twice the energy. */
static uint64_t before[AXES + 1], after[AXES + 1];

static void add(uint32_t *word, uint32_t amount) { poke(word, peek(word) + amount); }

/* The tunnel is a loop along X, with mirrors for walls. The plate stands across its lower half, midway. */
static uint32_t fly(struct particle *particle, int64_t *impulse) {
    int32_t to[AXES];
    for (int axis = Y; axis < AXES; axis++) {
        int32_t wall = cells_along[axis] * CELL, speed = particle->velocity[axis];
        to[axis] = particle->position[axis] + speed;
        while (to[axis] < 0 || to[axis] >= wall) {
            to[axis] = (to[axis] < 0 ? 0 : 2 * wall) - 1 - to[axis];
            impulse[axis] += 2 * speed;
            particle->velocity[axis] = speed = -speed;
        }
    }
    int32_t length = cells_along[X] * CELL, plate = length / 2, from = particle->position[X], speed = particle->velocity[X];
    to[X] = from + speed;
    if ((from < plate) != (to[X] < plate) && to[Y] < cells_along[Y] * (CELL / 2)) {
        to[X] = 2 * plate - 1 - to[X];
        impulse[X] += 2 * speed;
        particle->velocity[X] = -speed;
    }
    while (to[X] < 0) to[X] += length;
    while (to[X] >= length) to[X] -= length;
    for (int axis = 0; axis < AXES; axis++) particle->position[axis] = to[axis];
    uint32_t row = (to[X] >> CELL_BITS) * cells_along[Y] + (to[Y] >> CELL_BITS);
    return particle->cell = row * cells_along[Z] + (to[Z] >> CELL_BITS);
}

/* Returns one more than the number of the particle to collide with, or zero after leaving this one to wait. */
static uint32_t visit(struct cell *cell, long number, long step) {
    uint32_t partner = peek(&cell->waiting);
    add(&cell->population, 1);
    add(&cell->samples, 1);
    for (int axis = 0; axis < AXES; axis++) {
        int32_t speed = particles[number].velocity[axis] >> CELL_BITS / 2;
        add(&cell->momentum[axis], speed);
        add(&cell->energy[axis], speed * speed);
    }
    if (partner && draw(number, 2 * AXES + 2 * step) % CROWD < cell->last_population) {
        poke(&cell->waiting, 0);
        add(&cell->collisions, 1);
        return partner;
    }
    poke(&cell->waiting, number + 1);
    return 0;
}

/* Keeps the pair's mean velocity and turns their relative one, by exchanging two of its components and choosing signs.
   Two of any three are both odd or both even, and exchanging those leaves nothing to round. */
static void collide(struct particle *one, struct particle *other, uint64_t chance) {
    int32_t sum[AXES], relative[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        sum[axis] = one->velocity[axis] + other->velocity[axis];
        relative[axis] = one->velocity[axis] - other->velocity[axis];
    }
    int first = (chance >> AXES) % AXES;
    while ((relative[first] ^ relative[(first + 1) % AXES]) & 1) first = (first + 1) % AXES;
    int32_t moved = relative[first];
    relative[first] = relative[(first + 1) % AXES];
    relative[(first + 1) % AXES] = moved;
    for (int axis = 0; axis < AXES; axis++) {
        int32_t turned = chance >> axis & 1 ? -relative[axis] : relative[axis];
        one->velocity[axis] = (sum[axis] + turned) / 2;
        other->velocity[axis] = (sum[axis] - turned) / 2;
    }
    one->collisions++;
    other->collisions++;
}

static long move_particles(struct share mine, long step, struct meeting *meetings, int64_t *impulse) {
    long met = 0;
    for (long number = mine.first; number < mine.end; number++) {
        uint32_t cell = fly(&particles[number], impulse);
        if (locking) lock(&cell_locks[cell]);
        uint32_t partner = visit(&cells[cell], number, step);
        if (locking) unlock(&cell_locks[cell]);
        if (!partner) continue;
        poke(&particles[partner - 1].claimant, number);
        meetings[met++] = (struct meeting){number, partner - 1};
    }
    return met;
}

static void reset_cells(struct share mine) {
    for (struct cell *cell = cells + mine.first; cell < cells + mine.end; cell++) {
        if (cell->population > cell->peak_population) cell->peak_population = cell->population;
        cell->last_population = cell->population;
        cell->population = cell->waiting = 0;
    }
}

static void add_up(struct share mine, const int64_t *impulse, uint64_t *totals) {
    uint64_t energy = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int64_t momentum = impulse[axis];
        for (long number = mine.first; number < mine.end; number++) {
            int64_t speed = particles[number].velocity[axis];
            momentum += speed;
            energy += speed * speed;
        }
        tally(&totals[axis], momentum);
    }
    tally(&totals[AXES], energy);
}

static void work(long thread) {
    struct share mine = share_of(thread, particle_count), my_cells = share_of(thread, cell_count);
    struct meeting *meetings = allocate_private(mine.end - mine.first, sizeof *meetings);
    int64_t impulse[AXES] = {0};
    for (long number = mine.first; number < mine.end; number++)
        for (int axis = 0; axis < AXES; axis++) {
            uint64_t bits = draw(number, axis);
            int32_t thermal = (bits >> 32) % THERMAL_SPEED + (bits >> 48) % THERMAL_SPEED - THERMAL_SPEED;
            particles[number].position[axis] = (uint32_t)bits * (uint64_t)cells_along[axis] >> (32 - CELL_BITS);
            particles[number].velocity[axis] = thermal + (axis == X ? STREAM_SPEED : 0);
        }
    for (long cell = my_cells.first; cell < my_cells.end; cell++) cells[cell].last_population = particle_count / cell_count;
    add_up(mine, impulse, before);

    team_begin_region();
    for (long step = 0; step < steps; step++) {
        if (step > 0) team_barrier();
        long met = move_particles(mine, step, meetings, impulse);
        team_barrier();
        for (const struct meeting *m = meetings; m < meetings + met; m++)
            if (particles[m->partner].claimant == m->claimant)
                collide(&particles[m->claimant], &particles[m->partner], draw(m->claimant, 2 * AXES + 2 * step + 1));
        reset_cells(my_cells);
    }
    team_end_region();
    add_up(mine, impulse, after);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(particle_count, 'n', "particles", "particles", 20000, 1, 1 << 24),
        NUMBER(steps, 't', "steps", "time steps", 5, 1, 1 << 20),
        NUMBER(cells_along[X], 'x', "length", "cells along the tunnel", 24, 1, 1024),
        NUMBER(cells_along[Y], 'y', "height", "cells up it", 14, 1, 1024),
        NUMBER(cells_along[Z], 'z', "width", "cells across it", 7, 1, 1024),
        WORD(locking, 'l', "locking", "a lock for each cell", "off", "on"),
    };
    READ_OPTIONS("mp3d", "Colliding particles in a wind tunnel; a stand-in for SPLASH's MP3D.", argc, argv, options);
    cell_count = cells_along[X] * cells_along[Y] * cells_along[Z];
    particles = allocate(particle_count, sizeof *particles);
    cells = allocate(cell_count, sizeof *cells);
    cell_locks = allocate_sync(locking ? cell_count : 0, sizeof *cell_locks);
    team_run(work);

    for (int i = 0; i <= AXES; i++)
        if (after[i] != before[i]) wrong("%s went from %ld to %ld", i < AXES ? "momentum" : "energy", before[i], after[i]);
    long samples = 0, visits = particle_count * steps;
    for (long cell = 0; cell < cell_count; cell++) samples += cells[cell].samples;
    if (samples > visits || (samples < visits && (locking || team_size == 1)))
        wrong("the cells counted %ld of %ld visits", samples, visits);
    printf("mp3d: %ld particles, %ld steps, momentum %ld and energy %lu conserved\n",
           particle_count, steps, after[X], after[AXES]);
}
