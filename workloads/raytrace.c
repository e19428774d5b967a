/* A ray tracer with shadows and reflections, for a cloud of spheres in a hierarchy of bounding boxes. The scene is only
   read. Each thread has a queue with the tiles of one stretch of the image, and when that is empty it steals from the far
   end of the others', since some tiles cost much more than the rest. */
#include "team.h"

#include <math.h>
#include <stdio.h>

enum { AXES = 3, COLOURS = 3, LEAF_SPHERES = 2, BOUNCES = 3, CHECKED_PIXELS = 48 };
enum { PAINTED = 1 << 24 };

static const double EYE[AXES] = {0, 0, -3.5}, TOWARDS_LIGHT[AXES] = {-0.48, 0.64, -0.6}, AMBIENT = 0.15, NEAREST = 1e-6;

struct sphere {
    double centre[AXES], radius, colour[COLOURS], mirror;
};

/* A leaf has so many spheres from the first on. Any other box has none, and two boxes from the first on. */
struct box {
    double bound[2][AXES];
    uint32_t first, spheres, split_axis;
};

struct ray {
    double origin[AXES], direction[AXES], inverse[AXES], distance;
    const struct sphere *hit;
};

/* The tiles that are left. Thieves look at these without the lock before they take it. */
struct queue {
    _Alignas(LINE_BYTES) uint32_t first, end;
};

static long pixels, sphere_count, tile_side, tiles_across, box_count;
static struct sphere *spheres;
static struct box *boxes;
static uint32_t *image;
static struct queue *queues;
static struct lock *queue_locks;
static uint64_t tiles_done, checksum;

static double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* Splits the spheres at the middle of their box's longest side. */
static void build(struct box *box, uint32_t first, uint32_t end) {
    int longest = 0;
    for (int axis = 0; axis < AXES; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t i = first; i < end; i++) {
            low = fmin(low, spheres[i].centre[axis] - spheres[i].radius);
            high = fmax(high, spheres[i].centre[axis] + spheres[i].radius);
        }
        box->bound[0][axis] = low - NEAREST;
        box->bound[1][axis] = high + NEAREST;
        if (high - low > box->bound[1][longest] - box->bound[0][longest]) longest = axis;
    }
    box->first = first;
    box->spheres = end - first;
    if (end - first <= LEAF_SPHERES) return;
    uint32_t middle = first;
    for (uint32_t i = first; i < end; i++)
        if (2 * spheres[i].centre[longest] < box->bound[0][longest] + box->bound[1][longest]) {
            struct sphere moved = spheres[i];
            spheres[i] = spheres[middle];
            spheres[middle++] = moved;
        }
    if (middle == first || middle == end) return;
    box->first = box_count;
    box->spheres = 0;
    box->split_axis = longest;
    box_count += 2;
    build(&boxes[box->first], first, middle);
    build(&boxes[box->first + 1], middle, end);
}

/* Not inlined, so that the check rounds exactly as the picture did. */
static __attribute__((noinline)) void try_spheres(struct ray *ray, const struct sphere *sphere, long count) {
    for (; count > 0; count--, sphere++) {
        double to[AXES] = {sphere->centre[0] - ray->origin[0], sphere->centre[1] - ray->origin[1],
                           sphere->centre[2] - ray->origin[2]};
        double along = dot(to, ray->direction), inside = sphere->radius * sphere->radius - dot(to, to) + along * along;
        if (inside <= 0) continue;
        double distance = along - sqrt(inside);
        if (distance > NEAREST && distance < ray->distance) ray->distance = distance, ray->hit = sphere;
    }
}

static void try_box(struct ray *ray, const struct box *box) {
    double enter = 0, leave = ray->distance;
#pragma GCC unroll 3
    for (int axis = 0; axis < AXES; axis++) {
        double one = (box->bound[0][axis] - ray->origin[axis]) * ray->inverse[axis];
        double other = (box->bound[1][axis] - ray->origin[axis]) * ray->inverse[axis];
        enter = fmax(enter, fmin(one, other));
        leave = fmin(leave, fmax(one, other));
    }
    if (enter > leave) return;
    if (box->spheres) {
        try_spheres(ray, spheres + box->first, box->spheres);
        return;
    }
    bool backwards = ray->direction[box->split_axis] < 0;
    try_box(ray, &boxes[box->first + backwards]);
    try_box(ray, &boxes[box->first + !backwards]);
}

static void cast(struct ray *ray, const struct box *scene) {
    ray->distance = INFINITY;
    ray->hit = NULL;
    for (int axis = 0; axis < AXES; axis++) ray->inverse[axis] = 1 / ray->direction[axis];
    try_box(ray, scene);
}

static __attribute__((noipa)) uint32_t paint(long row, long column, const struct box *scene) {
    struct ray ray, shadow;
    double aim[AXES] = {(column + 0.5) / pixels - 0.5, 0.5 - (row + 0.5) / pixels, 1.3}, light[COLOURS] = {0}, weight = 1;
    for (int axis = 0; axis < AXES; axis++) ray.origin[axis] = EYE[axis], ray.direction[axis] = aim[axis] / sqrt(dot(aim, aim));
    for (int bounce = 0; bounce < BOUNCES && weight > 0; bounce++) {
        cast(&ray, scene);
        if (!ray.hit) break;
        double normal[AXES];
        for (int axis = 0; axis < AXES; axis++) {
            shadow.origin[axis] = ray.origin[axis] += ray.distance * ray.direction[axis];
            shadow.direction[axis] = TOWARDS_LIGHT[axis];
            normal[axis] = (ray.origin[axis] - ray.hit->centre[axis]) / ray.hit->radius;
        }
        double facing = dot(normal, TOWARDS_LIGHT), inwards = dot(normal, ray.direction);
        if (facing > 0) cast(&shadow, scene);
        double brightness = AMBIENT + (facing > 0 && !shadow.hit ? (1 - AMBIENT) * facing : 0);
        for (int i = 0; i < COLOURS; i++) light[i] += weight * (1 - ray.hit->mirror) * brightness * ray.hit->colour[i];
        weight *= ray.hit->mirror;
        for (int axis = 0; axis < AXES; axis++) ray.direction[axis] -= 2 * inwards * normal[axis];
    }
    uint32_t pixel = PAINTED;
    for (int i = 0; i < COLOURS; i++) pixel |= (uint32_t)(255 * light[i]) << 8 * i;
    return pixel;
}

/* Returns -1 if the queue is empty, which it then stays. */
static long take(long owner, bool stealing) {
    struct queue *queue = &queues[owner];
    if (peek(&queue->first) >= peek(&queue->end)) return -1;
    long tile = -1;
    lock(&queue_locks[owner]);
    if (queue->first < queue->end) {
        tile = stealing ? queue->end - 1 : queue->first;
        if (stealing) poke(&queue->end, tile);
        else poke(&queue->first, tile + 1);
    }
    unlock(&queue_locks[owner]);
    return tile;
}

static long render(long thread) {
    long done = 0;
    for (long others = 0; others < team_size; others++)
        for (long tile; (tile = take((thread + others) % team_size, others > 0)) >= 0; done++) {
            long top = tile / tiles_across * tile_side, left = tile % tiles_across * tile_side;
            for (long row = top; row < top + tile_side && row < pixels; row++)
                for (long column = left; column < left + tile_side && column < pixels; column++)
                    image[row * pixels + column] = paint(row, column, boxes);
        }
    return done;
}

/* Every pixel must be painted, and a sample must be the same when each ray is tried against every sphere. */
static void check(long thread) {
    struct share mine = share_of(thread, pixels * pixels);
    uint64_t sum = 0;
    for (long pixel = mine.first; pixel < mine.end; pixel++) {
        if (!(image[pixel] & PAINTED)) wrong("pixel %ld was left out", pixel);
        sum += draw(pixel, image[pixel]);
    }
    tally(&checksum, sum);
    const struct box everything = {{{-9, -9, -9}, {9, 9, 9}}, 0, sphere_count, 0};
    for (long sample = thread; sample < CHECKED_PIXELS; sample += team_size) {
        long pixel = draw(sample, -1) % (pixels * pixels);
        uint32_t expected = paint(pixel / pixels, pixel % pixels, &everything);
        if (image[pixel] != expected) wrong("pixel %ld is %x and not %x", pixel, image[pixel], expected);
    }
}

static void work(long thread) {
    struct share mine = share_of(thread, tiles_across * tiles_across);
    queues[thread] = (struct queue){mine.first, mine.end};
    team_begin_region();
    long done = render(thread);
    team_end_region();
    tally(&tiles_done, done);
    check(thread);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(pixels, 'n', "pixels", "pixels a side", 64, 1, 8192),
        NUMBER(sphere_count, 's', "spheres", "spheres", 1000, 1, 1 << 22),
        NUMBER(tile_side, 'b', "tile", "pixels a side in a task", 4, 1, 8192),
    };
    READ_OPTIONS("raytrace", "Ray tracing with task stealing; a stand-in for SPLASH-2's Raytrace.", argc, argv, options);
    spheres = allocate(sphere_count, sizeof *spheres);
    double usual_radius = 0.35 / cbrt(sphere_count);
    for (long i = 0; i < sphere_count; i++) {
        for (int axis = 0; axis < AXES; axis++) spheres[i].centre[axis] = draw_signed(i, axis);
        for (int colour = 0; colour < COLOURS; colour++) spheres[i].colour[colour] = 0.6 + 0.4 * draw_signed(i, AXES + colour);
        spheres[i].radius = usual_radius * (1 + draw_signed(i, AXES + COLOURS) / 2);
        spheres[i].mirror = i % 2 * 0.6;
    }
    boxes = allocate(2 * sphere_count, sizeof *boxes);
    box_count = 1;
    build(boxes, 0, sphere_count);
    tiles_across = (pixels + tile_side - 1) / tile_side;
    image = allocate(pixels * pixels, sizeof *image);
    queues = allocate(team_size, sizeof *queues);
    queue_locks = allocate_sync(team_size, sizeof *queue_locks);
    team_run(work);
    if ((long)tiles_done != tiles_across * tiles_across) wrong("%lu tiles done of %ld", tiles_done, tiles_across * tiles_across);
    printf("raytrace: %ld pixels a side, %ld spheres, samples agree, checksum %016lx\n", pixels, sphere_count, checksum);
}
