/* System tasks in the netlist. */
#ifndef RTL_TASKS_H
#define RTL_TASKS_H

#include "rtl/nets.h"

/* tasks.c, for the importer: whether the cell gives TASK_TOKEN its value. */
bool drives_token(const Nets *nets, const Object *cell);
/* Adds the tasks of the block that such a cell stands for. */
bool import_tasks(Nets *nets, const Object *cell);

#endif
