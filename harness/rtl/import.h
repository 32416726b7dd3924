/* From Yosys's JSON to our netlist, with the hierarchy kept. */
#ifndef RTL_IMPORT_H
#define RTL_IMPORT_H

#include "rtl/netlist.h"

/* The module around the user's top, through which Yosys and the peers get its parameters. */
#define WRAPPER_MODULE "cyclebench_wrapper"

/* The top is the module inside the wrapper or, without one, the only module that nothing
 * instantiates. Call netlist_free() whatever the result. */
bool import_netlist(const char *path, Netlist *netlist, Error *error);

/* The parts of the importer share the rest. */

/* An instance as the file gives it, before its module may have been read. */
typedef struct {
    const char *type;
    const Where *where;
    Ports inputs, outputs; /* the connected ones, in the order of their operands and results */
} Pins;

typedef struct {
    Module *module;
    const char *key; /* as instances name it */
    const Where *where;
    bool is_blackbox;
    LIST(Pins) pins; /* by instance */
} Unlinked;

/* link.c: binds instances to modules, checks the limits and finds the top. */
bool link_modules(Netlist *netlist, Unlinked *modules, uint32_t count, Error *error);

#endif
