/* Netlists in the cache. */
#ifndef IR_ARCHIVE_H
#define IR_ARCHIVE_H

#include "base/cache.h"
#include "ir/netlist.h"

void archive_ports(Archive *archive, Ports *ports);
void archive_tasks(Archive *archive, SystemTasks *tasks);

/* For a netlist as the front end makes it. Call netlist_free() whatever the result of loading. */
bool save_netlist(Netlist *netlist, const char *path, Error *error);
bool load_netlist(Netlist *netlist, const char *path, Error *error);

#endif
