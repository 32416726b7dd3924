/* Each entry of `matrix` is a set of keys, to which the file's own keys are added. A list under
 * one of the AXES gives a case for each item; every other key is an option, as in a workload. */
#include "run/suite.h"

#include "base/file.h"
#include "base/process.h"
#include "run/backend.h"
#include "run/catalogue.h"

#include <fnmatch.h>

/* Cases are listed with the last of these changing fastest. From `backend` on, they leave the work
 * the same. */
#define AXES                                                                                       \
    "design parameters workload vectors seed stimuli cycles backend device arch schedule "         \
    "pipeline copies megahertz instances skip weighted tuned batch threads"

/* A case's name has their values without their keys. */
#define BARE_AXES "design workload backend device arch command"

typedef struct {
    const char *key;
    const Yaml *values;
    uint32_t count;
    bool is_parameter, is_platform;
} Axis;

typedef struct {
    Arena *arena;
    Suite *suite;
    const char *folder;
    Strings axis_names, known; /* the latter with the parameters seen so far */
    const Yaml *exclude;
    LIST(Axis) axes;
    SettingList options;
    DesignKind kind; /* of the case at hand */
    Strings designs;
    Map seen;
    uint32_t tried;
    Error *error;
} Expander;

/* `designs` is `design`, and `set` is `parameters`. */
static const char *singular(const Expander *e, const char *key)
{
    for (uint32_t i = 0; i < e->axis_names.count; i++) {
        const char *rest = after(key, e->axis_names.at[i]);
        if (rest && equal(rest, "s"))
            return e->axis_names.at[i];
    }
    return equal(key, "set") ? "parameters" : key;
}

static bool is_axis(const Expander *e, const char *key)
{
    return find_string(e->axis_names, singular(e, key)) < e->axis_names.count;
}

static bool add_axis(Expander *e, const Yaml *node, const char *key, bool is_parameter,
                     bool is_platform)
{
    bool is_list = node->kind == YAML_LIST;
    Axis axis = {key, is_list ? node->items.at : node, is_list ? node->items.count : 1,
                 is_parameter, is_platform};
    for (uint32_t i = 0; i < axis.count; i++)
        if (axis.values[i].kind != YAML_TEXT || !*axis.values[i].text)
            return bad_input(e->error, axis.values[i].where,
                             "'%s' takes a value, or a list of values", key);
    PUSH(e->arena, e->axes, axis);
    add_once(e->arena, &e->known, key);
    return axis.count || bad_input(e->error, node->where, "'%s' has no values", key);
}

static const Yaml *find_key(const Expander *e, const Yaml *map, const char *key)
{
    for (uint32_t i = 0; i < map->items.count; i++)
        if (equal(singular(e, map->items.at[i].key), key))
            return &map->items.at[i];
    return NULL;
}

static bool find_axes(Expander *e, const Yaml *root, const Yaml *entry)
{
    e->axes.count = 0;
    for (uint32_t i = 0, platform = find_string(e->axis_names, "backend"); i < e->axis_names.count;
         i++) {
        const char *key = e->axis_names.at[i];
        const Yaml *node =
            find_key(e, entry, key) ? find_key(e, entry, key) : find_key(e, root, key);
        bool is_map = equal(key, "parameters");
        if (!node && i == 0)
            return bad_input(e->error, entry->where, "a case needs a `design`");
        if (node && is_map && node->kind != YAML_MAP)
            return bad_input(e->error, node->where,
                             "'%s' takes names with their values, as in {N: [4, 8]}", node->key);
        for (uint32_t j = 0; node && j < (is_map ? node->items.count : 1); j++)
            if (!add_axis(e, is_map ? &node->items.at[j] : node,
                          is_map ? node->items.at[j].key : key, is_map, i >= platform))
                return false;
    }
    return true;
}

/* The options of `run` go to `e->options`, and those of `bench` to `own`, which an entry lacks. */
static bool read_options(Expander *e, const Yaml *map, SettingList *own)
{
    for (const Yaml *node = map->items.at; node && node < map->items.at + map->items.count;
         node++) {
        Strings keys =
            split(e->arena, own ? "design description matrix full exclude" : "design", " ");
        if (is_axis(e, node->key) || find_string(keys, node->key) < keys.count)
            continue;
        const Option *option = find_option(node->key);
        uint32_t allowed = FOR_LIBRARY | (own ? FOR_SUITE : 0);
        add_strings(e->arena, &keys, option_names(e->arena, allowed));
        if (!option || !(option->commands & allowed))
            return bad_input(e->error, node->where, "unknown key '%s'%s", node->key,
                             suggest(e->arena, node->key, keys));
        Setting setting = {option, NULL, e->folder, node->where, LAYER_WORKLOAD};
        if (!read_uses(e->arena, node, setting,
                       own && option->commands & FOR_SUITE ? own : &e->options, e->error))
            return false;
    }
    return true;
}

/* A value that a case leaves to its default is empty. */
static bool matches(const Expander *e, const Yaml *const *chosen, const char *key,
                    const char *pattern)
{
    const char *value = equal(key, "backend") ? BACKENDS[0]->name : "";
    for (uint32_t i = 0; i < e->axes.count; i++)
        value = equal(e->axes.at[i].key, key) ? chosen[i]->text : value;
    return equal(pattern, value) || fnmatch(pattern, value, 0) == 0;
}

static bool matches_rule(const Expander *e, const Yaml *const *chosen, const Yaml *rule)
{
    bool all = true;
    for (const Yaml *term = rule->items.at; term && term < rule->items.at + rule->items.count;
         term++) {
        bool any =
            term->kind == YAML_TEXT && matches(e, chosen, singular(e, term->key), term->text);
        for (uint32_t i = 0; i < term->items.count; i++)
            any |= matches(e, chosen, singular(e, term->key), term->items.at[i].text);
        all &= any;
    }
    return all;
}

static bool is_wanted(const Expander *e, const Yaml *const *chosen)
{
    for (uint32_t i = 0; e->exclude && i < e->exclude->items.count; i++)
        if (matches_rule(e, chosen, &e->exclude->items.at[i]))
            return false;
    Bindings filters = e->suite->settings.filters;
    for (uint32_t i = 0; i < filters.count; i++) {
        Strings patterns = split(e->arena, filters.at[i].value, ", ");
        bool any = false;
        for (uint32_t j = 0; j < patterns.count; j++)
            any |= matches(e, chosen, singular(e, filters.at[i].name), patterns.at[j]);
        if (!any)
            return false;
    }
    return true;
}

/* A name from the catalogue stays one. Anything else is a path from the suite's folder. */
static const char *entry_word(const Expander *e, Shelf shelf, const Yaml *value)
{
    Strings names = catalogue_names(e->arena, shelf);
    const char *path = path_in(e->arena, e->folder, value->text);
    if (find_string(names, value->text) < names.count)
        return value->text;
    if (is_file(path) || is_folder(path))
        return path_in(e->arena, path_real(e->arena, path_folder(e->arena, path)), path_name(path));
    bad_input(e->error, value->where, "'%s' is neither a file nor in the catalogue%s", value->text,
              suggest(e->arena, value->text, names));
    return NULL;
}

/* Checks a value now, while its line is known, and adds it to the case's words. */
static bool add_option(Expander *e, Setting setting, SuiteCase *c)
{
    Settings scratch = default_settings();
    scratch.kind = e->kind;
    if (equal(setting.option->name, "threads") && equal(setting.value, "all"))
        return true;
    if (equal(setting.option->name, "backend")) {
        Error error;
        if (!find_backend(e->arena, KINDS, c->backend = setting.value, &error) &&
            error.status == STATUS_BAD_INPUT)
            return bad_input(e->error, setting.where, "%s", error_cause(&error));
    }
    PUSH(e->arena, c->words,
         format(e->arena, "--%s=%s", setting.option->name, flag_value(e->arena, &setting)));
    bool ok = apply_settings(e->arena, &scratch, (SettingList){&setting, 1, 0}, e->error);
    c->first = scratch.first.layer ? scratch.first.value : c->first;
    c->stimuli = scratch.stimuli.layer ? scratch.stimuli.value : c->stimuli;
    return ok;
}

static bool add_value(Expander *e, const Axis *axis, const Yaml *value, SuiteCase *c)
{
    Setting setting = {find_option(axis->is_parameter ? "set" : axis->key), value->text, e->folder,
                       value->where, LAYER_FLAGS};
    if (axis->is_parameter)
        setting.value = format(e->arena, "%s=%s", axis->key, value->text);
    else if (!setting.option || equal(axis->key, "workload"))
        setting.value = entry_word(e, setting.option ? SHELF_WORKLOADS : SHELF_DESIGNS, value);
    if (setting.value && !setting.option) {
        Entry design = {0}; /* A fault in it is its case's. */
        read_entry(e->arena, SHELF_DESIGNS, setting.value, NULL, NOWHERE, &design, &(Error){0});
        e->kind = design.kind;
        PUSH(e->arena, c->words, setting.value);
    }
    return setting.value && (!setting.option || add_option(e, setting, c));
}

static bool add_case(Expander *e, const Yaml *const *chosen)
{
    Arena *arena = e->arena;
    SuiteCase c = {.backend = BACKENDS[0]->name};
    Buffer name = {.arena = arena};
    const Binding *own = find_binding(e->suite->settings.stand_ins, chosen[0]->text);
    Yaml replaced = {0};
    if (own) {
        const char *path = path_real(arena, own->value);
        replaced.text = path ? path : own->value;
        PUSH(arena, c.axes, (Binding){"own design", own->value, NOWHERE});
    }
    add_once(arena, &e->designs, chosen[0]->text);
    for (uint32_t i = 0; i < e->axes.count; i++) {
        const Axis *axis = &e->axes.at[i];
        if (own && axis->is_parameter)
            continue;
        PUSH(arena, c.axes, (Binding){axis->key, chosen[i]->text, NOWHERE});
        const Yaml *value = own && i == 0 ? &replaced : chosen[i];
        c.work = c.work || !axis->is_platform ? c.work : join(arena, c.words, "\n");
        if (!add_value(e, axis, value, &c))
            return false;
        for (uint32_t j = 0; i == 0 && j < e->options.count; j++)
            if (!add_option(e, e->options.at[j], &c))
                return false;
        bool is_bare = !axis->is_parameter && strstr(BARE_AXES, axis->key);
        if (is_bare || axis->is_parameter || axis->count > 1)
            append(&name, "%s%s%s%s", i ? " " : "", is_bare ? "" : axis->key, is_bare ? "" : "=",
                   value->text);
    }
    Strings command = {0};
    for (uint32_t i = 0; i < e->options.count; i++)
        if (equal(e->options.at[i].option->name, "command"))
            PUSH(arena, command, e->options.at[i].value);
    if (command.count) {
        command.at[0] = path_name(command.at[0]);
        PUSH(arena, c.axes, (Binding){"command", join(arena, command, " "), NOWHERE});
        append(&name, " %s", c.axes.at[c.axes.count - 1].value);
    }
    const char *all = join(arena, c.words, "\n");
    c.name = name.bytes, c.work = c.work ? c.work : all;
    if (!map_get(&e->seen, all, &(uint32_t){0})) {
        map_put(arena, &e->seen, all, 0);
        key_text(&e->suite->key, all);
        PUSH(arena, e->suite->cases, c);
    }
    return true;
}

static bool expand(Expander *e, const Yaml **chosen, uint32_t axis, Where where)
{
    if (axis == e->axes.count && ++e->tried > MOST_CASES)
        return bad_input(e->error, where, "the suite has more than %d cases", MOST_CASES);
    if (axis == e->axes.count)
        return !is_wanted(e, chosen) || add_case(e, chosen);
    for (uint32_t i = 0; i < e->axes.at[axis].count; i++) {
        chosen[axis] = &e->axes.at[axis].values[i];
        if (!expand(e, chosen, axis + 1, where))
            return false;
    }
    return true;
}

/* A map, or a list of maps, as a list. */
static const Yaml *list_of_maps(Expander *e, const Yaml *node)
{
    Yaml *list = arena_copy(e->arena, node, 1, sizeof *node);
    if (node->kind != YAML_LIST)
        list->items.at = (Yaml *)node, list->items.count = 1;
    for (uint32_t i = 0; i < list->items.count; i++) {
        if (list->items.at[i].kind != YAML_MAP || !list->items.at[i].items.count) {
            bad_input(e->error, list->items.at[i].where,
                      "'%s' takes keys with values, or a list of such", node->key);
            return NULL;
        }
    }
    return list;
}

static bool is_known(const Expander *e, const char *key, Where where)
{
    return is_axis(e, key) || find_string(e->known, key) < e->known.count ||
           bad_input(e->error, where, "no case has a '%s'%s", key,
                     suggest(e->arena, key, e->known));
}

static bool check_rules(const Expander *e)
{
    bool ok = true;
    for (uint32_t i = 0; e->exclude && i < e->exclude->items.count; i++)
        for (uint32_t j = 0; j < e->exclude->items.at[i].items.count; j++)
            ok = ok && is_known(e, e->exclude->items.at[i].items.at[j].key,
                                e->exclude->items.at[i].items.at[j].where);
    for (uint32_t i = 0; i < e->suite->settings.filters.count; i++)
        ok = ok && is_known(e, e->suite->settings.filters.at[i].name,
                            e->suite->settings.filters.at[i].where);
    for (uint32_t i = 0; i < e->suite->settings.stand_ins.count; i++) {
        const char *name = e->suite->settings.stand_ins.at[i].name;
        ok = ok && (find_string(e->designs, name) < e->designs.count ||
                    bad_input(e->error, NOWHERE, "--use: no case has the design '%s'%s", name,
                              suggest(e->arena, name, e->designs)));
    }
    const char *baseline = e->suite->settings.baseline;
    Error error;
    if (ok && baseline && !find_backend(e->arena, KINDS, baseline, &error) &&
        error.status == STATUS_BAD_INPUT)
        return bad_input(e->error, e->suite->settings.baseline_where, "%s", error_cause(&error));
    return ok;
}

/* Adds to each name what sets its case apart from those of its design in other entries. */
static void distinguish_names(Arena *arena, Suite *suite)
{
    Map seen = {0}, counts = {0};
    for (int pass = 0; pass < 2; pass++)
        for (SuiteCase *c = suite->cases.at; c < suite->cases.at + suite->cases.count; c++)
            for (const Binding *axis = c->axes.at; axis < c->axes.at + c->axes.count; axis++) {
                const char *key = format(arena, "%s\n%s", c->axes.at[0].value, axis->name),
                           *term = format(arena, " %s=%s", axis->name, axis->value),
                           *pair = format(arena, "%s%s", key, term);
                uint32_t count = 0;
                map_get(&counts, key, &count);
                if (!map_get(&seen, pair, &(uint32_t){0}))
                    map_put(arena, &seen, pair, 0), map_put(arena, &counts, key, count + 1);
                if (pass && count > 1 && !strstr(BARE_AXES, axis->name) && !strstr(c->name, term))
                    c->name = format(arena, "%s%s", c->name, term);
            }
}

bool read_suite(Arena *arena, const char *name, SettingList flags, Suite *suite, Error *error)
{
    *suite = (Suite){.settings = default_settings()};
    Yaml root, nothing = {.kind = YAML_MAP};
    if (!read_shelved(arena, SHELF_SUITES, name, NULL, NOWHERE, &root, &suite->name, error))
        return false;
    Expander e = {.arena = arena,
                  .suite = suite,
                  .folder = path_real(arena, path_folder(arena, root.where.file)),
                  .axis_names = split(arena, AXES, " "),
                  .known = split(arena, AXES, " "),
                  .error = error};
    const Yaml *matrix = find_key(&e, &root, "matrix"), *exclude = find_key(&e, &root, "exclude"),
               *description = find_key(&e, &root, "description");
    suite->description = description ? description->text : "";
    SettingList own = {0};
    if ((exclude && !(e.exclude = list_of_maps(&e, exclude))) || !read_options(&e, &root, &own) ||
        !apply_settings(arena, &suite->settings, own, error) ||
        !apply_settings(arena, &suite->settings, flags, error))
        return false;

    if (suite->settings.is_full && !(matrix = find_key(&e, &root, "full")))
        return bad_input(error, ((Where){root.where.file, 0}),
                         "--full: the suite has no larger form");
    if (matrix && !(matrix = list_of_maps(&e, matrix)))
        return false;
    nothing.where = root.where;
    for (uint32_t i = 0, shared = e.options.count; i < (matrix ? matrix->items.count : 1); i++) {
        const Yaml *entry = matrix ? &matrix->items.at[i] : &nothing;
        e.options.count = shared;
        if (!read_options(&e, entry, NULL) || !find_axes(&e, &root, entry) ||
            !expand(&e, NEW(arena, const Yaml *, e.axes.count), 0, entry->where))
            return false;
    }
    distinguish_names(arena, suite);
    return check_rules(&e) &&
           (suite->cases.count ||
            bad_input(error, ((Where){root.where.file, 0}), "no case is left after the filters"));
}
