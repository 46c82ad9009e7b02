#include "cli/commands.h"
#include "server/server.h"

static const struct usage usage = {
    .command = "serve",
    .operands = "[PROFILE]",
    .max_operands = 1,
    .about =
        "Answers as the profile's MMEs until SIGINT or SIGTERM, with a dashboard and an API. SIGHUP reads the\n"
        "profile's rules again. PROFILE is a file, or the name of one that mmesim carries, such as national. With\n"
        "none there are three MMEs on 127.0.0.1, ports 29168 to 29170, over a small network.",
    .tables = {judging_flags, server_flags},
    .examples = "  mmesim serve\n"
                "  mmesim serve --learn --listen 0.0.0.0\n"
                "  mmesim serve lab.yaml --db lab.db --retain 720h",
};

int command_serve(int argc, char **argv)
{
    struct flags flags;
    int status;
    if (!flags_read(&flags, &usage, argc, argv, &status))
        return status;
    struct server *server = server_open(&flags, flags.operand_count ? flags.operands[0] : NULL, &status);
    if (server) {
        server_outlive_terminal(server);
        server_announce(server);
        server_run(server);
        judging_wind_down(server_judging(server));
        server_close(server);
    }
    flags_free(&flags);
    return status;
}
