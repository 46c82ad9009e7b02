/* pcap and pcapng files. */
#pragma once

#include "trace/trace.h"

bool capture_starts(struct span start);

/* As trace_read. */
bool capture_read(struct trace *trace, struct input *input, struct problem *problem);
