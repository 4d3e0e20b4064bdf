/* FMI 3 clocks. The master activates those that tick by time, and asks the FMU about its own.

   A clocked variable can be reached only while one of its clocks is active, so the master holds its value in
   between: an input until the next tick, an output since the last one. */
#include "events.h"

Cell *held_cells(const Component *component, uint32_t reference) {
    const Clocked *variables = component->plan->clocked;
    int low = 0, high = component->plan->clocked_count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (variables[middle].reference == reference) return component->events->held + variables[middle].held;
        if (variables[middle].reference < reference) low = middle + 1;
        else high = middle;
    }
    return NULL;
}

static void schedule(Ticks *ticks, double origin, double count) {
    ticks->origin = origin, ticks->count = count, ticks->next = origin + count * ticks->interval;
}

static bool is_periodic(const ClockPlan *clock) { return clock->kind <= TUNABLE; }

static bool ask_interval(Component *component, const ClockPlan *clock, double *interval,
                         fmi3IntervalQualifier *qualifier) {
    fmi3GetIntervalDecimalTYPE *ask = (fmi3GetIntervalDecimalTYPE *)require(component, GET_INTERVAL);
    double given = *interval;
    *qualifier = fmi3IntervalNotYetKnown;
    if (!ask || !accept_call(component, (int)ask(component->instance, &clock->reference, 1, &given, qualifier),
                             GET_INTERVAL))
        return false;
    if (*qualifier == fmi3IntervalChanged || (*qualifier == fmi3IntervalUnchanged && isnan(*interval) &&
                                              clock->kind != COUNTDOWN))
        *interval = given;
    if (isnan(*interval) ? clock->kind == COUNTDOWN : *interval > 0 || (*interval == 0 && !is_periodic(clock)))
        return true;
    return give_up(component, "it gives its clock \"%s\" no usable interval (%g s).", clock->name, *interval);
}

/* In Initialization Mode, once parameters and inputs are set. */
bool start_clocks(Component *component) {
    const ComponentPlan *plan = component->plan;
    Moment *now = component->events->now;
    for (int i = 0; i < plan->clock_count; i++) {
        const ClockPlan *clock = plan->clocks + i;
        Ticks *ticks = now->clocks + i;
        fmi3IntervalQualifier qualifier;
        double shift = clock->shift;
        ticks->interval = clock->interval, ticks->next = INFINITY;
        if (clock->kind == OWN) continue;
        if (clock->kind != DECLARED && !ask_interval(component, clock, &ticks->interval, &qualifier)) return false;
        if (clock->kind == FIXED || clock->kind == TUNABLE) {
            fmi3GetShiftDecimalTYPE *ask = (fmi3GetShiftDecimalTYPE *)require(component, GET_SHIFT);
            if (!ask || !accept_call(component, (int)ask(component->instance, &clock->reference, 1, &shift), GET_SHIFT))
                return false;
        }
        if (!(shift >= 0)) return give_up(component, "its clock \"%s\" has a shift of %g s.", clock->name, shift);
        if (is_periodic(clock)) schedule(ticks, now->time + shift, 0);
        else if (!isnan(ticks->interval)) schedule(ticks, now->time, 1);
    }
    for (const Clocked *v = plan->clocked; v < plan->clocked + plan->clocked_count; v++) {
        Cell *cells = component->events->held + v->held;
        if (v->input) continue;
        if (!read_values(component, v->type, &v->reference, 1, cells, (size_t)v->size)) return false;
        for (int i = 0; v->type <= FLOAT32 && i < v->size; i++)
            if (isnan(cells[i].real)) cells[i].real = 0; /* FMI lets it be undefined until its first tick */
    }
    return true;
}

/* The clock that ticks first, or -1. */
int next_clock(const Component *component) {
    const Ticks *clocks = component->events->now->clocks;
    int first = -1;
    for (int i = 0; i < component->plan->clock_count; i++)
        if (first < 0 || clocks[i].next < clocks[first].next) first = i;
    return first;
}

static bool is_active(const Component *component, const Clocked *variable) {
    for (int i = 0; i < variable->clock_count; i++)
        if (component->events->now->clocks[variable->clocks[i]].active) return true;
    return false;
}

static bool write_inputs(Component *component) {
    const ComponentPlan *plan = component->plan;
    for (const Clocked *v = plan->clocked; v < plan->clocked + plan->clocked_count; v++)
        if (v->input && is_active(component, v) &&
            !write_values(component, v->type, &v->reference, 1, component->events->held + v->held, (size_t)v->size))
            return false;
    return true;
}

static uint64_t checksum(const Cell *cells, int size) {
    uint64_t sum = 0;
    for (int i = 0; i < size; i++) sum = sum * 0x9E3779B97F4A7C15u + cells[i].bits;
    return sum;
}

/* Begins one round of an event iteration. */
bool activate_clocks(Component *component) {
    const ComponentPlan *plan = component->plan;
    Events *events = component->events;
    Moment *now = events->now;
    bool own = false;
    for (int i = 0; i < plan->clock_count; i++) {
        if (!(now->clocks[i].active = now->clocks[i].next <= now->time + now->slack)) continue;
        fmi3SetClockTYPE *set = (fmi3SetClockTYPE *)require(component, SET_CLOCK);
        if (!set || !accept_call(component, (int)set(component->instance, &plan->clocks[i].reference, 1,
                                                     &now->clocks[i].active), SET_CLOCK))
            return false;
    }
    if (!write_inputs(component)) return false;
    for (int i = 0; i < plan->clock_count; i++) {
        if (plan->clocks[i].kind != OWN) continue;
        fmi3GetClockTYPE *get = (fmi3GetClockTYPE *)require(component, GET_CLOCK);
        if (!get || !accept_call(component, (int)get(component->instance, &plan->clocks[i].reference, 1,
                                                     &now->clocks[i].active), GET_CLOCK))
            return false;
        own |= now->clocks[i].active;
    }
    if (own && !write_inputs(component)) return false;
    for (const Clocked *v = plan->clocked; v < plan->clocked + plan->clocked_count; v++) {
        if (v->input || !is_active(component, v)) continue;
        Cell *cells = events->held + v->held;
        uint64_t before = checksum(cells, v->size);
        if (!read_values(component, v->type, &v->reference, 1, cells, (size_t)v->size)) return false;
        events->prompt |= checksum(cells, v->size) != before;
    }
    return true;
}

/* FMI has an FMU compute a tick's values when they are read, but some whose outputs are states change them only
   in fmi3UpdateDiscreteStates. So until such an FMU has shown itself to be of the first kind, they are read again.
   Whether it objects is found at the start, which is then repeated with a fresh instance that is not asked. */
static void read_late_states(Component *component) {
    const ComponentPlan *plan = component->plan;
    Kernel *kernel = component->kernel;
    for (const Clocked *v = plan->clocked; v < plan->clocked + plan->clocked_count; v++) {
        bool active = is_active(component, v);
        if (v->input || v->type >= STRING || !(active || kernel->now == 0)) continue;
        Cell *late = calloc((size_t)v->size + 1, sizeof *late);
        kernel->quiet = true;
        bool read = late && read_values(component, v->type, &v->reference, 1, late, (size_t)v->size);
        kernel->quiet = false;
        if (read && active) memcpy(component->events->held + v->held, late, (size_t)v->size * sizeof *late);
        free(late);
        if (read) continue;
        kernel->status->failure = FINE;
        component->strict = kernel->start_again = true;
        return;
    }
}

/* Ends the round: the FMU has deactivated its clocks, and knows when they tick next. */
bool deactivate_clocks(Component *component) {
    const ComponentPlan *plan = component->plan;
    Moment *now = component->events->now;
    if (plan->clocked_states && !component->events->prompt && !component->strict) read_late_states(component);
    for (int i = 0; i < plan->clock_count; i++) {
        const ClockPlan *clock = plan->clocks + i;
        Ticks *ticks = now->clocks + i;
        fmi3IntervalQualifier qualifier = fmi3IntervalUnchanged;
        double interval = ticks->interval;
        bool ask = clock->kind == TUNABLE || clock->kind == COUNTDOWN || (clock->kind == CHANGING && ticks->active);
        if (ask && !ask_interval(component, clock, &ticks->interval, &qualifier)) return false;
        if (is_periodic(clock)) {
            if (ticks->interval != interval) schedule(ticks, now->time, 1);
            else if (ticks->active) schedule(ticks, ticks->origin, ticks->count + 1);
        } else if (clock->kind == COUNTDOWN && qualifier == fmi3IntervalNotYetKnown) {
            ticks->next = INFINITY;
        } else if (ask && (ticks->active || qualifier == fmi3IntervalChanged)) {
            schedule(ticks, now->time, 1);
        }
        ticks->active = false;
    }
    return true;
}
