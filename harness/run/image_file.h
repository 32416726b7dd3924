/* Reads a memory's contents from an ELF file, a hex file or raw bytes. */
#ifndef RUN_IMAGE_FILE_H
#define RUN_IMAGE_FILE_H

#include "ir/netlist.h"

/* A row takes whole bytes of a file. */
typedef struct {
    const Memory *memory;
    /* The byte address of row 0. Without one, it is the image's lowest, rounded down to a multiple
     * of the power of two that holds the memory. */
    bool has_base;
    uint64_t base;
    /* Results, which start as zeros. */
    Word *rows;
    bool *is_given; /* by row */
} Image;

bool read_image(const char *path, Image *image, Error *error);

#endif
