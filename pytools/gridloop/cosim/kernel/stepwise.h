/* What is kept beside the kernel for a run that its caller steps. stepwise/stepper.py owns the memory. */
#pragma once
#include "kernel.h"

typedef struct {
    int64_t tick;             /* the caller's time; the kernel's is earlier if nothing is due then */
    Cell *earlier;            /* the cells, and then the loops' Jacobians, before the last step */
    Cell *unsent;             /* room for the cells of one operation */
    uint8_t *touched;         /* by component: whether an input has changed */
    const uint8_t *forgetful; /* by component: whether its saved state may lack its inputs */
    int32_t lagging;          /* the Jacobi master: outputs are read before connected inputs are set */
} Pause;

/* Copies into or out of `memory`. Without any, it only counts. */
typedef struct {
    char *memory;
    size_t size;
    bool saving;
} Copier;

/* states.c */
void copy_loops(Kernel *kernel, Copier *copier);

/* stepwise.c */
EXPORT size_t gl_remember(Kernel *kernel, Pause *pause);

/* master.c */
EXPORT int gl_advance(Kernel *kernel, int64_t until);
