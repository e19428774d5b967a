/* Producer and consumer: the threads form a ring, and each sends messages to the next through a bounded buffer. So a line
   always has the same writer and the same one reader. */
#include "team.h"

#include <stdio.h>

/* How many messages have been put into a slot and taken from it, each in a line of its own. */
struct counts {
    _Alignas(LINE_BYTES) uint32_t put;
    _Alignas(LINE_BYTES) uint32_t taken;
};

static long messages, words, slots, outside;
static uint64_t *buffers;
static struct counts *counts;
static uint64_t received, checksum;

static void send_message(long sender, long turn, long message) {
    long slot = sender * slots + turn % slots;
    await_value(&counts[slot].taken, turn / slots);
    for (long word = 0; word < words; word++) buffers[slot * words + word] = draw(message, word);
    publish(&counts[slot].put, turn / slots + 1);
}

static uint64_t receive_message(long sender, long turn, long message) {
    long slot = sender * slots + turn % slots;
    uint64_t sum = 0;
    await_value(&counts[slot].put, turn / slots + 1);
    for (long word = 0; word < words; word++) {
        uint64_t found = buffers[slot * words + word];
        if (found != draw(message, word)) wrong("word %ld of message %ld is not what was sent", word, message);
        sum += found;
    }
    publish(&counts[slot].taken, turn / slots + 1);
    return sum;
}

static void work(long thread) {
    long sender = (thread + team_size - 1) % team_size;
    struct share out = share_of(thread, messages), in = share_of(sender, messages);
    uint64_t sum = 0, count = 0;
    team_begin_region();
    /* A thread sends as far ahead of what it receives as the buffer allows. */
    for (long turn = 0, behind = 1 - slots; out.first + turn < out.end || in.first + behind < in.end; turn++, behind++) {
        if (out.first + turn < out.end) {
            churn(outside);
            send_message(thread, turn, out.first + turn);
        }
        if (behind >= 0 && in.first + behind < in.end) sum += receive_message(sender, behind, in.first + behind), count++;
    }
    team_end_region();
    tally(&received, count);
    tally(&checksum, sum);
}

int main(int argc, char **argv) {
    struct parameter options[] = {
        NUMBER(messages, 'n', "messages", "messages from all threads", 16000, 1, 1L << 31),
        NUMBER(words, 'w', "words", "8-byte words in a message", 32, 1, 1 << 16),
        NUMBER(slots, 'b', "slots", "messages in a buffer", 4, 1, 4096),
        NUMBER(outside, 'o', "outside", "laps of work to make a message", 150, 0, 1 << 24),
    };
    READ_OPTIONS("producer-consumer", "Messages round a ring of buffers; a stand-in for a pipeline.", argc, argv, options);
    buffers = allocate(team_size * slots * words, sizeof *buffers);
    counts = allocate_sync(team_size * slots, sizeof *counts);
    team_run(work);
    printf("producer-consumer: %lu messages, all as sent, checksum %016lx\n", received, checksum);
}
