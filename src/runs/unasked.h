/* Stops and writes that the CBE did not ask for. A case may let those pass with a warning, since a tester may be
 * tidying up or the CBC recovering from a fault. A driven run knows all that was asked, and so can tell harm from that.
 */
#pragma once

#include "runs/run.h"

/* Fails the run with `cbe.kept` if the CBC has stopped an alert in cells where the steps leave it. It may after a
 * fault, unless the case holds its status to be on air; then this returns true. */
bool unasked_check_stops(struct run *run, bool after_fault);

/* Fails the run with `cbe.submitted` if the CBC has written an identifier and text that no step has. */
void unasked_check_writes(struct run *run);
