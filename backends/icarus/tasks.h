/* For the VPI module: takes the place of Icarus's own $display, $error, $finish and the like. The
 * module is loaded first, and the first definition of a name is the one that counts. */
#ifndef ICARUS_TASKS_H
#define ICARUS_TASKS_H

#include "icarus/format.h"
#include "peer/sites.h"

typedef struct {
    const char *name;
    char kind; /* of its notice; 0 if it is always ignored */
    const char *prefix, *suffix;
    bool has_radixes; /* It also has forms that end in b, h and o. */
    bool has_descriptor;
} Task;

static const Task TASKS[] = {
    {"$display", NOTICE_PRINT, "", "\n", true, false},
    {"$write", NOTICE_PRINT, "", "", true, false},
    {"$fdisplay", NOTICE_PRINT, "", "\n", true, true},
    {"$fwrite", NOTICE_PRINT, "", "", true, true},
    {"$info", NOTICE_PRINT, "info: ", "\n", false, false},
    {"$warning", NOTICE_PRINT, "warning: ", "\n", false, false},
    {"$error", NOTICE_ERROR, "", "", false, false},
    {"$fatal", NOTICE_FATAL, "", "", false, false},
    {"$finish", NOTICE_FINISH, "", "", false, false},
    {"$stop", NOTICE_FINISH, "", "", false, false},
    {"$strobe", 0, "", "", true, false},
    {"$fstrobe", 0, "", "", true, true},
    {"$monitor", 0, "", "", true, false},
    {"$fmonitor", 0, "", "", true, true},
};

/* Icarus compiles the check of a `unique case` into a $warning with this text. */
#define CASE_WARNING "value is unhandled for priority or unique case statement"

static Sites sites;
/* The lane while it is in a cycle. At other times, as in initial blocks, tasks do nothing. */
static Lane *running;

/* Leaves the printer at the first argument that is text. Returns false for a write to a file. */
static inline bool skip_options(Printer *p, const Task *task)
{
    if (task->has_descriptor) {
        uint32_t descriptor = p->next ? value_number(take_argument(p)) : 0;
        return descriptor == 1 || descriptor == 0x80000001 || descriptor == 0x80000002;
    }
    if (task->kind == NOTICE_FINISH ||
        (task->kind == NOTICE_FATAL && p->next && !is_string(p->next)))
        take_argument(p);
    return true;
}

static inline bool is_case_check(const Printer *p)
{
    return p->next && is_string(p->next) &&
           strcmp(value_text(p->next, vpiStringVal), CASE_WARNING) == 0;
}

/* Icarus keeps the answer with the call, because a design may have thousands of sites. */
static inline const Site *site_of_call(const Printer *p, const Task *task, bool is_bare)
{
    const Site *site = vpi_get_userdata(p->call);
    if (!site) {
        const char kinds[] = {task->kind, '\0'};
        unsigned long line = (unsigned long)vpi_get(vpiLineNo, p->call);
        site = find_site(&sites, kinds, vpi_get_str(vpiFile, p->call), line, is_bare ? NULL : "");
        vpi_put_userdata(p->call, (void *)site);
    }
    return site;
}

static inline void give_notice(Printer *p, const Task *task)
{
    bool is_bare = !p->next && (task->kind == NOTICE_ERROR || task->kind == NOTICE_FATAL);
    const Site *site = site_of_call(p, task, is_bare);
    if (!site)
        return;
    char *notice;
    size_t size;
    p->out = open_memstream(&notice, &size);
    if (!p->out) {
        job_fail(running->job, ENOMEM);
        return;
    }
    const char *ending = vpi_get_str(vpiName, p->call) + strlen(task->name);
    fprintf(p->out, "%s%s", site->head, is_bare ? site->bare_text : task->prefix);
    put_arguments(p, *(*ending ? ending : "d"));
    fputs(task->suffix, p->out);
    if (fclose(p->out) == 0)
        lane_notice(running, notice);
    else
        job_fail(running->job, ENOMEM);
    free(notice);
}

static inline PLI_INT32 run_task(PLI_BYTE8 *data)
{
    const Task *task = (const Task *)data;
    if (!running || !task->kind)
        return 0;
    Printer p = start_printer(vpi_handle(vpiSysTfCall, NULL));
    if (skip_options(&p, task) && !is_case_check(&p))
        give_notice(&p, task);
    if (p.arguments)
        vpi_free_object(p.arguments);
    return 0;
}

/* $sformatf is replaced too, so that $time and %m mean the same in it. */
static inline PLI_INT32 run_sformatf(PLI_BYTE8 *unused)
{
    (void)unused;
    char *text = NULL;
    size_t size;
    Printer p = start_printer(vpi_handle(vpiSysTfCall, NULL));
    p.out = open_memstream(&text, &size);
    if (p.out) {
        put_arguments(&p, 'd');
        fclose(p.out);
    }
    s_vpi_value value = {.format = vpiStringVal, .value.str = text ? text : ""};
    vpi_put_value(p.call, &value, NULL, vpiNoDelay);
    free(text);
    return 0;
}

static inline void replace_system_tasks(void)
{
    static const char *const RADIXES[] = {"", "b", "h", "o"};
    for (size_t i = 0; i < sizeof TASKS / sizeof *TASKS; i++) {
        size_t forms = TASKS[i].has_radixes ? sizeof RADIXES / sizeof *RADIXES : 1;
        for (size_t form = 0; form < forms; form++) {
            char name[sizeof "$fdisplayb"];
            snprintf(name, sizeof name, "%s%s", TASKS[i].name, RADIXES[form]);
            vpi_register_systf(&(s_vpi_systf_data){.type = vpiSysTask,
                                                   .tfname = name,
                                                   .calltf = run_task,
                                                   .user_data = (PLI_BYTE8 *)&TASKS[i]});
        }
    }
    vpi_register_systf(&(s_vpi_systf_data){.type = vpiSysFunc,
                                           .sysfunctype = vpiStringFunc,
                                           .tfname = "$sformatf",
                                           .calltf = run_sformatf});
}

#endif
