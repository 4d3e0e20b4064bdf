/* What the master keeps for an FMU that has an Event Mode: Model Exchange, and Co-Simulation that offers it. */
#pragma once
#include "kernel.h"

/* A clock ticks next at origin + count * interval, so that rounding does not add up. */
typedef struct {
    double origin, count, interval, next;
    bool active;
} Ticks;

/* What a rollback restores. The cells of the clocked variables follow the clocks. */
typedef struct {
    double time, next_event, slack; /* times closer than `slack` are one instant */
    Ticks clocks[];
} Moment;

struct Events {
    Moment *now, *saved;
    Cell *held;
    size_t size; /* of a Moment */
    Integrator *integrator;
    bool in_event_mode, event_due, ended;
    bool unread;               /* a Co-Simulation FMU has been set, and has not stepped since */
    bool restart, new_nominals; /* for the integrator */
    bool prompt;               /* a clocked output has been seen to change while its clock was active */
    double indicators[];       /* before and after a change of inputs */
};

/* events.c */
bool end_run(Component *component);
bool exchange_vector(Component *component, Function function, double *values, int count);

/* integrator.c */
bool start_integrator(Component *component);
void free_integrator(Integrator *integrator);
bool integrate(Component *component, double target);

/* clocks.c */
bool start_clocks(Component *component);
int next_clock(const Component *component);
bool activate_clocks(Component *component);
bool deactivate_clocks(Component *component);
