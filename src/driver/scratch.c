#include "driver/scratch.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/buf.h"
#include "util/log.h"

char *scratch_make(void)
{
    const char *parent = getenv("TMPDIR");
    struct buf name = {0};
    buf_printf(&name, "%s/mmesim-cbc-XXXXXX", parent && *parent == '/' ? parent : "/tmp");
    char *path = xstrdup(buf_text(&name));
    if (!mkdtemp(path)) {
        log_warning("the CBC gets no MMESIM_CBC_FOLDER, since %s cannot be made: %s", buf_text(&name), strerror(errno));
        free(path);
        path = NULL;
    }
    buf_free(&name);
    return path;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    if (remove(path))
        log_warning("cannot remove %s: %s", path, strerror(errno));
    return 0;
}

void scratch_remove(char *path)
{
    enum { OPEN_FOLDERS = 16 };
    if (path)
        nftw(path, remove_one, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    free(path);
}
