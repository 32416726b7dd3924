/* $readmemh and $readmemb, into the initial state. As in Icarus Verilog, a word that is too wide
 * loses its high bits, and words past the end are left out; both get a warning. */
#include "front/lower.h"

#include "base/file.h"
#include "base/words.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Lowering *l;
    const Ast *call;
    Signal *signal;
    uint32_t digit_bits;
    uint32_t first_row, inner; /* rows of the array, and of each of its elements */
    int64_t lowest;            /* index */
    int64_t start, finish, address;
    uint32_t filled; /* rows of the element at `address` */
    bool has_words;
} Loader;

static bool take_address(Loader *load, const char *word, Where where, Error *error)
{
    char *end;
    load->address = (int64_t)MIN(strtoull(word + 1, &end, 16), INT64_MAX / 2);
    load->filled = 0;
    return (isxdigit((unsigned char)word[1]) && !*end) ||
           bad_input(error, where, "'%.80s' is not an address", word);
}

static bool take_word(void *context, const char *word, Where where, Error *error)
{
    Loader *load = context;
    Signal *signal = load->signal;
    if (*word == '@')
        return take_address(load, word, where, error);
    load->has_words = true;
    if (load->address < MIN(load->start, load->finish) ||
        load->address > MAX(load->start, load->finish)) {
        doubt(load->l, load->call, "some words of the file lie outside '%s', and are left out",
              signal->name);
        return true;
    }
    uint32_t row = load->first_row + (uint32_t)(load->address - load->lowest) * load->inner;
    Word *bits = start_row(load->l, signal, row + load->filled);
    memset(bits, 0, words_for(signal->row_width) * sizeof(Word));
    if (load->digit_bits == 4 && word[0] == '0' && word[1] == 'x' &&
        isxdigit((unsigned char)word[2]) && 4 * strlen(word) > signal->row_width + 3)
        word += 2;
    uint64_t bit = 0;
    for (size_t i = strlen(word); i--;) {
        int c = tolower((unsigned char)word[i]);
        if (c == '_')
            continue;
        Word digit = isdigit(c) ? (Word)(c - '0') : isxdigit(c) ? (Word)(c - 'a' + 10) : 0;
        if ((!isxdigit(c) && !strchr("xz?", c)) || digit >> load->digit_bits)
            return bad_input(error, where, "'%.80s' is not a %s word", word,
                             load->digit_bits == 4 ? "hexadecimal" : "binary");
        if (digit && bit + bit_length(digit) > signal->row_width)
            doubt(load->l, load->call, "some words of the file are wider than '%s', and are cut",
                  signal->name);
        if (bit < signal->row_width)
            bits[bit / WORD_BITS] |= digit << bit % WORD_BITS;
        bit += load->digit_bits;
    }
    bits_trim(bits, signal->row_width);
    load->filled = (load->filled + 1) % load->inner;
    if (!load->filled)
        load->address += load->start <= load->finish ? 1 : -1;
    return true;
}

static int64_t bound(Loader *load, uint32_t argument, int64_t usual, const AstType *type)
{
    const Ast *e = child(load->call, argument);
    int64_t value = usual;
    if (e && !integer_value(load->l, known_value(load->l, e), type_of(e)->is_signed, &value))
        refuse(load->l, e, "this address is not known at the start");
    if (value < lowest_index(type) || value > MAX(type->left, type->right))
        doubt(load->l, e, "the address %" PRId64 " lies outside '%s'", value, load->signal->name);
    return MIN(MAX(value, lowest_index(type)), MAX(type->left, type->right));
}

/* In the current folder, or else beside the source. */
static const char *find_image(Lowering *l, const Ast *call, const char *name)
{
    Arena *arena = l->tree->arena;
    const char *source = where_of(l->tree, call).file;
    const char *path = format(arena, "%s", name);
    if (!is_file(path) && source)
        path = path_in(arena, path_folder(arena, source), name);
    if (!is_file(path))
        refuse(l, call,
               "cannot read the file '%s'; it is neither in the current folder nor beside "
               "the source",
               name);
    else
        PUSH(arena, l->front->run->inputs, (Binding){format(arena, "%s", name), path, NOWHERE});
    return path;
}

void read_memory_file(Lowering *l, const Ast *e, uint32_t digit_bits)
{
    if (l->context != IN_INITIAL)
        refuse(l, e, "%s is supported only in `initial` blocks", name_of(e));
    const char *name = string_value(l, child(e, 1));
    const Ast *target = child(e, 2)->kind == AST_ASSIGN ? child(child(e, 2), 0) : child(e, 2);
    const AstType *type = type_of(target);
    Place place = place_of(l, target);
    if (type->kind != TYPE_ARRAY || !place.signal || place.steps.count ||
        (target->kind == AST_SELECT && target->op != SELECT_ELEMENT) || target->kind == AST_FIELD)
        refuse(l, target, "%s needs a whole array", name_of(e));
    if (!*name)
        doubt(l, e, "%s is ignored, since the name of its file is empty", name_of(e));
    if (has_failed(l) || !*name || !place.signal)
        return;
    uint32_t rows = place.width / place.signal->row_width;
    Loader load = {l,
                   e,
                   place.signal,
                   digit_bits,
                   row_of(place.signal, place.low) / rows * rows,
                   rows / index_count(type),
                   .lowest = lowest_index(type)};
    load.start = load.address = bound(&load, 3, lowest_index(type), type);
    load.finish = bound(&load, 4, MAX(type->left, type->right), type);
    const char *path = find_image(l, e, name);
    Lines lines;
    if (!may_set_start(l, place.signal, place.signal->start || l->last_wait))
        return;
    l->tree->has_failed = !lines_open(&l->scratch, &lines, path, l->tree->error) ||
                          !each_word(&lines, take_word, &load, l->tree->error);
    lines_close(&lines);
    if (!load.has_words)
        doubt(l, e, "the file '%s' has no words", name);
}
