/* A workload's command line, and how it says that its answer is wrong. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

/* An option and the variable that receives it. One that takes a word stores the word's place in its list. */
struct parameter {
    long *value;
    char letter;
    const char *name, *meaning;
    long usual, min, max;
    bool power_of_two;
    const char *const *words;
};

#define NUMBER(variable, letter, name, meaning, usual, min, max) \
    {&(variable), letter, name, meaning, usual, min, max, false, NULL}
#define POWER_OF_TWO(variable, letter, name, meaning, usual, min, max) \
    {&(variable), letter, name, meaning, usual, min, max, true, NULL}
/* The first word is the default. */
#define WORD(variable, letter, name, meaning, ...) \
    {&(variable), letter, name, meaning, 0, 0, 0, false, (const char *const[]){__VA_ARGS__, NULL}}

/* Reads --threads, --sync and the workload's own options, then readies the team. Ends the program after --help, or with
   status 64 after a mistake. */
#define READ_OPTIONS(workload, summary, argc, argv, own) \
    read_options(workload, summary, argc, argv, own, sizeof(own) / sizeof *(own))
void read_options(const char *workload, const char *summary, int argc, char **argv, const struct parameter *own, int count);

/* Ends the program with status 64, for options that do not go together. */
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Ends the program with status 1, from any thread. */
_Noreturn void wrong(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
