/* Images are checked and packed into a scratch file once, before any clock starts. A kernel
 * depends only on which memories are loaded, so another program needs no other build. */
#include "run/case.h"

#include "base/file.h"
#include "run/image_file.h"

typedef struct {
    const ImageSetting *setting;
    Strings files;
    uint32_t loaded; /* its memory's place among those, from 1 */
} Source;

/* By its whole name, or by an end that no other has. */
static bool find_memory(Arena *arena, const Design *design, const ImageSetting *setting,
                        uint32_t *index, Error *error)
{
    const char *name = setting->memory, *inner = after(name, format(arena, "%s.", design->top));
    Strings names = {0}, matches = {0};
    for (uint32_t i = 0; i < design->memories.count; i++) {
        const char *own = design->memories.at[i].name;
        if (strchr(own, '$'))
            continue;
        PUSH(arena, names, own);
        if (equal(own, name) || (inner && equal(own, inner)))
            return *index = i, true;
        if (ends_with(own, format(arena, ".%s", name))) {
            PUSH(arena, matches, own);
            *index = i;
        }
    }
    if (matches.count > 1)
        return bad_input(error, setting->where, "'%s' could be any of %s", name,
                         join(arena, matches, ", "));
    return matches.count ||
           bad_input(error, setting->where, "%s has no memory '%s'%s", design->top, name,
                     names.count ? suggest(arena, name, names)
                                 : "; an array that is only written at constant indices is none");
}

static void pack_runs(FILE *packed, const Image *image, uint32_t loaded)
{
    const Memory *memory = image->memory;
    uint32_t words = words_for(memory->width);
    for (uint32_t row = 0, end; row < memory->depth; row = end + 1) {
        for (end = row; end < memory->depth && image->is_given[end];)
            end++;
        const uint32_t head[RUN_HEAD] = {[RUN_MEMORY] = loaded,
                                         [RUN_ROW] = row,
                                         [RUN_ROWS] = end - row,
                                         [RUN_ROW_WORDS] = words};
        if (end > row) {
            fwrite(head, sizeof head, 1, packed);
            fwrite(image->rows + (size_t)row * words, words * sizeof(Word), end - row, packed);
        }
    }
}

static bool pack_image(const Case *c, FILE *packed, const Source *source, uint64_t stimulus,
                       Error *error)
{
    const Memory *memory = &c->design.memories.at[c->bench.loaded.at[source->loaded - 1]];
    size_t words = (size_t)memory->depth * words_for(memory->width),
           size = words * sizeof(Word) + memory->depth;
    Image image = {memory, source->setting->has_base, source->setting->base,
                   map_memory(-1, size, error), NULL};
    if (!image.rows)
        return false;
    image.is_given = (bool *)(image.rows + words);
    bool ok = read_image(source->files.at[source->files.count > 1 ? stimulus : 0], &image, error);
    if (ok)
        pack_runs(packed, &image, source->loaded);
    unmap_memory(image.rows, size);
    return ok;
}

static bool pack_images(Arena *arena, Case *c, FILE *packed, const Source *sources, Error *error)
{
    uint64_t count = c->job.has_many_images ? c->job.count : 1,
             *starts = NEW(arena, uint64_t, count);
    fwrite(starts, sizeof *starts, count, packed);
    for (uint64_t stimulus = 0; stimulus < count; stimulus++) {
        starts[stimulus] = (uint64_t)ftello(packed) / sizeof(Word);
        for (uint32_t i = 0; i < c->settings->images.count; i++)
            if (!pack_image(c, packed, &sources[i], stimulus, error))
                return false;
        fwrite(&(uint32_t){0}, sizeof(uint32_t), 1, packed);
    }
    c->job.image_bytes = (uint64_t)ftello(packed);
    fseeko(packed, 0, SEEK_SET);
    fwrite(starts, sizeof *starts, count, packed);
    return true;
}

bool load_images(Arena *arena, Case *c, Error *error)
{
    Source *sources = NEW(arena, Source, c->settings->images.count);
    Numbers *loaded = &c->bench.loaded;
    for (uint32_t i = 0, memory = 0; i < c->settings->images.count; i++) {
        Source *source = &sources[i];
        const ImageSetting *setting = source->setting = &c->settings->images.at[i];
        if (!find_memory(arena, &c->design, setting, &memory, error) ||
            !files_by_stimulus(arena, c, setting->path, setting->layer, "image", &source->files,
                               error))
            return false;
        c->job.has_many_images |= source->files.count > 1;
        while (source->loaded < loaded->count && loaded->at[source->loaded] != memory)
            source->loaded++;
        if (source->loaded++ == loaded->count)
            PUSH(arena, *loaded, memory);
    }
    FILE *packed = open_packed(&c->job.image_file, error);
    return packed && close_packed(packed, pack_images(arena, c, packed, sources, error), error);
}
