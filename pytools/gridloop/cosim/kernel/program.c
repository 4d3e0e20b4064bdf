/* The inner loop: from one communication point to the next. */
#include "kernel.h"

#define NOINLINE __attribute__((noinline))
/* Most operations move one to three values, for which unrolled code is slower. */
#ifdef __clang__
#define SHORT_LOOP _Pragma("clang loop unroll(disable) vectorize(disable)")
#else
#define SHORT_LOOP
#endif

typedef int Reals2(void *, const uint32_t *, size_t, void *);
typedef int Reals3(void *, const uint32_t *, size_t, void *, size_t);

static inline int move_reals(const Component *component, Entry entry, const Op *op, Cell *cells) {
    return component->fmi == 2
               ? ((Reals2 *)entry)(component->instance, op->references, (size_t)op->count, cells)
               : ((Reals3 *)entry)(component->instance, op->references, (size_t)op->count, cells, (size_t)op->size);
}

static bool are_finite(Kernel *kernel, const Op *op) {
    for (int cell = op->cell; cell < op->cell + op->size; cell++)
        if (!isfinite(kernel->cells[cell].real)) return fail(kernel, NOT_FINITE, cell);
    return true;
}

static NOINLINE bool get_any(Kernel *kernel, Component *component, const Op *op) {
    Cell *cells = kernel->cells + op->cell;
    return get_values(component, op->type, op->references, (size_t)op->count, cells, (size_t)op->size) &&
           (op->type > FLOAT32 || are_finite(kernel, op));
}

static inline bool get(Kernel *kernel, Component *component, const Op *op) {
    if (UNLIKELY(op->type != FLOAT64 || !component->get_real)) return get_any(kernel, component, op);
    Cell *cells = kernel->cells + op->cell;
    int status = move_reals(component, component->get_real, op, cells);
    if (UNLIKELY(status > WARNING)) return fail_call(component, status, "Get");
    double sum = 0;
    SHORT_LOOP
    for (const Cell *cell = cells, *end = cells + op->size; cell < end; cell++) sum += cell->real;
    return !UNLIKELY(isnan(sum - sum)) || are_finite(kernel, op);
}

static NOINLINE bool set_any(Kernel *kernel, Component *component, const Op *op) {
    Cell *all = kernel->cells, *cells = all + op->cell;
    uint64_t changed = kernel->resend;
    for (int i = 0; i < op->size; i++) {
        Cell value;
        if (!convert(all[op->feeds[i].source], op->feeds + i, op->type, &value))
            return fail(kernel, OUT_OF_RANGE, op->cell + i);
        changed |= value.bits ^ cells[i].bits;
        cells[i] = value;
    }
    return !changed ||
           set_values(component, op->type, op->references, (size_t)op->count, cells, (size_t)op->size, op->discrete);
}

/* Inputs that have not changed are not set again, which spares the FMU an evaluation. */
static inline bool set(Kernel *kernel, Component *component, const Op *op) {
    if (UNLIKELY(op->type != FLOAT64 || !component->set_real)) return set_any(kernel, component, op);
    Cell *all = kernel->cells, *cells = all + op->cell, *cell = cells;
    uint64_t changed = kernel->resend;
    SHORT_LOOP
    for (const Feed *feed = op->feeds, *end = feed + op->size; feed < end; feed++, cell++) {
        Cell value = {.real = feed->factor * as_real(all[feed->source], feed->type) + feed->offset};
        changed |= value.bits ^ cell->bits;
        *cell = value;
    }
    if (!changed) return true;
    int status = move_reals(component, component->set_real, op, cells);
    return UNLIKELY(status > WARNING) ? fail_call(component, status, "Set") : true;
}

bool run_program(Kernel *kernel, const Op *ops, int count) {
    Status *status = kernel->status;
    const Rate *rates = kernel->rates;
    Component *components = kernel->components;
    for (const Op *op = ops, *end = ops + count; op < end; op++) {
        if (UNLIKELY(op->code == LOOP)) {
            if (!solve_loop(kernel, op)) return false;
            op += op->size;
            continue;
        }
        const Rate *rate = rates + op->rate;
        if (UNLIKELY(!rate->due)) continue;
        Component *component = components + op->component;
        status->component = component->number;
        if (op->code == GET) {
            if (!get(kernel, component, op)) return false;
        } else if (op->code == STEP) {
            if (UNLIKELY(rate->span == 0)) continue;
            status->from = rate->from, status->stepping = 1;
            if (!step_component(component, rate->from, rate->span)) return false;
            status->stepping = 0;
        } else if (UNLIKELY(op->code == CHANNEL)) {
            receive(kernel, op->index, kernel->cells[op->cell]);
        } else if (op->code == SET || rate->span != 0) {
            if (!set(kernel, component, op)) return false;
        }
    }
    return true;
}

/* Multiplying before dividing gives 0.3 for three tenths, not 0.30000000000000004. */
static inline double seconds(const Plan *plan, int64_t ticks) {
    return (double)ticks * plan->numerator / plan->denominator;
}

int64_t next_point(const Kernel *kernel) {
    const Plan *plan = kernel->plan;
    int64_t next = plan->last_tick < kernel->next_row ? plan->last_tick : kernel->next_row;
    for (int i = 0; i < plan->rate_count; i++)
        if (kernel->rates[i].next < next) next = kernel->rates[i].next;
    return next;
}

/* Steps the components that are due at `tick`, and passes on their outputs. */
bool go_to(Kernel *kernel, int64_t tick) {
    const Plan *plan = kernel->plan;
    bool last = tick == plan->last_tick;
    double before = kernel->time, time = last ? plan->stop : plan->start + seconds(plan, tick);
    for (int i = 0; i < plan->rate_count; i++) {
        const RatePlan *given = plan->rates + i;
        Rate *rate = kernel->rates + i;
        bool whole = tick == rate->next && (!last || plan->whole_last_step);
        rate->due = whole || given->adaptive || (last && given->partial);
        if (!rate->due) continue;
        rate->from = rate->last == kernel->now ? before : plan->start + seconds(plan, rate->last);
        rate->span = seconds(plan, tick - rate->last);
        /* FMUs refuse to step past the stop time, if only by a rounding error. */
        if (last && given->partial && rate->from + rate->span > time) rate->span = time - rate->from;
        rate->last = tick;
        if (whole) rate->next += given->period;
    }
    kernel->now = tick;
    kernel->status->time = kernel->time = time;
    if (plan->table_count) read_tables(kernel);
    if (!run_program(kernel, plan->program, plan->program_count)) return false;
    kernel->resend = false;
    kernel->status->steps++;
    return !plan->channel_count || send_all(kernel);
}
