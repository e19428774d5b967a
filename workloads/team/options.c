#include "team.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sysexits.h>
#include <unistd.h>

static const char *program;

static void print_choices(FILE *to, const struct parameter *p) {
    if (!p->words) fprintf(to, "%s from %ld to %ld", p->power_of_two ? "a power of two" : "a whole number", p->min, p->max);
    for (int i = 0; p->words && p->words[i]; i++) fprintf(to, "%s%s", i == 0 ? "" : p->words[i + 1] ? ", " : " or ", p->words[i]);
}

static void print_usage(FILE *to, const char *summary, const struct parameter *const *all, int count) {
    fprintf(to, "usage: %s [OPTION]...\n%s\n", program, summary);
    for (int i = 0; i < count; i++) {
        const struct parameter *p = all[i];
        fprintf(to, "  -%c, --%-11s %s: ", p->letter, p->name, p->meaning);
        print_choices(to, p);
        if (p->words) fprintf(to, " (default %s)\n", p->words[0]);
        else fprintf(to, " (default %ld)\n", p->usual);
    }
}

static long value_of(const struct parameter *p, const char *text) {
    if (p->words) {
        for (int i = 0; p->words[i]; i++)
            if (!strcasecmp(text, p->words[i])) return i;
    } else {
        char *rest;
        long value = strtol(text, &rest, 10);
        if (rest != text && !*rest && value >= p->min && value <= p->max && !(p->power_of_two && (value & (value - 1))))
            return value;
    }
    fprintf(stderr, "%s: --%s cannot be '%s'; give ", program, p->name, text);
    print_choices(stderr, p);
    fputc('\n', stderr);
    exit(EX_USAGE);
}

void read_options(const char *workload, const char *summary, int argc, char **argv, const struct parameter *own, int count) {
    long processors = sysconf(_SC_NPROCESSORS_ONLN), threads, spin;
    if (processors < 1) processors = 1;
    const struct parameter common[] = {
        NUMBER(threads, 'p', "threads", "threads", processors < MAX_THREADS ? processors : MAX_THREADS, 1, MAX_THREADS),
        WORD(spin, 'S', "sync", "how barriers and locks wait", "sleep", "spin"),
    };

    int total = count + sizeof common / sizeof *common;
    const struct parameter *all[total];
    struct option names[total + 2];
    char letters[2 * total + 2];
    for (int i = 0; i < total; i++) {
        all[i] = i < count ? &own[i] : &common[i - count];
        *all[i]->value = all[i]->usual;
        names[i] = (struct option){all[i]->name, required_argument, NULL, all[i]->letter};
        letters[2 * i] = all[i]->letter;
        letters[2 * i + 1] = ':';
    }
    names[total] = (struct option){"help", no_argument, NULL, 'h'};
    names[total + 1] = (struct option){0};
    letters[2 * total] = 'h';
    letters[2 * total + 1] = '\0';

    /* getopt names a bad option itself. */
    program = argv[0] = (char *)workload;
    for (int letter; (letter = getopt_long(argc, argv, letters, names, NULL)) != -1;) {
        if (letter == 'h' || letter == '?') {
            print_usage(letter == 'h' ? stdout : stderr, summary, all, total);
            exit(letter == 'h' ? EXIT_SUCCESS : EX_USAGE);
        }
        for (int i = 0; i < total; i++)
            if (all[i]->letter == letter) *all[i]->value = value_of(all[i], optarg);
    }
    if (optind < argc) {
        fprintf(stderr, "%s: '%s' is not an option\n", program, argv[optind]);
        print_usage(stderr, summary, all, total);
        exit(EX_USAGE);
    }
    team_form(threads, processors, spin);
}

/* The stream stays locked, so that only the first thread to complain is heard. */
static _Noreturn void complain(FILE *to, int status, const char *label, const char *format, va_list values) {
    flockfile(to);
    fprintf(to, "%s: %s", program, label);
    vfprintf(to, format, values);
    fputc('\n', to);
    fflush(to);
    _exit(status);
}

void refuse(const char *format, ...) {
    va_list values;
    va_start(values, format);
    complain(stderr, EX_USAGE, "", format, values);
}

void wrong(const char *format, ...) {
    va_list values;
    va_start(values, format);
    complain(stdout, EXIT_FAILURE, "WRONG: ", format, values);
}
