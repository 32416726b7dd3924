/* A key of a YAML file is an option's name. Its value is one use of the option; a list is several;
 * a map is several of the form KEY=VALUE. */
#include "run/catalogue.h"

#include "base/file.h"
#include "base/host.h"
#include "network/trace.h"
#include "run/backend.h"

#include <string.h>

#define DESIGN_FILE "design.yaml"

static const char *shelf_name(Shelf shelf)
{
    return shelf == SHELF_DESIGNS ? "designs" : shelf == SHELF_SUITES ? "suites" : "workloads";
}

static const char *shelf_folder(Arena *arena, Shelf shelf)
{
    return data_folder(arena, shelf == SHELF_SUITES ? "workloads/suites" : shelf_name(shelf));
}

static const char *shipped_path(Arena *arena, Shelf shelf, const char *name)
{
    return format(arena, "%s/%s%s", shelf_folder(arena, shelf), name,
                  shelf == SHELF_DESIGNS ? "/" DESIGN_FILE : ".yaml");
}

static bool is_shipped(Arena *arena, Shelf shelf, const char *name)
{
    return is_plain(name, "_-") && is_file(shipped_path(arena, shelf, name));
}

static bool is_yaml(const char *path)
{
    return has_extension(path, "yaml") || has_extension(path, "yml");
}

static const char *stem(Arena *arena, const char *path)
{
    return substring(arena, path_name(path), strcspn(path_name(path), "."));
}

Strings catalogue_names(Arena *arena, Shelf shelf)
{
    Strings files = list_folder(arena, shelf_folder(arena, shelf)), names = {0};
    for (uint32_t i = 0; i < files.count; i++)
        if (is_shipped(arena, shelf, stem(arena, files.at[i])))
            PUSH(arena, names, stem(arena, files.at[i]));
    return names;
}

bool names_design(Arena *arena, const char *word)
{
    return is_yaml(word) || is_folder(word) || dialect_of(arena, word) ||
           is_shipped(arena, SHELF_DESIGNS, word) || (is_plain(word, "_-") && !is_file(word));
}

static bool expect_text(const Yaml *node, const char *key, Error *error)
{
    return node->kind == YAML_TEXT ||
           bad_input(error, node->where, "'%s' takes a plain value here", key);
}

static bool read_package(Arena *arena, const Yaml *node, Package *package, Error *error)
{
    Strings keys = split(arena, "name version sha256", " ");
    const char **fields[] = {&package->name, &package->version, &package->sha256};
    for (uint32_t i = 0; node->kind == YAML_MAP && i < node->items.count; i++) {
        const Yaml *item = &node->items.at[i];
        uint32_t key = find_string(keys, item->key);
        if (key >= COUNT_OF(fields))
            return bad_input(error, item->where, "a package has no key '%s'%s", item->key,
                             suggest(arena, item->key, keys));
        if (!is_plain(item->text, "._-+!") || item->text[0] == '-')
            return bad_input(error, item->where, "'%s' cannot be a package's %s", item->text,
                             item->key);
        *fields[key] = item->text;
    }
    return (package->name && package->version && package->sha256) ||
           bad_input(error, node->where, "a package needs a name, a version and a sha256");
}

bool read_uses(Arena *arena, const Yaml *node, Setting setting, SettingList *list, Error *error)
{
    if (node->kind == YAML_TEXT) {
        setting.value = node->text;
        PUSH(arena, *list, setting);
    }
    for (uint32_t i = 0; i < node->items.count; i++) {
        const Yaml *item = &node->items.at[i];
        if (!expect_text(item, setting.option->name, error))
            return false;
        if (item->key && !strchr(setting.option->argument, '='))
            return expect_text(node, setting.option->name, error);
        setting.value = item->key ? format(arena, "%s=%s", item->key, item->text) : item->text;
        setting.where = item->where;
        PUSH(arena, *list, setting);
    }
    return true;
}

static bool read_key(Arena *arena, const Yaml *node, Shelf shelf, Entry *entry, Error *error)
{
    if (equal(node->key, "description")) {
        entry->description = node->text;
        return expect_text(node, node->key, error);
    }
    if (equal(node->key, "package") && shelf == SHELF_DESIGNS)
        return read_package(arena, node, &entry->package, error);
    const Option *option = find_option(node->key);
    if (!option || !(option->commands & FOR_DESIGNS & ~(uint32_t)FOR_TUNE)) {
        Strings keys = option_names(arena, FOR_DESIGNS & ~(uint32_t)FOR_TUNE);
        PUSH(arena, keys, "description");
        if (shelf == SHELF_DESIGNS)
            PUSH(arena, keys, "package");
        return bad_input(error, node->where, "unknown key '%s'%s", node->key,
                         suggest(arena, node->key, keys));
    }
    if (shelf == SHELF_WORKLOADS && equal(node->key, "workload"))
        return bad_input(error, node->where, "a workload cannot name another");
    if (equal(node->key, KIND_NAMES[KIND_NETWORK]))
        entry->kind = KIND_NETWORK;
    if (equal(node->key, KIND_NAMES[KIND_STACK]) || equal(node->key, "command"))
        entry->kind = KIND_STACK;
    Setting setting = {option, NULL, path_folder(arena, node->where.file), node->where,
                       shelf == SHELF_DESIGNS ? LAYER_DESIGN : LAYER_WORKLOAD};
    return read_uses(arena, node, setting, &entry->settings, error);
}

bool read_shelved(Arena *arena, Shelf shelf, const char *name, const char *folder, Where where,
                  Yaml *root, const char **title, Error *error)
{
    const char *path = path_in(arena, folder, name);
    if (is_shipped(arena, shelf, name)) {
        path = shipped_path(arena, shelf, name);
    } else if (shelf == SHELF_DESIGNS && is_folder(path)) {
        path = path_in(arena, path, DESIGN_FILE);
    } else if (!is_file(path) && is_plain(name, "_-")) {
        return bad_input(error, where, "'%s' is neither a file nor among the %s%s", name,
                         shelf_name(shelf), suggest(arena, name, catalogue_names(arena, shelf)));
    }

    const char *home = path_real(arena, path_folder(arena, path));
    *title = home && equal(path_name(path), DESIGN_FILE) ? path_name(home) : stem(arena, path);
    return yaml_read(arena, path, root, error);
}

bool read_entry(Arena *arena, Shelf shelf, const char *name, const char *folder, Where where,
                Entry *entry, Error *error)
{
    *entry = (Entry){.description = ""};
    const char *path = path_in(arena, folder, name);
    if (!is_shipped(arena, shelf, name) &&
        (shelf == SHELF_DESIGNS ? dialect_of(arena, path) != DIALECT_OWN : is_trace_file(path))) {
        entry->kind = KIND_NETWORK, entry->name = stem(arena, path);
        if (shelf == SHELF_DESIGNS)
            entry->foreign_file = path;
        else
            PUSH(arena, entry->settings,
                 (Setting){find_option("network"),
                           format(arena, "trace=%s", path),
                           NULL,
                           {path, 0},
                           LAYER_WORKLOAD});
        return true;
    }
    Yaml root;
    if (!read_shelved(arena, shelf, name, folder, where, &root, &entry->name, error))
        return false;
    for (uint32_t i = 0; i < root.items.count; i++)
        if (!read_key(arena, &root.items.at[i], shelf, entry, error))
            return false;
    return true;
}

static const Setting *chosen_workload(SettingList list, const Setting *otherwise)
{
    for (uint32_t i = list.count; i--;)
        if (equal(list.at[i].option->name, "workload") && *list.at[i].value)
            return &list.at[i];
    return otherwise;
}

static bool apply_to_kind(Arena *arena, Settings *settings, SettingList list, Error *error)
{
    for (const Setting *s = list.at; s && s < list.at + list.count; s++)
        if (!applies_to(s->option, settings->kind))
            return bad_input(error, s->where, "%s%s does not apply to %s",
                             s->where.file                       ? ""
                             : equal(s->option->name, "command") ? "after `--`, a "
                                                                 : "--",
                             s->option->name, KIND_PLURALS[settings->kind]);
    return apply_settings(arena, settings, list, error);
}

static bool is_for_flows(Arena *arena, const Settings *settings)
{
    const char *named = settings->backends.count ? settings->backends.at[0] : settings->against;
    return named ? find_backend(arena, KIND_FLOWS, named, &(Error){0}) != NULL
                 : speaks_of_flows(settings->keys);
}

bool gather_settings(Arena *arena, const char *design, SettingList flags, Settings *settings,
                     Error *error)
{
    *settings = default_settings();
    Entry own = {0}, workload = {0};
    if (design && !read_entry(arena, SHELF_DESIGNS, design, NULL, NOWHERE, &own, error))
        return false;
    const Setting *choice = chosen_workload(own.settings, NULL);
    for (uint32_t i = 0; i < flags.count; i++) /* A program takes the place of the design's own. */
        choice = equal(flags.at[i].option->name, "command") ? NULL : choice;
    choice = chosen_workload(flags, choice);
    if (choice && !read_entry(arena, SHELF_WORKLOADS, choice->value, choice->folder, choice->where,
                              &workload, error))
        return false;
    if (own.package.name && !(settings->package_folder = fetch_package(arena, &own.package, error)))
        return false;
    settings->kind = own.kind, settings->foreign_file = own.foreign_file,
    settings->has_workload = choice;
    if (choice && workload.kind && workload.kind != own.kind)
        return bad_input(error, choice->where, "the workload '%s' is for %s%s", workload.name,
                         KIND_PLURALS[workload.kind],
                         is_trace_file(choice->value) ? "; a table of inputs goes to --vectors"
                                                      : "");
    if (!apply_to_kind(arena, settings, own.settings, error) ||
        !apply_to_kind(arena, settings, workload.settings, error) ||
        !apply_to_kind(arena, settings, flags, error))
        return false;
    if (own.kind == KIND_NETWORK && is_for_flows(arena, settings))
        settings->kind = KIND_FLOWS;
    settings->design_name = own.name;
    if (choice)
        settings->workload_name = workload.name;
    else if (settings->vectors)
        settings->workload_name = "vectors";
    if (settings->sources.files.count || own.kind != KIND_RTL)
        return true;
    return design ? bad_input(error, ((Where){design, 0}), "the design has no `sources`")
                  : bad_input(error, NOWHERE,
                              "name a design: Verilog files, a design.yaml or one that `cyclebench "
                              "list` shows");
}
