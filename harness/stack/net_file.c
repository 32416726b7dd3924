/* Reads a net from YAML. */
#include "base/yaml.h"
#include "stack/net.h"

#include <inttypes.h>

typedef struct {
    Arena *arena;
    Net *net;
    Error *error;
} Reader;

#define EACH_ITEM(item, node)                                                                      \
    for (const Yaml *(item) = (node)->items.at;                                                    \
         (item) && (item) < (node)->items.at + (node)->items.count; (item)++)

static const Formula *read_formula(const Reader *r, const Yaml *node, uint64_t *read)
{
    if (node->kind != YAML_TEXT)
        return bad_input(r->error, node->where, "'%s' takes an expression", node->key), NULL;
    return parse_formula(r->arena, r->net, node->text, node->where, read, r->error);
}

static bool read_number(const Reader *r, const Yaml *node, int64_t least, int64_t most,
                        int64_t *value)
{
    const Formula *formula = read_formula(r, node, &(uint64_t){0});
    if (!formula)
        return false;
    *value = formula->number;
    return (formula->op == FORMULA_NUMBER && *value >= least && *value <= most) ||
           bad_input(r->error, node->where, "'%s' needs a constant from %" PRId64 " to %" PRId64,
                     node->key, least, most);
}

static bool is_map(const Reader *r, const Yaml *node, uint32_t most)
{
    EACH_ITEM (item, node)
        if (item->key && !is_plain(item->key, "_"))
            return bad_input(r->error, item->where,
                             "the name '%s' may have only letters, digits and _", item->key);
    return (node->kind == YAML_MAP && node->items.count <= most) ||
           bad_input(r->error, node->where, "'%s' takes up to %u names with their values",
                     node->key, most);
}

static bool read_constants(Reader *r, const Yaml *map, Bindings given)
{
    EACH_ITEM (item, map) {
        const Binding *own = find_binding(given, item->key);
        Yaml node = own ? (Yaml){YAML_TEXT, own->where, own->name, own->value, {0}} : *item;
        int64_t value;
        if (!read_number(r, &node, INT64_MIN, INT64_MAX, &value))
            return false;
        PUSH(r->arena, r->net->constants,
             (Binding){item->key, format(r->arena, "%" PRId64, value), item->where});
    }
    return true;
}

static bool read_tags(Reader *r, const Yaml *map)
{
    EACH_ITEM (item, map) {
        int64_t window;
        if (find_place(r->net, item->key) < r->net->places.count)
            return bad_input(r->error, item->where, "'%s' is a place too", item->key);
        if (!read_number(r, item, 1, MOST_WINDOW, &window))
            return false;
        PUSH(r->arena, r->net->tags, (Tag){item->key, (uint32_t)window});
    }
    return true;
}

/* A place has a list of properties, or a number of tokens to start with. */
static bool read_places(Reader *r, const Yaml *map)
{
    EACH_ITEM (item, map) {
        Place place = {.name = item->key};
        int64_t initial = 0;
        if (item->kind != YAML_LIST && !read_number(r, item, 0, MOST_TOKENS, &initial))
            return false;
        EACH_ITEM (name, item) {
            if (name->kind != YAML_TEXT || !is_plain(name->text, "_") ||
                equal(name->text, "count") ||
                find_string(place.properties, name->text) < place.properties.count ||
                place.properties.count == MOST_PROPERTIES)
                return bad_input(r->error, name->where,
                                 "a place has up to %d properties, each with a name of its own "
                                 "other than `count`",
                                 MOST_PROPERTIES);
            PUSH(r->arena, place.properties, name->text);
        }
        place.initial = (uint32_t)initial;
        PUSH(r->arena, r->net->places, place);
    }
    return true;
}

static bool read_output(const Reader *r, const Yaml *node, Transition *t, Arc *arc)
{
    Strings names = r->net->places.at[arc->place].properties;
    EACH_ITEM (item, node) {
        uint32_t index = item->key ? find_string(names, item->key) : names.count;
        if (index == names.count && !(item->key && equal(item->key, "count")))
            return bad_input(r->error, item->where, "'%s' has no property '%s'", node->key,
                             item->key ? item->key : item->text);
        if (!(*(index < names.count ? &arc->properties[index] : &arc->count) =
                  read_formula(r, item, &t->read)))
            return false;
    }
    for (uint32_t i = 0; i < names.count; i++)
        if (!arc->properties[i])
            return bad_input(r->error, node->where, "the tokens for '%s' need their '%s'",
                             node->key, names.at[i]);
    return true;
}

static bool read_arcs(const Reader *r, const Yaml *map, Transition *t)
{
    bool is_output = equal(map->key, "give");
    Arcs *arcs = is_output ? &t->outputs : &t->inputs;
    EACH_ITEM (item, map) {
        Arc arc = {find_place(r->net, item->key), t->interval, equal(map->key, "take"), {0}};
        if (arc.place == r->net->places.count)
            return bad_input(r->error, item->where, "there is no place '%s'", item->key);
        arc.count = is_output && item->kind != YAML_TEXT
                        ? parse_formula(r->arena, r->net, "1", NOWHERE, &t->read, r->error)
                        : read_formula(r, item, &t->read);
        if (!arc.count || (is_output && !read_output(r, item, t, &arc)))
            return false;
        PUSH(r->arena, *arcs, arc);
    }
    return true;
}

static bool read_clause(const Reader *r, const Yaml *node, Transition *t)
{
    Strings keys = split(r->arena, "when delay interval signal take need give dma serial", " ");
    const Formula **formulas[] = {&t->guard, &t->delay, &t->interval, &t->signal};
    uint32_t index = find_string(keys, node->key);
    if (index == keys.count)
        return bad_input(r->error, node->where, "a transition has no key '%s'%s", node->key,
                         suggest(r->arena, node->key, keys));
    if (index < COUNT_OF(formulas))
        return (*formulas[index] = read_formula(r, node, &t->read));
    if (equal(node->key, "serial"))
        return (node->kind == YAML_TEXT && parse_flag(node->text, &t->is_serial)) ||
               bad_input(r->error, node->where, "'serial' takes yes or no");
    if (!equal(node->key, "dma"))
        return is_map(r, node, MOST_PLACES) && read_arcs(r, node, t);
    for (t->tag = 0; t->tag < r->net->tags.count; t->tag++)
        if (node->kind == YAML_TEXT && equal(r->net->tags.at[t->tag].name, node->text))
            return true;
    return bad_input(r->error, node->where, "'dma' takes one of the `tags`");
}

static bool read_transition(Reader *r, const Yaml *node)
{
    Transition t = {.name = node->key, .where = node->where, .tag = NO_TAG};
    t.delay = parse_formula(r->arena, r->net, "0", NOWHERE, &t.read, r->error);
    t.interval = parse_formula(r->arena, r->net, "1", NOWHERE, &t.read, r->error);
    if (!is_map(r, node, MOST_PLACES))
        return false;
    EACH_ITEM (item, node)
        if (!read_clause(r, item, &t))
            return false;
    uint64_t enabling = t.read;
    bool takes = false;
    for (uint32_t i = 0; i < t.inputs.count; i++)
        enabling |= UINT64_C(1) << t.inputs.at[i].place, takes |= t.inputs.at[i].is_taken;
    for (uint32_t place = 0; place < r->net->places.count; place++)
        r->net->places.at[place].readers |= (enabling >> place & 1) << r->net->transitions.count;
    PUSH(r->arena, r->net->transitions, t);
    return takes ||
           bad_input(r->error, node->where, "'%s' takes no token, and would fire for ever", t.name);
}

bool read_net(Arena *arena, const char *path, Bindings constants, Net *net, Error *error)
{
    enum { CONSTANTS, PLACES, TAGS, TRANSITIONS, DESCRIPTION };
    Reader r = {arena, net, error};
    Strings keys = split(arena, "constants places tags transitions description", " ");
    Yaml root, parts[DESCRIPTION + 1] = {0};
    *net = (Net){.path = path};
    if (!yaml_read(arena, path, &root, error))
        return false;
    EACH_ITEM (item, &root) {
        uint32_t index = find_string(keys, item->key);
        if (index > DESCRIPTION)
            return bad_input(error, item->where, "a net has no key '%s'%s", item->key,
                             suggest(arena, item->key, keys));
        if (index < DESCRIPTION && !is_map(&r, item, MOST_PLACES))
            return false;
        parts[index] = *item;
    }
    if (!read_constants(&r, &parts[CONSTANTS], constants) || !read_places(&r, &parts[PLACES]) ||
        !read_tags(&r, &parts[TAGS]))
        return false;
    EACH_ITEM (item, &parts[TRANSITIONS])
        if (!read_transition(&r, item))
            return false;
    return net->transitions.count ||
           bad_input(error, ((Where){path, 0}), "the net has no `transitions`");
}
