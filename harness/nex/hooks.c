/* Functions of the program that are replaced. A lock that is free calls no kernel, so a thread
 * could take it ahead of one that is earlier in virtual time. Each of these therefore first lets
 * those catch up. */
#include "nex/nex.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

/* None has more than four arguments, all of them words. */
typedef long Function(long a, long b, long c, long d);

/* A library that was opened privately is found only from its user. Conditions have an older version
 * too. */
static Function *find_next(Function **known, const char *name, void *caller)
{
    if (*known)
        return *known;
    bool was_outside = is_outside;
    is_outside = false;
    void *found = strstr(name, "_cond_") ? dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2") : NULL;
    Dl_info info;
    if (!found && !(found = dlsym(RTLD_NEXT, name)) && dladdr(caller, &info))
        found = dlsym(dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD), name);
    is_outside = was_outside;
    *(void **)known = found;
    return *known;
}

static void meet(void)
{
    if (!is_outside || shared->threads == 1)
        return;
    int saved = errno;
    enter(overheads.call);
    synchronise();
    leave();
    errno = saved;
}

/* The labels keep these apart from the prototypes of the C library. */
#define HOOK(name)                                                                                 \
    static Function *next_##name;                                                                  \
    EXPORTED Function hook_##name __asm__(#name);                                                  \
    long hook_##name(long a, long b, long c, long d)
#define NEXT(name) find_next(&next_##name, #name, __builtin_return_address(0))
#define MEET(name)                                                                                 \
    HOOK(name)                                                                                     \
    {                                                                                              \
        meet();                                                                                    \
        return NEXT(name)(a, b, c, d);                                                             \
    }

MEET(pthread_mutex_lock)
MEET(pthread_mutex_trylock)
MEET(pthread_mutex_timedlock)
MEET(pthread_mutex_clocklock)
MEET(pthread_mutex_unlock)
MEET(pthread_rwlock_rdlock)
MEET(pthread_rwlock_wrlock)
MEET(pthread_rwlock_unlock)
MEET(pthread_cond_wait)
MEET(pthread_cond_timedwait)
MEET(pthread_cond_clockwait)
MEET(pthread_cond_signal)
MEET(pthread_cond_broadcast)
MEET(pthread_barrier_wait)
MEET(pthread_spin_trylock)
MEET(sem_wait)
MEET(sem_trywait)
MEET(sem_timedwait)
MEET(sem_post)
MEET(mtx_lock)
MEET(mtx_unlock)
MEET(cnd_wait)
MEET(cnd_signal)
MEET(cnd_broadcast)
MEET(omp_set_lock)
MEET(omp_unset_lock)
MEET(GOMP_critical_start)
MEET(GOMP_critical_end)
MEET(GOMP_critical_name_start)
MEET(GOMP_critical_name_end)
MEET(GOMP_single_start)
MEET(GOMP_sections_next)
MEET(GOMP_loop_dynamic_next)
MEET(GOMP_loop_guided_next)
MEET(GOMP_loop_nonmonotonic_dynamic_next)
MEET(GOMP_loop_nonmonotonic_guided_next)
MEET(GOMP_loop_maybe_nonmonotonic_runtime_next)

/* A spinner blocks, and wakes at no cost. */
EXPORTED Function hook_pthread_spin_lock __asm__("pthread_spin_lock");
long hook_pthread_spin_lock(long a, long b, long c, long d)
{
    while ((int)hook_pthread_spin_trylock(a, b, c, d)) {
        if (!is_outside)
            continue;
        enter(overheads.call);
        me->spins = true;
        block(FOR_FUTEX, (uintptr_t)a, INFINITY);
        leave();
    }
    return 0;
}

HOOK(pthread_spin_unlock)
{
    meet();
    long result = NEXT(pthread_spin_unlock)(a, b, c, d);
    if (is_outside) {
        enter(overheads.call);
        wake(FOR_FUTEX, (uintptr_t)a, UINT32_MAX, 1, me->time);
        leave();
    }
    return result;
}

HOOK(sysconf)
{
    bool counts_cores = (int)a == _SC_NPROCESSORS_ONLN || (int)a == _SC_NPROCESSORS_CONF;
    return is_outside && counts_cores ? shared->rules.cores : NEXT(sysconf)(a, b, c, d);
}

HOOK(get_nprocs)
{
    return is_outside ? shared->rules.cores : NEXT(get_nprocs)(a, b, c, d);
}

HOOK(sched_getcpu)
{
    return is_outside ? me->core : NEXT(sched_getcpu)(a, b, c, d);
}
