/* For a peer's driver, in C or C++: finds the job that run_peer() names in the last argument. */
#ifndef PEER_ATTACH_H
#define PEER_ATTACH_H

#include "run/lane.h"

#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>

static inline Job *attach_job(int argc, char **argv)
{
    static const char PREFIX[] = "+job=";
    const char *last = argv[argc - 1];
    int fd = strncmp(last, PREFIX, sizeof PREFIX - 1) == 0
                 ? (int)strtol(last + sizeof PREFIX - 1, NULL, 10)
                 : -1;
    struct stat info;
    void *job = fstat(fd, &info) == 0
                    ? mmap(NULL, (size_t)info.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                    : MAP_FAILED;
    if (job == MAP_FAILED) {
        fputs("This program takes its stimuli from cyclebench: use `cyclebench run --backend`.\n",
              stderr);
        exit(2);
    }
    return (Job *)job;
}

#endif
