/* From Yosys's JSON to our netlist, with the hierarchy kept. */
#ifndef RTL_IMPORT_H
#define RTL_IMPORT_H

#include "rtl/netlist.h"

/* The module around the user's top, through which Yosys and the peers get its parameters. */
#define WRAPPER_MODULE "cyclebench_wrapper"

/* Yosys before 0.45 orders a register's set and reset by their values, not as they are written. */
enum { FIRST_WITH_RESET_PRIORITY = 45 };

/* After a failure: what another run of Yosys could do about it. */
typedef enum { REMEDY_NONE, REMEDY_FLATTEN, REMEDY_NEWER_YOSYS, REMEDY_OTHER_READER } Remedy;

/* The top is the module inside the wrapper or, without one, the only module that nothing
 * instantiates. Call netlist_free() whatever the result. */
bool import_netlist(const char *path, bool with_probes, Netlist *netlist, Remedy *remedy,
                    Error *error);

/* link.c: puts the top's first outputs in the order of `names`, if that has them all. slang lists
 * ports as their directions are declared, not as the module's head does. */
void order_outputs(Module *top, Strings names);

/* The parts of the importer share the rest. */

/* An instance as the file gives it, before its module may have been read. */
typedef struct {
    const char *type;
    const Origin *where;
    Ports inputs, outputs; /* the connected ones, in the order of their operands and results */
} Pins;

typedef struct {
    Module *module;
    const char *key; /* as instances name it */
    const Origin *where;
    bool is_blackbox;
    LIST(Pins) pins; /* by instance */
} Unlinked;

/* link.c: binds instances to modules, checks the limits and finds the top. */
bool link_modules(Netlist *netlist, Unlinked *modules, uint32_t count, Error *error);

#endif
