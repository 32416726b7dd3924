/* The JPEG decoder's driver. It reads the headers, and leaves the scan to the accelerator. */
#ifndef JPEG_DRIVER_H
#define JPEG_DRIVER_H

#include "../common/stack_driver.h"

typedef struct {
    const Unit *unit;
    size_t most_bytes, most_pixels;
    uint8_t *tables, *scan, *mcus;
} Decoder;

typedef struct {
    uint32_t width, height;
    uint8_t *pixels; /* red, green and blue, row by row; from the caller */
} Picture;

Decoder open_decoder(const Unit *unit, size_t most_bytes, size_t most_pixels);
/* Gives NULL, or why it cannot. */
const char *decode(const Decoder *decoder, const uint8_t *file, size_t bytes, Picture *picture);

#endif
