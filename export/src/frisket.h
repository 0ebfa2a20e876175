/* The registers and packets of Frisket @VERSION@, for every top and lane count. C99 or C++.
 * SPDX-License-Identifier: @LICENSE@
 *
 * Frisket's docs/registers.md says what each name means. */
#ifndef FRISKET_H
#define FRISKET_H

#include <stdint.h>

/* 128 bits of a stream, the lowest first. On a little-endian host this is how a beat lies in a ring. */
typedef struct frisket_beat {
    uint32_t words[4];
} frisket_beat;

/* A field of a register or a record, in its place: FRISKET_PACK(STENCIL_OPS_PASS, FRISKET_STENCIL_OP_ZERO). */
#define FRISKET_PACK(field, value) \
    (((uint32_t)(value) & (UINT32_MAX >> (32 - FRISKET_##field##_WIDTH))) << FRISKET_##field##_SHIFT)
#define FRISKET_UNPACK(word, field) \
    (((uint32_t)(word) >> FRISKET_##field##_SHIFT) & (UINT32_MAX >> (32 - FRISKET_##field##_WIDTH)))

/* A field of a beat: FRISKET_SET(&beat, HEADER_OPCODE, FRISKET_OPCODE_FENCE). A value keeps the low bits that fit,
 * so a negative one needs no mask. */
#define FRISKET_SET(beat, field, value) \
    frisket_set(beat, FRISKET_##field##_SHIFT, FRISKET_##field##_WIDTH, (uint64_t)(value))
#define FRISKET_GET(beat, field) frisket_get(beat, FRISKET_##field##_SHIFT, FRISKET_##field##_WIDTH)

/* How many of `rest` bits, from bit `at` on, lie in one word. */
static inline unsigned frisket_bits_in_word(unsigned at, unsigned rest)
{
    return rest < 32 - at % 32 ? rest : 32 - at % 32;
}

static inline void frisket_set(frisket_beat *beat, unsigned shift, unsigned width, uint64_t value)
{
    for (unsigned done = 0, bits; done < width; done += bits) {
        unsigned at = shift + done;
        bits = frisket_bits_in_word(at, width - done);
        uint32_t mask = (UINT32_MAX >> (32 - bits)) << at % 32;
        beat->words[at / 32] = (beat->words[at / 32] & ~mask) | ((uint32_t)(value >> done) << at % 32 & mask);
    }
}

static inline uint64_t frisket_get(const frisket_beat *beat, unsigned shift, unsigned width)
{
    uint64_t value = 0;
    for (unsigned done = 0, bits; done < width; done += bits) {
        unsigned at = shift + done;
        bits = frisket_bits_in_word(at, width - done);
        value |= (uint64_t)(beat->words[at / 32] >> at % 32 & UINT32_MAX >> (32 - bits)) << done;
    }
    return value;
}
@DEFINITIONS@
#endif
