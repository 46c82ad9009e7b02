#include "driver/child.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/arena.h"
#include "util/clock.h"
#include "util/members.h"
#include "util/vec.h"

#define GRACE (2 * SECOND)
#define TIME_TO_DIE (SECOND / 2)

/* A shell is not reaped until it is released, so that its number cannot pass to another process group. */
struct child {
    struct children *children;
    pid_t shell;
    bool told, released;
    bool kept; /* released, but for children_free to stop */
    void (*ended)(void *context, const char *how);
    void *context;
};

struct children {
    struct event *signal;
    VEC(struct child *) all;
};

static bool has_ended(const struct child *child, siginfo_t *how)
{
    *how = (siginfo_t){0};
    return waitid(P_PID, (id_t)child->shell, how, WEXITED | WNOHANG | WNOWAIT) || how->si_pid;
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)number, (void)what;
    struct children *children = context;
    siginfo_t how;
    for (size_t i = 0; i < children->all.count; i++) {
        struct child *child = children->all.items[i];
        if (child->told || child->released || !has_ended(child, &how))
            continue;
        char words[48];
        snprintf(words, sizeof words, how.si_code == CLD_EXITED ? "exited with status %d" : "was ended by signal %d",
                 how.si_status);
        child->told = true;
        child->ended(child->context, how.si_status ? words : NULL);
    }
    for (size_t i = children->all.count; i--;) {
        struct child *child = children->all.items[i];
        if (child->released && !child->kept && waitpid(child->shell, NULL, WNOHANG)) {
            free(child);
            children->all.items[i] = children->all.items[--children->all.count];
        }
    }
}

struct children *children_new(struct event_base *base)
{
    struct children *children = xcalloc(1, sizeof *children);
    children->signal = evsignal_new(base, SIGCHLD, on_signal, children);
    event_add(children->signal, NULL);
    return children;
}

/* Reaps what has ended of the shell's process group, and says whether that was all of it. */
static bool group_is_gone(pid_t shell)
{
    while (waitpid(-shell, NULL, WNOHANG) > 0)
        continue;
    return kill(-shell, 0);
}

void children_free(struct children *children)
{
    if (!children)
        return;
    event_free(children->signal);
    /* A shell may end before what it runs. That then falls to us, as a container may have nobody else to reap it. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    for (size_t i = 0; i < children->all.count; i++) {
        struct child *child = children->all.items[i];
        child->kept |= !child->released;
        if (child->kept)
            kill(-child->shell, SIGTERM);
    }
    sim_time deadline = clock_now() + GRACE;
    for (size_t i = 0; i < children->all.count; i++) {
        struct child *child = children->all.items[i];
        if (!child->kept)
            waitpid(child->shell, NULL, 0);
        for (; child->kept && !group_is_gone(child->shell); usleep(5000)) {
            if (clock_now() > deadline)
                kill(-child->shell, SIGKILL);
            if (clock_now() > deadline + TIME_TO_DIE)
                break;
        }
        free(child);
    }
    vec_free(&children->all);
    free(children);
}

/* NULL-ended, in the arena. */
static char **make_environment(json_t *variables, struct arena *arena)
{
    size_t count = json_object_size(variables);
    for (char **inherited = environ; *inherited; inherited++)
        count++;
    char **all = arena_alloc(arena, count + 1, sizeof *all), **next = all;
    for (char **inherited = environ; *inherited; inherited++)
        if (!json_object_getn(variables, *inherited, strcspn(*inherited, "=")))
            *next++ = *inherited;
    for (void *at = json_object_iter(variables); at; at = json_object_iter_next(variables, at)) {
        const char *name = json_object_iter_key(at), *value = text_of(json_object_iter_value(at));
        size_t size = strlen(name) + strlen(value) + 2;
        *next = arena_alloc(arena, size, 1);
        snprintf(*next++, size, "%s=%s", name, value);
    }
    return all;
}

static int spawn(pid_t *shell, const struct child_options *options)
{
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    const int given[] = {options->input, options->output, options->errors};
    for (int own = 0; own < (int)ARRAY_LEN(given); own++) {
        if (given[own] < 0)
            posix_spawn_file_actions_addopen(&files, own, "/dev/null", O_RDWR, 0);
        else
            posix_spawn_file_actions_adddup2(&files, given[own], own);
    }
    if (options->folder)
        posix_spawn_file_actions_addchdir_np(&files, options->folder);
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 34
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
#endif
    struct arena arena = {0};
    int error =
        posix_spawn(shell, "/bin/sh", &files, &attributes, (char *[]){"sh", "-c", (char *)options->command, NULL},
                    make_environment(options->variables, &arena));
    arena_free(&arena);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return error;
}

struct child *child_start(struct children *children, const struct child_options *options, struct problem *problem)
{
    pid_t shell;
    int error = spawn(&shell, options);
    if (error) {
        problem_set(problem, "cannot start /bin/sh: %s", strerror(error));
        return NULL;
    }
    struct child *child = xmalloc(sizeof *child);
    *child = (struct child){.children = children, .shell = shell, .ended = options->ended, .context = options->context};
    vec_push(&children->all, child);
    return child;
}

void child_release(struct child *child, int signal)
{
    if (!child)
        return;
    child->kept = signal == SIGTERM;
    if (signal && !child->kept)
        kill(-child->shell, signal);
    child->released = true;
    event_active(child->children->signal, EV_SIGNAL, 1);
}
