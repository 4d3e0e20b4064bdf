/* Vigna's xorshift generators, for the noise blocks of the Modelica Standard Library.
 * Modelica holds each 64-bit word of a state as two Integers, the lower half first. */
#include <stdint.h>
#include <time.h>

#include "runtime.h"

static uint64_t gl_word(const double *halves) {
    return (uint32_t)gl_to_int(halves[0]) | (uint64_t)(uint32_t)gl_to_int(halves[1]) << 32;
}

static void gl_put_word(double *halves, uint64_t word) {
    halves[0] = (int32_t)(uint32_t)word;
    halves[1] = (int32_t)(uint32_t)(word >> 32);
}

static double gl_uniform(uint64_t word) { return (double)(int64_t)word * 0x1p-64 + 0.5; }

/* Each fills `y` with the next state, and then a number between 0 and 1. */
GL_API GL_IF_NEEDED void gl_xorshift64star(const double *x, double *y) {
    uint64_t word = gl_word(x);
    word ^= word >> 12;
    word ^= word << 25;
    word ^= word >> 27;
    word *= UINT64_C(2685821657736338717);
    gl_put_word(y, word);
    y[2] = gl_uniform(word);
}

GL_API GL_IF_NEEDED void gl_xorshift128plus(const double *x, double *y) {
    const uint64_t older = gl_word(x) ^ gl_word(x) << 23, newer = gl_word(x + 2);
    const uint64_t word = (older ^ newer ^ older >> 17 ^ newer >> 26) + newer;
    gl_put_word(y, newer);
    gl_put_word(y + 2, word);
    y[4] = gl_uniform(word);
}

/* Sixteen words, and the position of the newest. */
GL_API GL_IF_NEEDED void gl_xorshift1024star(const double *x, double *y) {
    const int newest = gl_to_int(x[32]) & 15, next = (newest + 1) & 15;
    uint64_t a = gl_word(x + 2 * newest), b = gl_word(x + 2 * next);
    b ^= b << 31;
    b ^= b >> 11;
    a ^= a >> 30;
    gl_copy_values(y, x, 32);
    gl_put_word(y + 2 * next, a ^ b);
    y[32] = next;
    y[33] = gl_uniform((a ^ b) * UINT64_C(1181783497276652981));
}

/* It differs between instances and between runs. */
GL_API GL_IF_NEEDED double gl_automatic_seed(const gl_instance *m) {
    const uint64_t mixed = ((uint64_t)time(NULL) << 24 ^ (uint64_t)clock() ^ (uintptr_t)m) * UINT64_C(0x9E3779B97F4A7C15);
    return (double)(mixed >> 33);
}
