/* What the peers share. A peer compiles the user's own sources inside a wrapper, links them with a
 * driver that takes its work from the job's shared memory, and runs as a process for each core. */
#ifndef PEER_PEER_H
#define PEER_PEER_H

#include "base/process.h"
#include "run/backend.h"

#define WRAPPER_MODULE "cyclebench_wrapper"
#define WRAPPED_FILE "wrapped.v"
#define SITES_FILE "sites"

/* What a driver includes, under the same paths as in the source tree. */
bool write_driver_headers(Arena *arena, const char *folder, Error *error);

/* For a driver: DO(port, first word, whether it resets when low) for each. */
const char *port_list(Arena *arena, Ports ports, const char *prefix);

/* Builds in `folder`, which already holds WRAPPED_FILE. The wrapper has the ports clockN, inN and
 * outN, each numbered from 0, and `load`, at whose rise it reads the images. `includes` is the
 * design's -I options. Neither has a character that a tool would expand. */
typedef bool PeerCompile(Arena *arena, const Build *build, const char *folder, Strings includes,
                         Error *error);

typedef struct {
    const char *version_flag;
    PeerCompile *compile;
} Peer;

/* wrapper.c: writes WRAPPED_FILE. */
bool write_wrapper(Arena *arena, const Case *c, const char *folder, Numbers *open_files,
                   Error *error);
/* sites.c: writes SITES_FILE. */
bool write_sites(Arena *arena, const Design *design, const char *folder, Error *error);
/* assertions.c: preprocessed text without the labels of its assertions, and with `property` in
 * place of each concurrent one's. NULL if it has neither. */
const char *with_plain_assertions(Arena *arena, const char *text, const char *property);

/* Finds or makes the cache entry. `tools` are the programs that it depends on; the first gives the
 * version. */
bool build_peer(Arena *arena, Build *build, Strings tools, const Peer *peer, Error *error);

/* The folder for a peer's tools to run in, so that they find the files that we found. */
const char *files_folder(Arena *arena, const Design *design);

/* Starts `words` on `threads` cores, again and again, until the job's stimuli are all taken. The
 * last words that it gets are `+sites=FILE` and `+job=FD`. */
bool run_peer(const Build *build, Strings words, Job *job, int job_file, uint32_t threads,
              Error *error);
/* A backend's run(), where its `code_file` is that program. */
bool run_peer_program(const Build *build, Job *job, int job_file, uint32_t threads, Error *error);

#endif
