/* The subcommands. Each gets the arguments from its own name on, and returns the exit status. */
#pragma once

#include "util/flags.h"

int command_serve(int argc, char **argv);
int command_test(int argc, char **argv);
int command_suite(int argc, char **argv);
int command_explore(int argc, char **argv);
int command_compare(int argc, char **argv);
int command_cases(int argc, char **argv);
int command_cbc(int argc, char **argv);
int command_check(int argc, char **argv);
int command_decode(int argc, char **argv);
int command_export(int argc, char **argv);
