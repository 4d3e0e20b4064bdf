/* Where inputs come from, other than straight from an output: tables, and channels with delay and loss. */
#include "kernel.h"

void read_tables(Kernel *kernel) {
    const Plan *plan = kernel->plan;
    /* A point that rounding puts just after this time still counts as reached. */
    double time = kernel->time, step = (double)plan->step * plan->numerator / plan->denominator;
    double reach = time + 1e-7 * step + 1e-15 * fabs(time);
    for (int index = 0; index < plan->table_count; index++) {
        const Table *table = plan->tables + index;
        int64_t i = kernel->cursors[index] < table->count ? kernel->cursors[index] : 0;
        while (i + 1 < table->count && table->time[i + 1] <= reach) i++;
        while (i > 0 && table->time[i] > reach) i--;
        kernel->cursors[index] = i;
        double value = table->values[i];
        if (table->interpolate && i + 1 < table->count && time > table->time[i])
            value += (table->values[i + 1] - value) * (time - table->time[i]) / (table->time[i + 1] - table->time[i]);
        kernel->cells[table->cell].real = value;
    }
}

/* The finaliser of SplitMix64. A packet's fate depends on its number alone, so it survives a rollback. */
static double chance(uint64_t seed, uint64_t packet) {
    uint64_t x = seed + (packet + 1) * 0x9E3779B97F4A7C15u;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9u;
    x = (x ^ x >> 27) * 0x94D049BB133111EBu;
    return (double)((x ^ x >> 31) >> 11) * 0x1p-53;
}

static bool gets_through(const Channel *channel, int64_t now) {
    for (int i = 0; i < channel->outage_count; i++)
        if ((double)now >= channel->outages[2 * i] && (double)now < channel->outages[2 * i + 1]) return false;
    if (channel->loss == 0) return true;
    return now % channel->period == 0 && chance(channel->seed, (uint64_t)(now / channel->period)) >= channel->loss;
}

/* How many samples were sent up to `tick`. */
static size_t sent_by(const History *history, double tick) {
    size_t low = history->head, high = history->count;
    if (low + 2 < high && (double)history->samples[low + 2].tick > tick) high = low + 2;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if ((double)history->samples[middle].tick <= tick) low = middle + 1;
        else high = middle;
    }
    return low;
}

void receive(Kernel *kernel, int index, Cell source) {
    const Channel *channel = kernel->plan->channels + index;
    History *history = kernel->histories + index;
    Cell *received = kernel->cells + channel->cell;
    if (kernel->initialising) {
        *received = history->initial = history->cold ? channel->fallback : source;
        return;
    }
    if (channel->delay == 0 && gets_through(channel, kernel->now)) {
        *received = source;
        return;
    }
    double wanted = (double)kernel->now - channel->delay;
    size_t count = sent_by(history, wanted);
    if (count == history->head) {
        *received = history->initial;
        return;
    }
    Sample before = history->samples[count - 1];
    *received = before.value;
    if (channel->interpolate && wanted > (double)before.tick) {
        Sample after = count < history->count ? history->samples[count] : (Sample){kernel->now, source};
        received->real +=
            (after.value.real - before.value.real) * (wanted - (double)before.tick) / (double)(after.tick - before.tick);
    }
}

static bool send(Kernel *kernel, const Channel *channel, History *history, int64_t oldest) {
    if (!gets_through(channel, kernel->now)) return true;
    size_t needed = sent_by(history, (double)oldest - channel->delay);
    if (needed > history->head) history->head = needed - 1;
    if (history->count == history->capacity) {
        history->count -= history->head;
        if (history->head) memmove(history->samples, history->samples + history->head, history->count * sizeof(Sample));
        history->head = 0;
        if (2 * history->count >= history->capacity) {
            size_t capacity = 2 * history->capacity + 64;
            Sample *samples = realloc(history->samples, capacity * sizeof *samples);
            if (!samples) return fail(kernel, NO_MEMORY, 0);
            history->samples = samples, history->capacity = capacity;
        }
    }
    history->samples[history->count++] = (Sample){kernel->now, kernel->cells[channel->source]};
    return true;
}

bool send_all(Kernel *kernel) {
    int64_t oldest = kernel->now; /* the earliest time that a rollback may return to */
    if (kernel->snapshot.held && kernel->snapshot.now < oldest) oldest = kernel->snapshot.now;
    for (int i = 0; i < kernel->plan->channel_count; i++)
        if (!send(kernel, kernel->plan->channels + i, kernel->histories + i, oldest)) return false;
    return true;
}

void start_channels(Kernel *kernel) {
    for (int i = 0; i < kernel->plan->channel_count; i++) {
        History *history = kernel->histories + i;
        history->head = history->count = 0;
        history->cold = false;
    }
}

void rewind_channels(Kernel *kernel) {
    for (int i = 0; i < kernel->plan->channel_count; i++)
        kernel->histories[i].count = sent_by(kernel->histories + i, (double)kernel->now);
}
