#include "team.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

static void print_usage(FILE *to, const char *workload, struct parameter *const *all, int count) {
    fprintf(to, "usage: %s [OPTION]...\n", workload);
    for (int i = 0; i < count; i++) {
        const struct parameter *p = all[i];
        fprintf(to, "  -%c, --%-8s %s: %s%ld to %ld (default %ld)\n", p->letter, p->name, p->meaning,
                p->power_of_two ? "a power of two from " : "", p->min, p->max, p->value);
    }
}

static void read_value(const char *workload, struct parameter *p, const char *text) {
    char *rest;
    long value = strtol(text, &rest, 10);
    if (rest == text || *rest || value < p->min || value > p->max || (p->power_of_two && (value & (value - 1)))) {
        fprintf(stderr, "%s: --%s cannot be '%s'; give %s from %ld to %ld\n", workload, p->name, text,
                p->power_of_two ? "a power of two" : "a whole number", p->min, p->max);
        exit(EX_USAGE);
    }
    p->value = value;
}

void read_options(const char *workload, int argc, char **argv, struct parameter *own, int count) {
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    struct parameter threads = {'p', "threads", "threads", 1, 1, MAX_THREADS, false};
    if (processors > 1) threads.value = processors < MAX_THREADS ? processors : MAX_THREADS;

    int total = count + 1;
    struct parameter *all[total];
    struct option names[total + 2];
    char letters[2 * total + 2];
    for (int i = 0; i < total; i++) {
        all[i] = i < count ? &own[i] : &threads;
        names[i] = (struct option){all[i]->name, required_argument, NULL, all[i]->letter};
        letters[2 * i] = all[i]->letter;
        letters[2 * i + 1] = ':';
    }
    names[total] = (struct option){"help", no_argument, NULL, 'h'};
    names[total + 1] = (struct option){0};
    letters[2 * total] = 'h';
    letters[2 * total + 1] = '\0';

    /* Values are kept as text until the end, so that the usage shows the true defaults. getopt names a bad option itself. */
    const char *given[total];
    for (int i = 0; i < total; i++) given[i] = NULL;
    argv[0] = (char *)workload;
    for (int letter; (letter = getopt_long(argc, argv, letters, names, NULL)) != -1;) {
        if (letter == 'h' || letter == '?') {
            print_usage(letter == 'h' ? stdout : stderr, workload, all, total);
            exit(letter == 'h' ? EXIT_SUCCESS : EX_USAGE);
        }
        for (int i = 0; i < total; i++)
            if (all[i]->letter == letter) given[i] = optarg;
    }
    if (optind < argc) {
        fprintf(stderr, "%s: '%s' is not an option\n", workload, argv[optind]);
        print_usage(stderr, workload, all, total);
        exit(EX_USAGE);
    }
    for (int i = 0; i < total; i++)
        if (given[i]) read_value(workload, all[i], given[i]);
    team_size = threads.value;
}
