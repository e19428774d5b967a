/* A star cluster under gravity, by Barnes and Hut's tree. In each step all threads insert their bodies into one octree,
   locking a cell to change it; find its centres of mass from the leaves up; cut the tree's order into zones of equal cost
   (Singh's costzones); and walk the tree for each body in their zone. The upper cells and nearby bodies are written once
   and read by many. The tree's shape does not depend on the order of insertion, and leaves are sorted before any sum. */
#include "team.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

enum { AXES = 3, OCTANTS = 8, LEAF_BODIES = 8, CELL_LOCKS = 2048, BATCH = 16, CHECKED_BODIES = 32 };

/* A link is zero, or twice a node's number, plus one if that is a leaf. Node 1 is the root. */
enum { ROOT = 1, LEAF = 1 };

static const double SOFTENING = 0.05, TIME_STEP = 0.025;

struct mass {
    double mass, position[AXES];
};

struct body {
    struct mass point;
    double velocity[AXES], acceleration[AXES];
    /* Interactions in the step before, and in this one. */
    uint32_t cost, next_cost;
};

struct node {
    struct mass point;
    uint64_t cost;
    /* A leaf has so many bodies' numbers. A cell has none, and a link for each octant. */
    uint32_t bodies, part[OCTANTS];
};

struct cube {
    double centre[AXES], half;
};

/* A thread's own: its bodies, and the nodes that it has claimed, of which this step's tree has the first so many. */
struct zone {
    uint32_t *bodies, *nodes;
    long body_count, claimed, used;
};

static long body_count, steps, opening_percent, node_capacity;
static double opening_squared;
static struct body *bodies;
static struct node *nodes;

/* For each step, the farthest that any coordinate is from zero. */
static double *reach;

static struct lock *cell_locks, *reach_lock;
static uint32_t *nodes_claimed, *summed_in_step;

static uint64_t checksum;
static double sample_error[CHECKED_BODIES], sample_size[CHECKED_BODIES];

static uint32_t new_node(struct zone *zone) {
    if (zone->used == zone->claimed) {
        uint32_t first = BATCH + __atomic_fetch_add(nodes_claimed, BATCH, __ATOMIC_RELAXED);
        if (first + BATCH > node_capacity) {
            fprintf(stderr, "barnes: the tree has outgrown its %ld nodes; ask for fewer steps\n", node_capacity);
            _Exit(EX_OSERR);
        }
        for (int i = 0; i < BATCH; i++) zone->nodes[zone->claimed++] = first + i;
    }
    uint32_t number = zone->nodes[zone->used++];
    nodes[number].bodies = 0;
    return number;
}

static int octant_of(const struct cube *cube, uint32_t body) {
    int octant = 0;
    for (int axis = 0; axis < AXES; axis++) octant |= (bodies[body].point.position[axis] >= cube->centre[axis]) << axis;
    return octant;
}

static struct cube shrink(struct cube cube, int octant) {
    cube.half /= 2;
    for (int axis = 0; axis < AXES; axis++) cube.centre[axis] += octant >> axis & 1 ? cube.half : -cube.half;
    return cube;
}

/* The link must be empty, or lead to a leaf with room. */
static void add_to_leaf(struct zone *zone, uint32_t *link, uint32_t body) {
    if (!peek(link)) poke(link, 2 * new_node(zone) + LEAF);
    struct node *leaf = &nodes[peek(link) / 2];
    leaf->part[leaf->bodies++] = body;
}

/* Turns a full leaf into a cell of leaves. */
static void split(struct zone *zone, struct node *node, const struct cube *cube) {
    uint32_t held[LEAF_BODIES];
    memcpy(held, node->part, sizeof held);
    memset(node->part, 0, sizeof node->part);
    node->bodies = 0;
    for (int i = 0; i < LEAF_BODIES; i++) add_to_leaf(zone, &node->part[octant_of(cube, held[i])], held[i]);
}

/* A link to a cell never changes, so it is followed without a lock. A cell's lock guards its other links and its leaves. */
static void insert(struct zone *zone, uint32_t body, struct cube cube) {
    for (uint32_t cell = ROOT;;) {
        int octant = octant_of(&cube, body);
        cube = shrink(cube, octant);
        uint32_t *link = &nodes[cell].part[octant], seen = peek(link);
        if (seen && !(seen & LEAF)) {
            acquire(link);
        } else {
            struct lock *guard = &cell_locks[cell % CELL_LOCKS];
            lock(guard);
            seen = peek(link);
            if (!seen || (seen & LEAF && nodes[seen / 2].bodies < LEAF_BODIES)) {
                add_to_leaf(zone, link, body);
                unlock(guard);
                return;
            }
            if (seen & LEAF) {
                split(zone, &nodes[seen / 2], &cube);
                publish(link, seen - LEAF);
            }
            unlock(guard);
        }
        cell = seen / 2;
    }
}

static void weigh(struct mass *sum, const struct mass *part) {
    sum->mass += part->mass;
    for (int axis = 0; axis < AXES; axis++) sum->position[axis] += part->mass * part->position[axis];
}

static void sum_node(uint32_t number, long step) {
    struct node *node = &nodes[number];
    for (uint32_t i = 1; i < node->bodies; i++)
        for (uint32_t j = i, moved = node->part[i]; j > 0 && node->part[j - 1] > moved; j--) {
            node->part[j] = node->part[j - 1];
            node->part[j - 1] = moved;
        }
    struct mass sum = {0};
    uint64_t cost = 0;
    for (uint32_t i = 0; i < node->bodies; i++) {
        weigh(&sum, &bodies[node->part[i]].point);
        cost += bodies[node->part[i]].cost;
    }
    for (int octant = 0; !node->bodies && octant < OCTANTS; octant++) {
        uint32_t child = node->part[octant] / 2;
        if (!child) continue;
        await_value(&summed_in_step[child], step + 1);
        weigh(&sum, &nodes[child].point);
        cost += nodes[child].cost;
    }
    for (int axis = 0; axis < AXES; axis++) sum.position[axis] /= sum.mass;
    node->point = sum;
    node->cost = cost;
    publish(&summed_in_step[number], step + 1);
}

/* Takes the bodies whose cost begins within the range, the node's own beginning at the given sum. */
static void gather(struct zone *zone, const struct node *node, long before, struct share range) {
    for (uint32_t i = 0; i < node->bodies; before += bodies[node->part[i++]].cost)
        if (before >= range.first && before < range.end) zone->bodies[zone->body_count++] = node->part[i];
    for (int octant = 0; !node->bodies && octant < OCTANTS && before < range.end; octant++) {
        if (!node->part[octant]) continue;
        const struct node *child = &nodes[node->part[octant] / 2];
        if (before + (long)child->cost > range.first) gather(zone, child, before, range);
        before += child->cost;
    }
}

struct walk {
    double position[AXES], acceleration[AXES];
    uint32_t interactions;
};

/* Adds the pull of a mass, unless it is nearer than the limit. A body's pull on itself comes to zero. */
static inline bool attract(struct walk *walk, const struct mass *by, double limit_squared) {
    double x = by->position[0] - walk->position[0], y = by->position[1] - walk->position[1];
    double z = by->position[2] - walk->position[2], squared = x * x + y * y + z * z;
    if (squared < limit_squared) return false;
    squared += SOFTENING * SOFTENING;
    double strength = by->mass / (squared * sqrt(squared));
    walk->acceleration[0] += strength * x;
    walk->acceleration[1] += strength * y;
    walk->acceleration[2] += strength * z;
    walk->interactions++;
    return true;
}

/* The limit is the distance within which the node's children must be opened in turn. */
static void open_node(struct walk *walk, const struct node *node, double limit_squared) {
    for (uint32_t i = 0; i < node->bodies; i++) attract(walk, &bodies[node->part[i]].point, 0);
    if (node->bodies) return;
    for (int octant = 0; octant < OCTANTS; octant++) {
        if (!node->part[octant]) continue;
        const struct node *child = &nodes[node->part[octant] / 2];
        if (!attract(walk, &child->point, limit_squared)) open_node(walk, child, limit_squared / 4);
    }
}

static void accelerate(struct body *body, double half) {
    struct walk walk = {0};
    memcpy(walk.position, body->point.position, sizeof walk.position);
    open_node(&walk, &nodes[ROOT], half * half / opening_squared);
    for (int axis = 0; axis < AXES; axis++) {
        body->acceleration[axis] = walk.acceleration[axis];
        body->velocity[axis] += TIME_STEP * walk.acceleration[axis];
    }
    body->next_cost = walk.interactions;
}

static void drift(const struct zone *zone, long step) {
    double farthest = 0;
    for (long i = 0; i < zone->body_count; i++) {
        struct body *body = &bodies[zone->bodies[i]];
        body->cost = body->next_cost;
        for (int axis = 0; axis < AXES; axis++)
            farthest = fmax(farthest, fabs(body->point.position[axis] += TIME_STEP * body->velocity[axis]));
    }
    lock(reach_lock);
    if (farthest > reach[step]) reach[step] = farthest;
    unlock(reach_lock);
}

static void advance(long thread, struct zone *zone, long step) {
    drift(zone, step);
    if (thread == 0) memset(nodes[ROOT].part, 0, sizeof nodes[ROOT].part);
    team_barrier();
    struct cube all = {{0}, reach[step]};
    zone->used = 0;
    for (long i = 0; i < zone->body_count; i++) insert(zone, zone->bodies[i], all);
    team_barrier();
    /* A node is younger than its parent, so taking the youngest first never waits in a circle. */
    for (long i = zone->used - 1; i >= 0; i--) sum_node(zone->nodes[i], step);
    if (thread == 0) sum_node(ROOT, step);
    team_barrier();
    zone->body_count = 0;
    gather(zone, &nodes[ROOT], 0, share_of(thread, nodes[ROOT].cost));
    for (long i = 0; i < zone->body_count; i++) accelerate(&bodies[zone->bodies[i]], all.half);
}

/* Plummer's sphere without its outermost hundredth, each body with the spread of speeds of its radius. */
static void create(long number) {
    double within = 0.495 * (1 + draw_signed(number, 0)), radius = 1 / sqrt(pow(within, -2.0 / 3) - 1);
    double height = draw_signed(number, 1), angle = M_PI * draw_signed(number, 2), ring = radius * sqrt(1 - height * height);
    struct body *body = &bodies[number];
    *body = (struct body){.point = {1.0 / body_count, {ring * cos(angle), ring * sin(angle), radius * height}}, .next_cost = 1};
    for (int axis = 0; axis < AXES; axis++)
        body->velocity[axis] = draw_signed(number, 3 + axis) / sqrt(2 * sqrt(1 + radius * radius));
}

static void compare_with_direct_sum(long sample, const struct body *body) {
    double exact[AXES] = {0}, error = 0, size = 0;
    for (const struct body *other = bodies; other < bodies + body_count; other++) {
        double apart[AXES], squared = SOFTENING * SOFTENING;
        for (int axis = 0; axis < AXES; axis++) {
            apart[axis] = other->point.position[axis] - body->point.position[axis];
            squared += apart[axis] * apart[axis];
        }
        for (int axis = 0; axis < AXES; axis++) exact[axis] += other->point.mass * apart[axis] / (squared * sqrt(squared));
    }
    for (int axis = 0; axis < AXES; axis++) error += fabs(body->acceleration[axis] - exact[axis]), size += fabs(exact[axis]);
    sample_error[sample] = error;
    sample_size[sample] = size;
}

static void work(long thread) {
    struct share mine = share_of(thread, body_count);
    struct zone zone = {.bodies = allocate_private(body_count + node_capacity, sizeof(uint32_t))};
    zone.nodes = zone.bodies + body_count;
    for (long number = mine.first; number < mine.end; number++) create(zone.bodies[zone.body_count++] = number);
    team_begin_region();
    for (long step = 0; step < steps; step++) {
        if (step > 0) team_barrier();
        advance(thread, &zone, step);
    }
    team_end_region();

    uint64_t sum = 0;
    for (long number = mine.first; number < mine.end; number++)
        for (int axis = 0; axis < AXES; axis++) sum += fingerprint(number * AXES + axis, bodies[number].velocity[axis]);
    tally(&checksum, sum);
    for (long sample = thread; sample < CHECKED_BODIES && sample < body_count; sample += team_size)
        compare_with_direct_sum(sample, &bodies[sample]);
}

/* The root must hold every body once. The forces may differ from direct sums by the quadrupole that a cell leaves out,
   which goes with the square of the opening angle: for a bar as long as its cell, it is a quarter of that square. */
static void check(void) {
    struct mass all = {0};
    for (long number = 0; number < body_count; number++) weigh(&all, &bodies[number].point);
    double off = fabs(nodes[ROOT].point.mass - all.mass), error = 0, size = 0;
    for (int axis = 0; axis < AXES; axis++) off += fabs(nodes[ROOT].point.position[axis] - all.position[axis] / all.mass);
    if (!(off <= 1e-9)) wrong("the tree's mass and its centre are off by %g", off);
    for (long sample = 0; sample < CHECKED_BODIES; sample++) error += sample_error[sample], size += sample_size[sample];
    if (!(error <= (opening_squared / 4 + 1e-9) * size)) wrong("the forces are off by %g of their size", error / size);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(body_count, 'n', "bodies", "bodies", 2048, 1, 1 << 22),
        NUMBER(steps, 't', "steps", "time steps", 2, 1, 10000),
        NUMBER(opening_percent, 'o', "opening", "the largest side of a cell taken whole, in % of its distance", 100, 1, 100),
    };
    READ_OPTIONS("barnes", "Gravity by an octree; a stand-in for SPLASH-2's Barnes.", argc, argv, options);
    opening_squared = opening_percent * opening_percent / 1e4;
    /* A tree has about half as many nodes as bodies, but each thread keeps the most that it ever needed. */
    node_capacity = 8 * body_count + 4 * BATCH * (team_size + 1);
    bodies = allocate(body_count, sizeof *bodies);
    nodes = allocate(node_capacity, sizeof *nodes);
    reach = allocate(steps, sizeof *reach);
    cell_locks = allocate_sync(CELL_LOCKS + 1, sizeof *cell_locks);
    reach_lock = &cell_locks[CELL_LOCKS];
    nodes_claimed = allocate_sync(1, sizeof *nodes_claimed);
    summed_in_step = allocate_sync(node_capacity, sizeof *summed_in_step);
    team_run(work);
    check();
    printf("barnes: %ld bodies, %ld steps, forces agree with direct sums, checksum %016lx\n", body_count, steps, checksum);
}
