/* Wind-driven currents in a square basin: one layer of the vorticity equation. Each step moves the vorticity along the flow,
   and then finds the new stream function from Poisson's equation, by multigrid V-cycles with red-black relaxation. A thread
   owns one rectangle of every grid, and reads only the edges of its neighbours' rectangles.

   Values lie at the centres of cells. A ring of zeros surrounds each grid, and the wall is halfway to it. */
#include "team.h"

#include <math.h>
#include <stdio.h>

enum { BY_SUBGRIDS, BY_ROWS };
enum { MAX_LEVELS = 13, MAX_CYCLES = 100, LINE_DOUBLES = LINE_BYTES / sizeof(double), PAGE_DOUBLES = 4096 / sizeof(double) };

/* A level has two grids, and the finest two more. There the unknown is the stream function and the source the vorticity. */
enum { UNKNOWN, SOURCE, OLD_STREAM, ADVECTION, GRIDS };

static const double BETA = 1, WIND = 0.5, DRAG_PER_STEP = 0.01;

/* In either layout, a point lies at the sum of an offset for its row and one for its column. */
static struct level {
    long size;
    double spacing;
    long *row, *column;
    double *grid[GRIDS];
} levels[MAX_LEVELS];

struct patch {
    struct share rows, columns;
};

static long points, steps, digits, layout, level_count;
static struct team_grid team;
static double tolerance, time_step;

/* sin(pi x), sin(2 pi x) and sin(3 pi x) at the centres of the finest cells. */
static double (*waves)[3];

static double *worst_residual;
static struct lock *residual_lock;

static long cycles_done;
static uint64_t checksum;
static double work_done[MAX_THREADS], work_size[MAX_THREADS];

#define AT(level, which, i, j) ((level)->grid[which][(level)->row[i] + (level)->column[j]])
#define EACH_POINT(patch, i, j) \
    for (long i = (patch).rows.first; i < (patch).rows.end; i++) \
        for (long j = (patch).columns.first; j < (patch).columns.end; j++)

static struct share inner_part(long part, long parts, long size) {
    struct share share = part_of(part, parts, size);
    return (struct share){share.first + 1, share.end + 1};
}

static struct patch patch_of(long thread, const struct level *level) {
    return (struct patch){inner_part(thread / team.columns, team.rows, level->size),
                          inner_part(thread % team.columns, team.columns, level->size)};
}

/* Beyond a wall the unknown is the negative of its mirror image, which adds to the weight of the centre. */
static inline double centre_weight(const struct level *level, long i, long j) {
    return 4 + (i == 1 || i == level->size) + (j == 1 || j == level->size);
}

static inline double neighbours(const struct level *l, long i, long j) {
    return AT(l, UNKNOWN, i - 1, j) + AT(l, UNKNOWN, i + 1, j) + AT(l, UNKNOWN, i, j - 1) + AT(l, UNKNOWN, i, j + 1);
}

static inline double residual(const struct level *l, long i, long j) {
    return AT(l, SOURCE, i, j) - (neighbours(l, i, j) - centre_weight(l, i, j) * AT(l, UNKNOWN, i, j)) * (l->size * l->size);
}

static void relax(long thread, const struct level *l) {
    struct patch mine = patch_of(thread, l);
    double area = l->spacing * l->spacing;
    for (int colour = 0; colour < 2; colour++) {
        for (long i = mine.rows.first; i < mine.rows.end; i++)
            for (long j = mine.columns.first + ((i + mine.columns.first + colour) & 1); j < mine.columns.end; j += 2)
                AT(l, UNKNOWN, i, j) = (neighbours(l, i, j) - area * AT(l, SOURCE, i, j)) / centre_weight(l, i, j);
        team_barrier();
    }
}

static void restrict_residual(long thread, const struct level *fine, const struct level *coarse) {
    struct patch mine = patch_of(thread, coarse);
    EACH_POINT(mine, i, j) {
        AT(coarse, SOURCE, i, j) = (residual(fine, 2 * i - 1, 2 * j - 1) + residual(fine, 2 * i - 1, 2 * j) +
                                    residual(fine, 2 * i, 2 * j - 1) + residual(fine, 2 * i, 2 * j)) / 4;
        AT(coarse, UNKNOWN, i, j) = 0;
    }
    team_barrier();
}

/* Bilinear, from the coarse cell that holds a point and those next nearest. */
static void add_correction(long thread, const struct level *fine, const struct level *coarse) {
    struct patch mine = patch_of(thread, fine);
    EACH_POINT(mine, i, j) {
        long near_i = (i + 1) / 2, far_i = near_i + 1 - 2 * (i & 1), near_j = (j + 1) / 2, far_j = near_j + 1 - 2 * (j & 1);
        double down = i == 1 || i == fine->size ? 2 : 3, across = j == 1 || j == fine->size ? 2 : 3;
        double near = across * AT(coarse, UNKNOWN, near_i, near_j) + AT(coarse, UNKNOWN, near_i, far_j);
        double far = across * AT(coarse, UNKNOWN, far_i, near_j) + AT(coarse, UNKNOWN, far_i, far_j);
        AT(fine, UNKNOWN, i, j) += (down * near + far) / 16;
    }
    team_barrier();
}

static void v_cycle(long thread, const struct level *level) {
    relax(thread, level);
    /* By now all have read the last cycle's. */
    if (level == levels && thread == 0) *worst_residual = 0;
    if (level + 1 < levels + level_count) {
        restrict_residual(thread, level, level + 1);
        v_cycle(thread, level + 1);
        add_correction(thread, level, level + 1);
    }
    relax(thread, level);
}

static bool converged(struct patch mine) {
    double worst = 0;
    EACH_POINT(mine, i, j) worst = fmax(worst, fabs(residual(levels, i, j)));
    lock(residual_lock);
    if (worst > *worst_residual) *worst_residual = worst;
    unlock(residual_lock);
    team_barrier();
    return *worst_residual <= tolerance;
}

/* The divergence of the vorticity's flux, in the form of Arakawa's Jacobian that conserves energy, and the planet's term. */
static double advection(const struct level *l, long i, long j) {
    double north_east = AT(l, UNKNOWN, i + 1, j + 1), north_west = AT(l, UNKNOWN, i + 1, j - 1);
    double south_east = AT(l, UNKNOWN, i - 1, j + 1), south_west = AT(l, UNKNOWN, i - 1, j - 1);
    double flux = AT(l, SOURCE, i + 1, j) * (north_east - north_west) - AT(l, SOURCE, i - 1, j) * (south_east - south_west) -
                  AT(l, SOURCE, i, j + 1) * (north_east - south_east) + AT(l, SOURCE, i, j - 1) * (north_west - south_west);
    return (flux * l->size / 2 + BETA * (AT(l, UNKNOWN, i, j + 1) - AT(l, UNKNOWN, i, j - 1))) * l->size / 2;
}

static void advance(long thread, struct patch mine) {
    const struct level *top = levels;
    EACH_POINT(mine, i, j) AT(top, ADVECTION, i, j) = advection(top, i, j);
    team_barrier();
    EACH_POINT(mine, i, j) {
        double stream = AT(top, UNKNOWN, i, j), vorticity = AT(top, SOURCE, i, j);
        AT(top, SOURCE, i, j) = (1 - DRAG_PER_STEP) * vorticity + time_step * (WIND * waves[i][1] - AT(top, ADVECTION, i, j));
        AT(top, UNKNOWN, i, j) = 2 * stream - AT(top, OLD_STREAM, i, j);
        AT(top, OLD_STREAM, i, j) = stream;
    }
    team_barrier();
    long cycles = 0;
    do {
        if (++cycles > MAX_CYCLES) wrong("multigrid does not converge");
        v_cycle(thread, top);
    } while (!converged(mine));
    if (thread == 0) cycles_done += cycles;
}

static double mirrored_stream(long i, long j) {
    long last = levels->size;
    if (i < 1 || i > last) return -AT(levels, UNKNOWN, i < 1 ? 1 : last, j);
    if (j < 1 || j > last) return -AT(levels, UNKNOWN, i, j < 1 ? 1 : last);
    return AT(levels, UNKNOWN, i, j);
}

/* The stream function must satisfy Poisson's equation as a textbook writes it, and advection must have done no work. */
static void check(long thread, struct patch mine) {
    uint64_t sum = 0;
    double net = 0, gross = 0;
    EACH_POINT(mine, i, j) {
        double centre = mirrored_stream(i, j), along = mirrored_stream(i, j - 1) - 2 * centre + mirrored_stream(i, j + 1);
        double across = mirrored_stream(i - 1, j) - 2 * centre + mirrored_stream(i + 1, j);
        double error = (along + across) / levels->spacing / levels->spacing - AT(levels, SOURCE, i, j);
        if (!(fabs(error) <= 2 * tolerance)) wrong("Poisson's equation is off by %g at row %ld, column %ld", error, i, j);
        double done = AT(levels, OLD_STREAM, i, j) * AT(levels, ADVECTION, i, j);
        net += done;
        gross += fabs(done);
        sum += fingerprint(i * points + j, centre);
    }
    work_done[thread] = net;
    work_size[thread] = gross;
    tally(&checksum, sum);
}

static void work(long thread) {
    struct patch mine = patch_of(thread, levels);
    EACH_POINT(mine, i, j) {
        double gyre = waves[i][0] * waves[j][0], eddies = waves[i][1] * waves[j][2];
        AT(levels, SOURCE, i, j) = -gyre - eddies;
        AT(levels, OLD_STREAM, i, j) = AT(levels, UNKNOWN, i, j) = (gyre / 2 + eddies / 13) / (M_PI * M_PI);
        AT(levels, ADVECTION, i, j) = 0;
    }
    team_begin_region();
    for (long step = 0; step < steps; step++) advance(thread, mine);
    team_end_region();
    check(thread, mine);
}

/* The longest of the parts, with room for the ring. */
static long room_for(long size, long parts) { return (size + parts - 1) / parts + 2; }

static long *offsets(long size, long parts, long part_stride, long stride) {
    long *offset = allocate_private(size + 2, sizeof *offset);
    for (long part = 0; part < parts; part++) {
        struct share share = inner_part(part, parts, size);
        for (long i = share.first; i < share.end + (part == parts - 1); i++)
            offset[i] = part * part_stride + (i - share.first + 1) * stride;
    }
    return offset;
}

/* By subgrids, a thread's rectangles of all grids lie together in its own pages. By rows, there is one rectangle. */
static void lay_out(void) {
    struct team_grid parts = layout == BY_SUBGRIDS ? team : (struct team_grid){1, 1};
    long start[MAX_LEVELS][GRIDS] = {{0}}, used = 0;
    for (long size = points - 2; size >= 2; size /= 2, level_count++) {
        levels[level_count] = (struct level){.size = size, .spacing = 1.0 / size};
        for (int which = 0; which < (level_count == 0 ? GRIDS : OLD_STREAM); which++) {
            start[level_count][which] = used;
            used += (room_for(size, parts.rows) * room_for(size, parts.columns) + LINE_DOUBLES - 1) / LINE_DOUBLES * LINE_DOUBLES;
        }
    }
    used = (used + PAGE_DOUBLES - 1) / PAGE_DOUBLES * PAGE_DOUBLES;
    double *memory = allocate(parts.rows * parts.columns * used, sizeof *memory);
    for (struct level *level = levels; level < levels + level_count; level++) {
        level->row = offsets(level->size, parts.rows, parts.columns * used, room_for(level->size, parts.columns));
        level->column = offsets(level->size, parts.columns, used, 1);
        for (int which = 0; which < GRIDS; which++) level->grid[which] = memory + start[level - levels][which];
    }
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(points, 'n', "points", "points a side, two more than a power of two", 130, 6, 4098),
        NUMBER(steps, 't', "steps", "time steps", 2, 1, 10000),
        NUMBER(digits, 'd', "digits", "decimal places to which Poisson's equation must hold", 7, 1, 8),
        WORD(layout, 'l', "layout", "what is contiguous in memory", "subgrids", "rows"),
    };
    READ_OPTIONS("ocean", "Currents in a basin, by multigrid; a stand-in for SPLASH-2's Ocean.", argc, argv, options);
    if ((points - 2) & (points - 3)) refuse("--points cannot be '%ld'; give two more than a power of two, such as 258", points);
    team = team_grid();
    lay_out();
    tolerance = pow(10, -digits);
    time_step = fmin(levels->spacing, 1.0 / 64) / 2;
    waves = allocate_private(points, sizeof *waves);
    for (long i = 0; i < points; i++)
        for (int wave = 0; wave < 3; wave++) waves[i][wave] = sin((wave + 1) * M_PI * (i - 0.5) * levels->spacing);
    worst_residual = allocate(1, sizeof *worst_residual);
    residual_lock = allocate_sync(1, sizeof *residual_lock);
    team_run(work);

    double net = 0, gross = 0;
    for (long thread = 0; thread < team_size; thread++) net += work_done[thread], gross += work_size[thread];
    if (!(fabs(net) <= 1e-10 * gross)) wrong("advection changed the energy by %g parts in %g", net, gross);
    printf("ocean: %ld points a side, %ld steps, solved in %ld cycles, checksum %016lx\n", points, steps, cycles_done, checksum);
}
