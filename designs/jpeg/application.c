/* Decodes JPEG images and sharpens each. Making the images with libjpeg, and checking the decoder
 * against it, take no virtual time. */
#include "driver.h"

#include <jpeglib.h>

enum { MOST_SIDE = 320, MOST_PIXELS = MOST_SIDE * MOST_SIDE, MOST_BYTES = 1 << 20 };

/* Slopes, with discs and noise of a strength of its own. */
static void paint(uint64_t *dice, Picture *p)
{
    uint32_t noise = 1 + draw(dice, 1U << draw(dice, 7)), radius = 50 + draw(dice, 2000),
             slope = draw(dice, 5);
    p->width = 40 + draw(dice, MOST_SIDE - 40), p->height = 40 + draw(dice, MOST_SIDE - 40);
    for (uint32_t i = 0; i < 3 * p->width * p->height; i++) {
        uint32_t x = i / 3 % p->width, y = i / 3 / p->width, c = i % 3;
        p->pixels[i] =
            (uint8_t)((x * slope + y * c) / 4 % 128 +
                      (x * x + y * y * (c + 1)) / radius / 8 % 2 * 60 + draw(dice, noise));
    }
}

static size_t encode(uint64_t *dice, const Picture *p, uint8_t *file)
{
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct c = {.err = jpeg_std_error(&errors)};
    unsigned long bytes = MOST_BYTES;
    uint32_t form = draw(dice, 6);
    jpeg_create_compress(&c);
    jpeg_mem_dest(&c, &file, &bytes);
    c.image_width = p->width, c.image_height = p->height, c.input_components = 3,
    c.in_color_space = JCS_RGB;
    jpeg_set_defaults(&c);
    jpeg_set_colorspace(&c, form == 4 ? JCS_GRAYSCALE : JCS_YCbCr);
    jpeg_set_quality(&c, 30 + (int)draw(dice, 70), TRUE);
    if (form < 4)
        c.comp_info->h_samp_factor = 1 + (int)form % 2,
        c.comp_info->v_samp_factor = 1 + (int)form / 2;
    c.optimize_coding = draw(dice, 2) != 0,
    c.restart_interval = draw(dice, 3) ? 0 : 1 + draw(dice, 20);
    jpeg_start_compress(&c, TRUE);
    while (c.next_scanline < p->height)
        jpeg_write_scanlines(&c, &(JSAMPROW){p->pixels + 3 * p->width * c.next_scanline}, 1);
    jpeg_finish_compress(&c), jpeg_destroy_compress(&c);
    return bytes;
}

static void decode_in_software(const uint8_t *file, size_t bytes, Picture *p)
{
    struct jpeg_error_mgr errors;
    struct jpeg_decompress_struct d = {.err = jpeg_std_error(&errors)};
    jpeg_create_decompress(&d);
    jpeg_mem_src(&d, file, bytes);
    jpeg_read_header(&d, TRUE);
    d.out_color_space = JCS_RGB, d.dct_method = JDCT_ISLOW, d.do_fancy_upsampling = FALSE;
    jpeg_start_decompress(&d);
    p->width = d.output_width, p->height = d.output_height;
    while (d.output_scanline < p->height)
        jpeg_read_scanlines(&d, &(JSAMPROW){p->pixels + 3 * p->width * d.output_scanline}, 1);
    jpeg_finish_decompress(&d), jpeg_destroy_decompress(&d);
}

static void sharpen(const Picture *p, uint8_t *sharp)
{
    const uint8_t *in = p->pixels;
    for (size_t row = 3 * (size_t)p->width, i = row; i < row * (p->height - 1); i++) {
        int level = 5 * in[i] - in[i - 3] - in[i + 3] - in[i - row] - in[i + row];
        sharp[i] = (uint8_t)(level < 0 ? 0 : level > 255 ? 255 : level);
    }
}

static void *work(void *context)
{
    Unit *unit = context;
    cyclebench_jump();
    Decoder decoder = open_decoder(unit, MOST_BYTES, MOST_PIXELS);
    uint8_t *file = unit_memory(unit, MOST_BYTES);
    Picture wanted = {.pixels = unit_memory(unit, 3 * MOST_PIXELS)},
            got = {.pixels = unit_memory(unit, 3 * MOST_PIXELS)};
    for (uint32_t item = unit->first; item < unit->items; item += unit->step) {
        uint64_t dice = item_seed(unit, item);
        paint(&dice, &wanted);
        size_t bytes = encode(&dice, &wanted, file);
        cyclebench_end();
        const char *fault = unit->device < 0 ? (decode_in_software(file, bytes, &got), NULL)
                                             : decode(&decoder, file, bytes, &got);
        if (!fault)
            sharpen(&got, wanted.pixels);
        cyclebench_jump();
        if (fault)
            fprintf(stderr, "image %u: %s\n", item, fault);
        if (unit->device >= 0) {
            decode_in_software(file, bytes, &wanted);
            unit->wrong += fault || got.width != wanted.width || got.height != wanted.height ||
                           memcmp(got.pixels, wanted.pixels, 3 * wanted.width * wanted.height) != 0;
        }
    }
    cyclebench_end();
    return NULL;
}

int main(int count, char **words)
{
    return run_units("jpeg", 12, work, count, words);
}
