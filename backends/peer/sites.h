/* For a peer's driver, in C or C++: the places in the sources where the design has a live system
 * task. A peer runs every task that it compiles, so its driver keeps only those that are listed.
 *
 * The file holds the fields of each Site in order, as text that ends with a NUL. */
#ifndef PEER_SITES_H
#define PEER_SITES_H

#include "run/lane.h"

#include <fnmatch.h>

#define SITES_OPTION "+sites="
/* In a driver's output, this comes before the place of the first task that it ran but left out. */
#define UNLISTED_MARK "unlisted task: "

typedef struct {
    const char *head;      /* of its notice, up to the text */
    const char *pattern;   /* for fnmatch(): the texts that it can give */
    const char *bare_text; /* of a failure that has no message of its own, or else empty */
    const char *scope, *file;
    /* The use of a macro may span several lines, and a peer may name any of them. */
    unsigned long first_line, last_line;
} Site;

typedef struct {
    Site *at;
    size_t count;
    char *bytes;
    bool has_missed; /* Some call was at no site. */
} Sites;

static inline const char *take_field(const char **next)
{
    const char *field = *next;
    *next += strlen(field) + 1;
    return field;
}

/* Reads the file that run_peer() names in the last argument but one. A failure fails the job. */
static inline Sites read_sites(Job *job, int argc, char **argv)
{
    enum { FIELDS = 7 };
    Sites sites = {NULL, 0, NULL, false};
    FILE *file = fopen(argv[argc - 2] + strlen(SITES_OPTION), "rb");
    if (!file) {
        job_fail(job, errno);
        return sites;
    }
    fseek(file, 0, SEEK_END);
    size_t size = (size_t)ftell(file);
    sites.bytes = (char *)lane_memory(job, size, 1);
    if (sites.bytes)
        check_transfer(job, pread(fileno(file), sites.bytes, size, 0), size, EIO);
    fclose(file);

    size_t fields = 0;
    for (size_t i = 0; sites.bytes && i < size; i++)
        fields += !sites.bytes[i];
    sites.at = (Site *)lane_memory(job, fields / FIELDS, sizeof(Site));
    for (const char *next = sites.bytes; sites.at && sites.count < fields / FIELDS;) {
        Site *site = &sites.at[sites.count++];
        site->head = take_field(&next);
        site->pattern = take_field(&next);
        site->bare_text = take_field(&next);
        site->scope = take_field(&next);
        site->file = take_field(&next);
        site->first_line = strtoul(take_field(&next), NULL, 10);
        site->last_line = strtoul(take_field(&next), NULL, 10);
    }
    return sites;
}

static inline char site_kind(const Site *site)
{
    return site->head[1];
}

static inline const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Finds the site of a call, among those whose kind is in `kinds`; NULL if it is not a live task.
 * `text` tells the sites of one line apart, and is NULL for a failure without a message. A peer may
 * reach a file by another path, so only the last part of `file` must be the same. */
static inline const Site *find_site(Sites *sites, const char *kinds, const char *file,
                                    unsigned long line, const char *text)
{
    const Site *found = NULL;
    int best = 0;
    bool is_kind_open = false;
    for (size_t i = 0; i < sites->count; i++) {
        const Site *site = &sites->at[i];
        if (line < site->first_line || line > site->last_line || !strchr(kinds, site_kind(site)) ||
            strcmp(last_part(file), last_part(site->file)) != 0)
            continue;
        bool fits = text ? fnmatch(site->pattern, text, 0) == 0 : *site->bare_text != '\0';
        int score = 1 + 2 * fits + (strcmp(file, site->file) == 0);
        if (score > best) {
            best = score;
            found = site;
            is_kind_open = false;
        } else if (score == best && site_kind(site) != site_kind(found)) {
            is_kind_open = true;
        }
    }
    if (is_kind_open) {
        dprintf(STDERR_FILENO,
                "%s:%lu: this peer does not say whether the failure here is fatal; give each task "
                "a line of its own, or use icarus\n",
                found->file, line);
        _exit(1);
    }
    if (!found && !sites->has_missed)
        dprintf(STDERR_FILENO, UNLISTED_MARK "%s:%lu\n", last_part(file), line);
    sites->has_missed |= !found;
    return found;
}

#endif
