/* Each map of the file is read through a list of its fields. */
#include "record/prices.h"

#include "base/text.h"
#include "base/yaml.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double HOURS_A_YEAR = 24 * 365.25;

/* One of the three is set. */
typedef struct {
    const char *key;
    const char **text;
    double *number;
    const Yaml **node;
} Field;

static bool read_number(const Yaml *node, double *number, Error *error)
{
    char digits[32] = {0}, *end;
    size_t length = 0;
    for (const char *c = node->text; *c && length + 1 < sizeof digits; c++)
        if (*c != '_')
            digits[length++] = *c;
    *number = strtod(digits, &end);
    return (length && length + 1 < sizeof digits && !*end && !strpbrk(digits, "xX") &&
            isfinite(*number) && (*number > 0 || (*number == 0 && equal(node->key, "kwh")))) ||
           bad_input(error, node->where,
                     "'%s' needs a number above 0, as in 1234.5, with no unit; it has '%s'",
                     node->key, node->text);
}

static bool read_fields(Arena *arena, const Yaml *map, const Field *fields, size_t count,
                        Error *error)
{
    Strings keys = {0};
    for (size_t i = 0; i < count; i++)
        PUSH(arena, keys, fields[i].key);
    if (map->kind != YAML_MAP)
        return bad_input(error, map->where, "expected keys with values here: %s",
                         join(arena, keys, ", "));
    for (uint32_t i = 0; i < map->items.count; i++) {
        const Yaml *node = &map->items.at[i];
        uint32_t index = find_string(keys, node->key);
        if (index >= count)
            return bad_input(error, node->where, "unknown key '%s'%s", node->key,
                             suggest(arena, node->key, keys));
        const Field *field = &fields[index];
        if (field->node)
            *field->node = node;
        else if (node->kind != YAML_TEXT || !*node->text)
            return bad_input(error, node->where, "'%s' takes a plain value", node->key);
        else if (field->text)
            *field->text = node->text;
        else if (!read_number(node, field->number, error))
            return false;
    }
    return true;
}

static bool read_offer(Arena *arena, const Yaml *node, Prices *prices, Error *error)
{
    Offer o = {.price = NAN, .per_hour = NAN, .watts = NAN, .where = node->where};
    const Field fields[] = {{"label", .text = &o.label},         {"name", .text = &o.name},
                            {"backend", .text = &o.backend},     {"price", .number = &o.price},
                            {"per_hour", .number = &o.per_hour}, {"watts", .number = &o.watts}};
    if (!read_fields(arena, node, fields, COUNT_OF(fields), error))
        return false;
    if (!o.label || isnan(o.price) == isnan(o.per_hour))
        return bad_input(error, node->where,
                         "a machine needs the `label` of its results, and either a `price` or a "
                         "rent `per_hour`");
    o.name = o.name ? o.name : o.backend ? format(arena, "%s, %s", o.label, o.backend) : o.label;
    PUSH(arena, prices->offers, o);
    return true;
}

bool read_prices(Arena *arena, const char *path, Prices *prices, Error *error)
{
    *prices = (Prices){.currency = "USD", .years = 3, .stimuli = NAN, .cycles = NAN};
    Yaml root;
    const Yaml *machines = NULL, *nightly = NULL;
    const Field fields[] = {{"currency", .text = &prices->currency},
                            {"years", .number = &prices->years},
                            {"kwh", .number = &prices->kwh},
                            {"nightly", .node = &nightly},
                            {"machines", .node = &machines}};
    const Field job[] = {{"stimuli", .number = &prices->stimuli},
                         {"cycles", .number = &prices->cycles}};
    if (!yaml_read(arena, path, &root, error) ||
        !read_fields(arena, &root, fields, COUNT_OF(fields), error) ||
        (nightly && !read_fields(arena, nightly, job, COUNT_OF(job), error)))
        return false;
    if (nightly && isnan(prices->stimuli * prices->cycles))
        return bad_input(error, nightly->where, "`nightly` needs `stimuli` and `cycles`");
    if (!machines || machines->kind != YAML_LIST || !machines->items.count)
        return bad_input(error, machines ? machines->where : root.where,
                         "the file needs a list of `machines`");
    for (uint32_t i = 0; i < machines->items.count; i++)
        if (!read_offer(arena, &machines->items.at[i], prices, error))
            return false;
    return true;
}

/* A rent includes the power. */
double hourly_cost(const Prices *prices, const Offer *offer)
{
    if (!isnan(offer->per_hour))
        return offer->per_hour;
    return offer->price / (prices->years * HOURS_A_YEAR) +
           (isnan(offer->watts) ? 0 : offer->watts / 1000 * prices->kwh);
}
