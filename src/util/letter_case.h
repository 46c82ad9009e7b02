/* Finding a text in another without regard to letter case, in any script. */
#pragma once

#include <stdbool.h>

/* Both are UTF-8. */
bool text_has_in_any_case(const char *text, const char *part);
