#include "util/files.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/field.h"
#include "util/vec.h"

enum role { INPUT, JOURNAL, OUTPUT };

struct known_file {
    char *path; /* as whole_path gives it */
    char *name; /* as it was given; or for an output, its flag */
    enum role role;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static VEC(struct known_file) known;

/* A new string: where the file is, or would be made, with every link followed. */
static char *whole_path(const char *path)
{
    enum { MOST_LINKS = 40 };
    struct buf whole = {0};
    char link[PATH_MAX];
    buf_add_text(&whole, path);
    for (int links = 0; links < MOST_LINKS; links++) {
        const char *text = buf_text(&whole), *slash = strrchr(text, '/');
        char *name = xstrdup(slash ? slash + 1 : text);
        whole.len = slash ? (size_t)(slash + 1 - text) : 0;
        char *folder = realpath(slash ? buf_text(&whole) : ".", NULL);
        if (folder) {
            whole.len = 0;
            buf_printf(&whole, "%s/", folder);
        }
        size_t start = whole.len;
        buf_add_text(&whole, name);
        free(name);
        free(folder);
        ssize_t len = readlink(buf_text(&whole), link, sizeof link);
        if (len <= 0)
            break;
        whole.len = *link == '/' ? 0 : start;
        buf_add(&whole, link, (size_t)len);
    }
    char *copy = xstrdup(buf_text(&whole));
    buf_free(&whole);
    return copy;
}

static bool is_same_file(const char *path, const char *other)
{
    struct stat left, right;
    return !strcmp(path, other) ||
           (!stat(path, &left) && !stat(other, &right) && left.st_dev == right.st_dev && left.st_ino == right.st_ino);
}

static void note(const char *path, const char *name, enum role role)
{
    char *whole = whole_path(path);
    pthread_mutex_lock(&lock);
    size_t at = 0;
    while (at < known.count && strcmp(known.items[at].path, whole) != 0)
        at++;
    if (at == known.count)
        vec_push(&known, (struct known_file){whole, xstrdup(name), role});
    else
        free(whole);
    pthread_mutex_unlock(&lock);
}

void files_note_input(const char *path)
{
    note(path, path, INPUT);
}

static bool is_free(const char *flag, const char *path, struct problem *problem)
{
    char *whole = whole_path(path);
    bool good = true;
    pthread_mutex_lock(&lock);
    for (const struct known_file *file = known.items; good && file && file < known.items + known.count; file++) {
        if (!is_same_file(file->path, whole))
            continue;
        good = file->role == OUTPUT ? problem_set(problem, "%s is also given to %s", path, file->name)
               : file->role == JOURNAL
                   ? problem_set(problem, "%s is the journal itself; name another file", path)
                   : problem_set(problem, "%s would replace the input %s; name another file", path, file->name);
        snprintf(problem->path, sizeof problem->path, "%s", flag);
    }
    pthread_mutex_unlock(&lock);
    free(whole);
    return good;
}

bool files_claim_journal(const char *path, struct problem *problem)
{
    char *whole = whole_path(path);
    bool good = is_free("--db", path, problem);
    for (const char *const *suffix = NAMES("", "-wal", "-shm", "-journal"); good && *suffix; suffix++) {
        struct buf part = {0};
        buf_printf(&part, "%s%s", whole, *suffix);
        note(buf_text(&part), path, JOURNAL);
        buf_free(&part);
    }
    free(whole);
    return good;
}

bool files_claim_output(const char *flag, const char *path, struct problem *problem)
{
    struct stat about;
    if (!stat(path, &about) && S_ISCHR(about.st_mode))
        return true;
    if (!is_free(flag, path, problem))
        return false;
    note(path, flag, OUTPUT);
    return true;
}
