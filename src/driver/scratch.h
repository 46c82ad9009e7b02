/* A temporary folder, in which a CBC that mmesim starts can keep things from one start to the next. */
#pragma once

/* Its path, under $TMPDIR; or NULL, with a warning in the log. */
char *scratch_make(void);

/* Removes it with all that is in it, and frees the path. Links are not followed. Takes NULL. */
void scratch_remove(char *path);
