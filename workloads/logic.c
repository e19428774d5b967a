/* An event-driven simulator of a clocked circuit, whose gates each take one tick. When an element's output changes, its
   thread posts an event to each element that it drives, under that one's lock, and puts that one in its owner's queue for
   the next tick. A thread whose queue is empty steals from others. So elements and queues pass from thread to thread, with
   little work between locks. The circuit is random: ranks of two-input gates behind a rank of flip-flops and inputs. */
#include "team.h"

#include <stdio.h>

enum { PINS = 2, VICTIMS = 15 };

/* Truth tables, by the pins as a two-bit number. All give zero for zeros, so the circuit starts at rest. */
static const uint8_t GATES[] = {0x8 /* and */, 0xe /* or */, 0x6 /* exclusive or */, 0x2 /* and not */, 0xe, 0x6};

struct element {
    /* A flip-flop has only the first source. Every fourth element of the first rank ignores it, and is an input. */
    uint32_t source[PINS], truth;
    uint32_t first_load, loads;
    uint32_t pins, output, changes;
    /* The pins that change in an even tick, and in an odd one. */
    uint32_t events[2];
};

struct queue {
    _Alignas(LINE_BYTES) uint32_t length;
    uint32_t *elements;
};

static long element_count, ranks, clocks, rank_size;
static struct element *elements;

/* Twice the number of an element, plus one of its pins. */
static uint32_t *loads;

/* Two for each thread: for even ticks and for odd. */
static struct queue *queues;
static struct lock *element_locks, *queue_locks;

/* A sum over every clock of the flip-flops and inputs that were set. */
static uint64_t signature;

static bool is_input(long number) { return number % 4 == 0; }

static void post(uint32_t load, int parity) {
    uint32_t number = load / PINS;
    lock(&element_locks[number]);
    uint32_t earlier = elements[number].events[parity];
    elements[number].events[parity] = earlier | 1 << load % PINS;
    unlock(&element_locks[number]);
    if (earlier) return;
    long which = 2 * (number % team_size) + parity;
    struct queue *queue = &queues[which];
    lock(&queue_locks[which]);
    queue->elements[queue->length] = number;
    poke(&queue->length, queue->length + 1);
    unlock(&queue_locks[which]);
}

/* Returns -1 if the queue is empty, which it stays for this tick. */
static long take(long which) {
    struct queue *queue = &queues[which];
    if (!peek(&queue->length)) return -1;
    long number = -1;
    lock(&queue_locks[which]);
    if (queue->length) {
        number = queue->elements[queue->length - 1];
        poke(&queue->length, queue->length - 1);
    }
    unlock(&queue_locks[which]);
    return number;
}

static void drive(struct element *element, uint32_t output, int next_parity) {
    if (output == element->output) return;
    element->output = output;
    element->changes++;
    for (uint32_t i = 0; i < element->loads; i++) post(loads[element->first_load + i], next_parity);
}

static void run_tick(long thread, int parity) {
    for (long others = 0; others <= VICTIMS && others < team_size; others++)
        for (long number, which = 2 * ((thread + others) % team_size) + parity; (number = take(which)) >= 0;) {
            struct element *element = &elements[number];
            element->pins ^= element->events[parity];
            element->events[parity] = 0;
            if (number >= rank_size) drive(element, element->truth >> element->pins & 1, !parity);
        }
}

static void work(long thread) {
    uint64_t sum = 0;
    team_begin_region();
    for (long clock = 0; clock < clocks; clock++) {
        if (clock > 0) team_barrier();
        for (long number = thread; number < rank_size; number += team_size) {
            uint64_t bits = draw(number, -1 - clock);
            drive(&elements[number], (is_input(number) ? bits : elements[number].pins) & 1, 1);
            if (elements[number].output) sum += bits;
        }
        /* A change needs a tick for each rank of gates, and one more to reach the flip-flops. */
        for (long tick = 1; tick <= ranks + 1; tick++) {
            team_barrier();
            run_tick(thread, tick & 1);
        }
    }
    team_end_region();
    tally(&signature, sum);
}

static int pins_of(long number) { return number < rank_size ? 1 : PINS; }

/* A gate's first pin comes from the rank before and its second from any earlier one; a flip-flop's from the last. */
static void wire(void) {
    for (long number = 0; number < element_count; number++) {
        struct element *element = &elements[number];
        long rank = number / rank_size;
        element->truth = GATES[draw(number, PINS) % sizeof GATES];
        element->source[0] = (rank > 0 ? rank - 1 : ranks) * rank_size + draw(number, 0) % rank_size;
        if (rank > 0) element->source[1] = draw(number, 1) % (rank * rank_size);
        for (int pin = 0; pin < pins_of(number); pin++) elements[element->source[pin]].loads++;
    }
    for (long number = 0, used = 0; number < element_count; number++)
        elements[number].first_load = used += elements[number].loads;
    for (long number = 0; number < element_count; number++)
        for (int pin = 0; pin < pins_of(number); pin++)
            loads[--elements[elements[number].source[pin]].first_load] = PINS * number + pin;
}

/* Works out every gate in every clock, rank by rank, with no events. Returns how many changes the simulator made. */
static long check(void) {
    uint8_t *value = allocate_private(element_count, 1);
    uint64_t expected = 0;
    for (long clock = 0; clock < clocks; clock++) {
        for (long number = 0; number < rank_size; number++) {
            uint64_t bits = draw(number, -1 - clock);
            value[number] = is_input(number) ? bits & 1 : value[elements[number].source[0]];
            if (value[number]) expected += bits;
        }
        for (long number = rank_size; number < element_count; number++) {
            const struct element *gate = &elements[number];
            value[number] = gate->truth >> (value[gate->source[0]] + 2 * value[gate->source[1]]) & 1;
        }
    }
    if (signature != expected) wrong("the flip-flops went through other states than they should");
    long changes = 0;
    for (long number = 0; number < element_count; number++) {
        if (elements[number].output != value[number]) wrong("element %ld ends at %u", number, elements[number].output);
        changes += elements[number].changes;
    }
    return changes;
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(rank_size, 'n', "width", "elements in a rank", 500, 1, 1 << 20),
        NUMBER(ranks, 'd', "depth", "ranks of gates", 9, 1, 256),
        NUMBER(clocks, 't', "clocks", "clock cycles", 16, 1, 1 << 20),
    };
    READ_OPTIONS("logic", "An event-driven circuit simulator; a stand-in for SPLASH's PTHOR.", argc, argv, options);
    element_count = (ranks + 1) * rank_size;
    elements = allocate(element_count, sizeof *elements);
    loads = allocate(PINS * element_count, sizeof *loads);
    wire();
    long room = element_count / team_size + 1;
    uint32_t *entries = allocate(2 * team_size * room, sizeof *entries);
    queues = allocate(2 * team_size, sizeof *queues);
    for (long which = 0; which < 2 * team_size; which++) queues[which].elements = entries + which * room;
    element_locks = allocate_sync(element_count, sizeof *element_locks);
    queue_locks = allocate_sync(2 * team_size, sizeof *queue_locks);
    team_run(work);
    printf("logic: %ld elements, %ld clocks, %ld changes, all correct, checksum %016lx\n",
           element_count, clocks, check(), signature);
}
