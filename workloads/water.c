/* Molecular dynamics of flexible three-site water in a periodic box, by Gear's predictor and corrector. A thread owns a
   run of molecules and tries each against the next half of all, so it reads the positions of half the molecules and
   adds to their forces under a lock for each. Forces and energies are summed as integers, in which order does not matter.
   Units are angstroms, femtoseconds, atomic masses and kcal/mol. */
#include "team.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { OXYGEN, SITES = 3, AXES = 3, ORDERS = 6, CHECKED_MOLECULES = 8 };
enum { BY_THREAD, BY_PAIR };

static const double MASS[SITES] = {15.999, 1.008, 1.008}, CHARGE[SITES] = {-0.82, 0.41, 0.41};
static const double COULOMB = 332.06, REPULSION = 629400, DISPERSION = 625.5;

/* The spring opposite each site: between the hydrogens, and then the two bonds. */
static const double REST_LENGTH[SITES] = {1.633, 1, 1}, STIFFNESS[SITES] = {160, 1060, 1060};

/* The side of a molecule's cube in the liquid; kcal/mol in masses, lengths and times; kT at room temperature. */
static const double SPACING = 3.104, ENERGY_UNIT = 4.184e-4, THERMAL_ENERGY = 0.592, TIME_STEP = 0.15;
static const double CORRECTOR[ORDERS] = {3.0 / 20, 251.0 / 360, 1, 11.0 / 18, 1.0 / 6, 1.0 / 60};
static const double FIXED_ONE = 0x1p32;

typedef double places[SITES][AXES];
typedef int64_t forces[SITES][AXES];

struct molecule {
    /* The predicted position, brought into the box. */
    places at;
    /* Derivative n of the position, times the step to the n, over n factorial. */
    places motion[ORDERS];
    forces force;
};

static long molecule_count, steps, cutoff_asked, accumulation;
static double box, cutoff_squared;
static struct molecule *molecules;
static struct lock *molecule_locks, *energy_lock;

/* At the start and after each step. */
static struct energy {
    int64_t potential, kinetic;
} *energies;

static uint64_t net_force[AXES], checksum;

static int64_t fixed(double value) { return value * FIXED_ONE; }
static double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* What to add to the second molecule to get its image nearest the first. Returns the oxygens' distance, squared. */
static inline double nearest_image(const double *one, const double *other, double *shift, double *apart) {
#pragma GCC unroll 3
    for (int axis = 0; axis < AXES; axis++) {
        double direct = one[axis] - other[axis];
        shift[axis] = direct > box / 2 ? box : direct < -box / 2 ? -box : 0;
        apart[axis] = direct - shift[axis];
    }
    return dot(apart, apart);
}

static void push_apart(int64_t *one, int64_t *other, const double *apart, double strength) {
#pragma GCC unroll 3
    for (int axis = 0; axis < AXES; axis++) {
        int64_t force = fixed(strength * apart[axis]);
        one[axis] += force;
        other[axis] -= force;
    }
}

/* The pair's energy fades to nothing at the cutoff by the factor (1 - (r / cutoff)^4)^2, so that energy is conserved. */
static int64_t interact(const struct molecule *one, const struct molecule *other, const double *shift, const double *oxygens,
                        forces on_one, forces on_other) {
    double squared = dot(oxygens, oxygens), reach = squared / cutoff_squared, root = 1 - reach * reach, fade = root * root;
    double sixth = 1 / (squared * squared * squared), energy = (REPULSION * sixth - DISPERSION) * sixth;
    for (int a = 0; a < SITES; a++)
        for (int b = 0; b < SITES; b++) {
            double apart[AXES];
            for (int axis = 0; axis < AXES; axis++) apart[axis] = one->at[a][axis] - other->at[b][axis] - shift[axis];
            double inverse = 1 / dot(apart, apart), coulomb = COULOMB * CHARGE[a] * CHARGE[b] * sqrt(inverse);
            energy += coulomb;
            push_apart(on_one[a], on_other[b], apart, fade * coulomb * inverse);
        }
    double of_oxygens = (12 * REPULSION * sixth - 6 * DISPERSION) * sixth / squared;
    push_apart(on_one[OXYGEN], on_other[OXYGEN], oxygens, fade * of_oxygens + 8 * energy * root * reach / cutoff_squared);
    return fixed(fade * energy);
}

/* Adds a private sum to a molecule, and clears it. */
static void deposit(long number, forces sum) {
    lock(&molecule_locks[number]);
    for (int site = 0; site < SITES; site++)
        for (int axis = 0; axis < AXES; axis++) {
            molecules[number].force[site][axis] += sum[site][axis];
            sum[site][axis] = 0;
        }
    unlock(&molecule_locks[number]);
}

struct pending {
    forces sum;
    bool used;
};

/* How many molecules a thread reaches, from its first on. */
static long span_of(struct share mine) { return mine.end > mine.first ? mine.end - mine.first + molecule_count / 2 : 0; }

static int64_t forces_between(struct share mine, struct pending *pending) {
    int64_t energy = 0;
    for (long i = mine.first; i < mine.end; i++) {
        /* With an even count, a pair that lies half the way round belongs to its lower member. */
        long partners = (molecule_count - (2 * i >= molecule_count)) / 2;
        for (long ahead = i + 1; ahead <= i + partners; ahead++) {
            long j = ahead < molecule_count ? ahead : ahead - molecule_count;
            double shift[AXES], apart[AXES];
            if (nearest_image(molecules[i].at[OXYGEN], molecules[j].at[OXYGEN], shift, apart) >= cutoff_squared) continue;
            struct pending *one = &pending[i - mine.first], *other = &pending[ahead - mine.first];
            energy += interact(&molecules[i], &molecules[j], shift, apart, one->sum, other->sum);
            if (accumulation == BY_PAIR) deposit(i, one->sum), deposit(j, other->sum);
            else one->used = other->used = true;
        }
    }
    for (long k = 0; k < span_of(mine); k++)
        if (pending[k].used) {
            deposit((mine.first + k) % molecule_count, pending[k].sum);
            pending[k].used = false;
        }
    return energy;
}

/* Puts the molecule in the box, and starts its forces with those of its own springs. */
static int64_t place(struct molecule *molecule) {
    for (int axis = 0; axis < AXES; axis++) {
        double shift = box * floor(molecule->motion[0][OXYGEN][axis] / box);
        for (int site = 0; site < SITES; site++) molecule->at[site][axis] = molecule->motion[0][site][axis] - shift;
    }
    memset(molecule->force, 0, sizeof(forces));
    double energy = 0;
    for (int spring = 0; spring < SITES; spring++) {
        int a = (spring + 1) % SITES, b = (spring + 2) % SITES;
        double apart[AXES];
        for (int axis = 0; axis < AXES; axis++) apart[axis] = molecule->at[a][axis] - molecule->at[b][axis];
        double length = sqrt(dot(apart, apart)), stretch = length - REST_LENGTH[spring];
        energy += STIFFNESS[spring] * stretch * stretch / 2;
        push_apart(molecule->force[a], molecule->force[b], apart, -STIFFNESS[spring] * stretch / length);
    }
    return fixed(energy);
}

/* Taylor's series for every derivative at once, as Pascal's triangle. */
static void predict(struct molecule *molecule) {
    for (int site = 0; site < SITES; site++)
        for (int axis = 0; axis < AXES; axis++)
            for (int lowest = 0; lowest < ORDERS - 1; lowest++)
                for (int order = ORDERS - 2; order >= lowest; order--)
                    molecule->motion[order][site][axis] += molecule->motion[order + 1][site][axis];
}

/* Before the first step there is nothing to correct, and the force only sets the acceleration. Returns the kinetic energy. */
static int64_t correct(struct molecule *molecule, bool starting) {
    double energy = 0;
    for (int site = 0; site < SITES; site++) {
        double scale = ENERGY_UNIT * TIME_STEP * TIME_STEP / (2 * MASS[site]);
        for (int axis = 0; axis < AXES; axis++) {
            double error = molecule->force[site][axis] / FIXED_ONE * scale - molecule->motion[2][site][axis];
            if (starting) molecule->motion[2][site][axis] = error;
            else for (int order = 0; order < ORDERS; order++) molecule->motion[order][site][axis] += CORRECTOR[order] * error;
        }
        energy += dot(molecule->motion[1][site], molecule->motion[1][site]) / (4 * scale);
    }
    return fixed(energy);
}

static void advance(struct share mine, long step, struct pending *pending) {
    struct energy sum = {0, 0};
    for (long i = mine.first; i < mine.end; i++) {
        if (step > 0) predict(&molecules[i]);
        sum.potential += place(&molecules[i]);
    }
    team_barrier();
    sum.potential += forces_between(mine, pending);
    team_barrier();
    for (long i = mine.first; i < mine.end; i++) sum.kinetic += correct(&molecules[i], step == 0);
    lock(energy_lock);
    energies[step].potential += sum.potential;
    energies[step].kinetic += sum.kinetic;
    unlock(energy_lock);
}

/* On a cubic lattice, turned at random about one axis, each moving as a whole at a thermal speed. */
static void create(long number, long side) {
    struct molecule *molecule = &molecules[number];
    long spot = number * side * side * side / molecule_count;
    long corner[AXES] = {spot / side / side, spot / side % side, spot % side};
    double half_angle = asin(REST_LENGTH[OXYGEN] / 2), turn = M_PI * draw_signed(number, AXES);
    double top_speed = sqrt(3 * THERMAL_ENERGY * ENERGY_UNIT / (MASS[0] + MASS[1] + MASS[2]));
    for (int site = 0; site < SITES; site++) {
        double angle = site == 1 ? turn + half_angle : turn - half_angle, arm[AXES] = {0};
        if (site != OXYGEN) arm[number % AXES] = cos(angle), arm[(number + 1) % AXES] = sin(angle);
        for (int axis = 0; axis < AXES; axis++) {
            molecule->motion[0][site][axis] = (corner[axis] + 0.5) * box / side + arm[axis];
            molecule->motion[1][site][axis] = top_speed * draw_signed(number, axis) * TIME_STEP;
        }
    }
}

/* All the energy that depends on one molecule, were it somewhere else. No force enters into it. */
static double energy_of(long number, places at) {
    double total = 0, shift[AXES], apart[AXES];
    for (int spring = 0; spring < SITES; spring++) {
        for (int axis = 0; axis < AXES; axis++) apart[axis] = at[(spring + 1) % SITES][axis] - at[(spring + 2) % SITES][axis];
        double stretch = sqrt(dot(apart, apart)) - REST_LENGTH[spring];
        total += STIFFNESS[spring] * stretch * stretch / 2;
    }
    for (long j = 0; j < molecule_count; j++) {
        double squared = nearest_image(at[OXYGEN], molecules[j].at[OXYGEN], shift, apart), sixth = squared * squared * squared;
        if (j == number || squared >= cutoff_squared) continue;
        double pair = REPULSION / sixth / sixth - DISPERSION / sixth;
        double root = 1 - squared * squared / cutoff_squared / cutoff_squared;
        for (int a = 0; a < SITES; a++)
            for (int b = 0; b < SITES; b++) {
                for (int axis = 0; axis < AXES; axis++) apart[axis] = at[a][axis] - molecules[j].at[b][axis] - shift[axis];
                pair += COULOMB * CHARGE[a] * CHARGE[b] / sqrt(dot(apart, apart));
            }
        total += pair * root * root;
    }
    return total;
}

/* The force along a random direction must be the slope of the energy. A central difference is good to about 1e-6 here,
   and a neighbour's share of the force is mostly between 0.01 and 10. */
static void check_force(long number) {
    const double nudge = 1e-6, tolerance = 1e-4;
    places ahead, behind;
    double force = 0;
    for (int site = 0; site < SITES; site++)
        for (int axis = 0; axis < AXES; axis++) {
            double direction = draw_signed(number, (site + 2) * AXES + axis);
            ahead[site][axis] = molecules[number].at[site][axis] + nudge * direction;
            behind[site][axis] = molecules[number].at[site][axis] - nudge * direction;
            force += direction * molecules[number].force[site][axis] / FIXED_ONE;
        }
    double slope = (energy_of(number, behind) - energy_of(number, ahead)) / (2 * nudge);
    if (!(fabs(force - slope) <= tolerance)) wrong("molecule %ld feels a force of %g and not %g", number, force, slope);
}

static void check(long thread, struct share mine) {
    uint64_t sum = 0;
    for (int axis = 0; axis < AXES; axis++) {
        int64_t force = 0;
        for (long i = mine.first; i < mine.end; i++)
            for (int site = 0; site < SITES; site++) {
                force += molecules[i].force[site][axis];
                sum += fingerprint((i * SITES + site) * AXES + axis, molecules[i].motion[0][site][axis]);
            }
        tally(&net_force[axis], force);
    }
    tally(&checksum, sum);
    long samples = molecule_count < CHECKED_MOLECULES ? molecule_count : CHECKED_MOLECULES;
    for (long sample = thread; sample < samples; sample += team_size) check_force(sample * molecule_count / samples);
}

static long lattice_side(void) {
    long side = 1;
    while (side * side * side < molecule_count) side++;
    return side;
}

static void work(long thread) {
    struct share mine = share_of(thread, molecule_count);
    struct pending *pending = allocate_private(span_of(mine), sizeof *pending);
    for (long i = mine.first; i < mine.end; i++) create(i, lattice_side());
    advance(mine, 0, pending);
    team_begin_region();
    for (long step = 1; step <= steps; step++) advance(mine, step, pending);
    team_end_region();
    check(thread, mine);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(molecule_count, 'n', "molecules", "molecules", 343, 1, 1 << 16),
        NUMBER(steps, 't', "steps", "time steps", 2, 1, 10000),
        NUMBER(cutoff_asked, 'c', "cutoff", "the forces' reach in angstroms, up to half the box", 9, 1, 100),
        WORD(accumulation, 'a', "accumulate", "lock a molecule once for each", "thread", "pair"),
    };
    READ_OPTIONS("water", "Molecular dynamics of all pairs; a stand-in for SPLASH's Water (Nsquared).", argc, argv, options);
    box = SPACING * lattice_side();
    cutoff_squared = pow(fmin(cutoff_asked, box / 2), 2);
    molecules = allocate(molecule_count, sizeof *molecules);
    molecule_locks = allocate_sync(molecule_count + 1, sizeof *molecule_locks);
    energy_lock = &molecule_locks[molecule_count];
    energies = allocate(steps + 1, sizeof *energies);
    team_run(work);

    if (net_force[0] || net_force[1] || net_force[2]) wrong("the forces do not add up to zero");
    double start = (energies[0].potential + energies[0].kinetic) / FIXED_ONE;
    double end = (energies[steps].potential + energies[steps].kinetic) / FIXED_ONE;
    if (!(fabs(end - start) <= 1e-4 * energies[steps].kinetic / FIXED_ONE)) wrong("the energy went from %g to %g", start, end);
    printf("water: %ld molecules, %ld steps, energy %.3f conserved, checksum %016lx\n", molecule_count, steps, end, checksum);
}
