/* Event Mode, and steps that stop at events, for Model Exchange and Co-Simulation alike.

   An event that is due at a communication point waits until a value is read or the next step begins, so
   that it sees the inputs of that point. */
#include "events.h"

enum { MAX_ITERATIONS = 1000, MAX_EVENTS = 100000 };

bool create_events(Component *component) {
    const ComponentPlan *plan = component->plan;
    size_t head = sizeof(Moment) + (size_t)plan->clock_count * sizeof(Ticks);
    size_t size = head + (size_t)plan->held_count * sizeof(Cell);
    Events *events = calloc(1, sizeof *events + 2 * (size_t)plan->indicators * sizeof(double));
    char *moments = calloc(2, size);
    if (!events || !moments) return free(events), free(moments), fail(component->kernel, NO_MEMORY, 0);
    events->now = (Moment *)moments, events->held = (Cell *)(moments + head), events->size = size;
    events->saved = (Moment *)(moments + size);
    events->now->time = component->kernel->plan->start, events->now->next_event = INFINITY;
    events->in_event_mode = events->event_due = events->restart = events->new_nominals = true;
    component->events = events;
    return true;
}

void free_events(Component *component) {
    if (!component->events) return;
    free_integrator(component->events->integrator);
    free(component->events->now), free(component->events);
    component->events = NULL;
}

void save_events(Component *component) {
    memcpy(component->events->saved, component->events->now, component->events->size);
}

void restore_events(Component *component) {
    Events *events = component->events;
    memcpy(events->now, events->saved, events->size);
    events->in_event_mode = events->event_due = events->ended = events->unread = false;
    events->restart = events->new_nominals = true;
}

bool end_run(Component *component) {
    if (component->events) component->events->ended = true;
    if (!component->spoke) component->kernel->status->message[0] = 0;
    component->kernel->ended = true;
    component->kernel->status->ended_by = component->number;
    return true;
}

bool exchange_vector(Component *component, Function function, double *values, int count) {
    if (!count) return true;
    int (*entry)(void *, double *, size_t) = (int (*)(void *, double *, size_t))require(component, function);
    return entry && accept_call(component, entry(component->instance, values, (size_t)count), function);
}

static bool enter_event_mode(Component *component) {
    Events *events = component->events;
    if (!events->in_event_mode && !call(component, EVENT_MODE)) return false;
    events->unread = false;
    return events->in_event_mode = events->event_due = true;
}

static bool update(Component *component, bool *again, bool *terminate) {
    Entry entry = require(component, UPDATE);
    bool nominals = false, changed = false, timed = false;
    double next = 0;
    int status;
    if (!entry) return false;
    if (component->fmi == 2) {
        fmi2EventInfo info = {0};
        status = (int)((fmi2NewDiscreteStatesTYPE *)entry)(component->instance, &info);
        *again = info.newDiscreteStatesNeeded, *terminate = info.terminateSimulation;
        nominals = info.nominalsOfContinuousStatesChanged;
        timed = info.nextEventTimeDefined, next = info.nextEventTime;
    } else {
        *again = false;
        status = (int)((fmi3UpdateDiscreteStatesTYPE *)entry)(component->instance, again, terminate, &nominals,
                                                              &changed, &timed, &next);
    }
    component->events->now->next_event = timed ? next : INFINITY;
    component->events->new_nominals |= nominals;
    return accept_call(component, status, UPDATE);
}

static double next_tick(const Component *component) {
    int clock = next_clock(component);
    return clock < 0 ? INFINITY : component->events->now->clocks[clock].next;
}

/* Handles the event that is due, if one is. */
bool settle(Component *component) {
    Events *events = component->events;
    bool again = true, terminate = false;
    if (!events || !events->event_due || events->ended || !component->running) return true;
    if (!enter_event_mode(component)) return false;
    for (int i = 0; again && !terminate; i++) {
        if (i == MAX_ITERATIONS) return give_up(component, "its event iteration does not end");
        if (!activate_clocks(component) || !update(component, &again, &terminate) || !deactivate_clocks(component))
            return false;
        again |= next_tick(component) <= events->now->time + events->now->slack;
    }
    events->event_due = false, events->restart = true;
    if (terminate) return end_run(component);
    events->in_event_mode = false;
    return call(component, component->plan->model_exchange ? CONTINUOUS_MODE : STEP_MODE);
}

/* In Step Mode, FMI forbids reading between setting and stepping. Event Mode allows it. */
bool before_output(Component *component) {
    component->events->event_due |= component->events->unread;
    return settle(component);
}

bool before_input(Component *component, bool discrete) {
    Events *events = component->events;
    if (events->ended) return !discrete || enter_event_mode(component);
    events->restart = true;
    if (discrete || events->event_due || events->in_event_mode) return enter_event_mode(component);
    events->unread = !component->plan->model_exchange;
    return exchange_vector(component, GET_Z, events->indicators, component->plan->indicators);
}

bool after_input(Component *component) {
    Events *events = component->events;
    int count = component->plan->indicators;
    double *before = events->indicators, *after = before + count;
    if (events->event_due || events->ended) return true;
    if (!exchange_vector(component, GET_Z, after, count)) return false;
    for (int i = 0; i < count; i++) events->event_due |= (before[i] > 0) != (after[i] > 0);
    return true;
}

/* One fmi3DoStep. `time` goes from its start to where it ended, which an early return puts before the end. */
static bool do_step(Component *component, double *time, double span, bool *event) {
    bool terminate = false, early = false;
    double reached = NAN;
    int status = (int)((fmi3DoStepTYPE *)component->do_step)(component->instance, *time, span, component->onward,
                                                             event, &terminate, &early, &reached);
    *time = early && reached < *time + span ? fmax(reached, *time) : *time + span;
    return status <= WARNING && !terminate ? true : finish_step(component, status, terminate);
}

/* For an FMU that returns early although it was not allowed to. */
bool resume_step(Component *component, double time, double end) {
    double slack = 1e-13 * fabs(end) + 1e-10 * (end - time);
    for (int returns = 0; time < end - slack; returns++) {
        bool event = false;
        if (returns == MAX_EVENTS) return give_up(component, "it returns early over 100,000 times in one step");
        if (!do_step(component, &time, end - time, &event)) return false;
        if (component->kernel->status->ended_by == component->number) break;
    }
    return true;
}

/* Co-Simulation, up to the first event in what is left of the step. */
static bool step_to_event(Component *component, double from, double span) {
    Events *events = component->events;
    Moment *now = events->now;
    double end = from + span, tick = next_tick(component), target = end;
    /* An FMU with a grid of its own may not yet have reached its event. It then asks for Event Mode later. */
    double timed = now->next_event > now->time ? now->next_event : INFINITY;
    if (component->plan->variable_step) {
        if (timed <= end + now->slack) target = fmin(timed, component->kernel->plan->stop);
        if (tick < target - now->slack) target = tick;
    } else if (tick < end - now->slack) {
        return give_up(component,
                       "its clock \"%s\" ticks at t = %.9g s, within a step, and it cannot vary its step. Give it "
                       "a step that divides the clock's interval and shift.",
                       component->plan->clocks[next_clock(component)].name, tick);
    }
    bool event = false, whole = now->time == from && target == end;
    events->unread = false;
    if (!do_step(component, &now->time, whole ? span : target - now->time, &event)) return false;
    events->event_due = event || fmin(timed, tick) <= now->time + now->slack;
    return true;
}

/* Model Exchange, likewise. */
static bool integrate_to_event(Component *component, double end) {
    Events *events = component->events;
    Moment *now = events->now;
    double parts = ceil((end - now->time) / component->plan->longest_step - 1e-6), tick = next_tick(component);
    double target = parts > 1 ? now->time + (end - now->time) / parts : end;
    if (now->next_event <= target + now->slack) target = fmax(now->next_event, now->time);
    if (tick < target - now->slack) target = tick;
    if (!integrate(component, target)) return false;
    events->event_due |= now->next_event <= now->time || tick <= now->time + now->slack;
    return true;
}

bool step_with_events(Component *component, double from, double span) {
    Events *events = component->events;
    Moment *now = events->now;
    bool integrated = component->plan->model_exchange;
    if (!integrated) now->time = from;
    /* An FMU that adds up its sample period, as omc's do, drifts by a rounding with every step. */
    double end = from + span, left = end - now->time, drift = fmin(1e-15 * end * end / left, 1e-4 * left);
    now->slack = 1e-13 * fabs(end) + 1e-10 * left + fmax(drift, 0);
    for (int count = 0; now->time < end - now->slack; count++) {
        if (count == MAX_EVENTS) return give_up(component, "it has over 100,000 events in one step");
        if (!settle(component)) return false;
        if (events->ended) break;
        if (!(integrated ? integrate_to_event(component, end) : step_to_event(component, from, span))) return false;
    }
    return true;
}
