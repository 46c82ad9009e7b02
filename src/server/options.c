#include "server/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "config/profile.h"
#include "server/server.h"
#include "util/files.h"
#include "util/log.h"

enum { HTTP_PORT = 8168 };

const struct flag server_flags[] = {
    {"--listen", "ADDRESS[:PORT]", "Every MME listens there; a port is the first MME's, and 0 picks free ones", false},
    {"--transport", "NAME", "auto (the default), kernel, raw or udp", false},
    {"--udp-port", "N", "The UDP port of the udp transport (default 9899; 0 picks one)", false},
    {"--http", "ADDRESS:PORT", "The dashboard and the API (default 127.0.0.1:8168; port 0 picks one)", false},
    {"--token-file", "FILE", "Holds the API's token, which any address but loopback needs", false},
    {"--tile-url", "URL", "Map tiles for the dashboard, as https://HOST/{z}/{x}/{y}.png", false},
    {"--db", "FILE", "Keep the journal in this file, and resume from it (default: in memory)", false},
    {"--retain", "DURATION", "Delete records older than this from the journal, as 720h", false},
    {"--retain-messages", "N", "Keep only the newest N messages in the journal", false},
    {"--learn", NULL, "Cells and TAIs come into being when a request names them", false},
    {"--seed", "N", "Seeds every random choice, in place of the profile's seed", false},
    {"--cases", "PATH", "A test case of your own, or a folder of them; may be repeated", true},
    {"--log-level", "LEVEL", "debug, info (the default), warning or error", false},
    {"--log-format", "FORMAT", "text (the default) or json", false},
    {NULL, NULL, NULL, false},
};

static bool read_log(const struct field *given)
{
    int level = LOG_LEVEL_INFO, json = 0;
    if (!field_choice(FIELD(given, "--log-level"), log_level_names, &level) ||
        !field_choice(FIELD(given, "--log-format"), NAMES("text", "json"), &json))
        return false;
    log_configure(level, json);
    return true;
}

static bool read_token(const struct field *field, struct server_options *options)
{
    const char *path = json_string_value(field->value);
    if (!path)
        return true;
    files_note_input(path);
    FILE *file = fopen(path, "re");
    size_t len = file ? fread(options->token, 1, sizeof options->token - 1, file) : 0;
    int error = errno;
    bool unread = !file || ferror(file), whole = file && fgetc(file) == EOF;
    if (file)
        fclose(file);
    if (unread)
        return field_fail(field, "cannot read %s: %s", path, strerror(error));
    while (len && isspace((unsigned char)options->token[len - 1]))
        len--;
    options->token[len] = '\0';
    options->http.token = options->token;
    return (len && whole && len <= LONGEST_TOKEN && strlen(options->token) == len) ||
           field_fail(field, "%s must hold one line of 1 to %d characters", path, LONGEST_TOKEN);
}

static bool read_own(struct flags *flags, struct server_options *options)
{
    const struct field *given = &flags->given;
    int transport = TRANSPORT_AUTO;
    uint32_t udp_port = TRANSPORT_UDP_PORT;
    address_parse("127.0.0.1", HTTP_PORT, &options->http.address);
    options->http.tile_url = flags_text(flags, "--tile-url");
    options->journal.path = flags_text(flags, "--db");
    options->journal.sparse = flags_has(flags, "--cbc");
    bool valid = read_log(given) && field_choice(FIELD(given, "--transport"), transport_names, &transport) &&
                 field_number(FIELD(given, "--udp-port"), 0, UINT16_MAX, &udp_port) &&
                 field_address(FIELD(given, "--http"), HTTP_PORT, &options->http.address) &&
                 read_token(FIELD(given, "--token-file"), options) &&
                 field_duration(FIELD(given, "--retain"), &options->journal.retain) &&
                 field_number(FIELD(given, "--retain-messages"), 1, UINT32_MAX, &options->journal.retain_messages) &&
                 http_check_options(&options->http, &flags->problem);
    options->transport = transport;
    options->udp_port = (uint16_t)udp_port;
    return valid;
}

/* With no port each MME keeps its own. A port is the first MME's, and the others count on from it. */
static bool move_mmes(const struct field *listen, struct setup *setup)
{
    struct address with_0 = {0}, with_1 = {0};
    if (!field_address(listen, 0, &with_0) || !field_address(listen, 1, &with_1))
        return false;
    bool has_port = with_0.port == with_1.port;
    uint32_t port = with_0.port;
    for (struct mme_setup *mme = setup->mmes; listen->value && mme < setup->mmes + setup->mme_count; mme++) {
        if (!mme->listen.count)
            continue;
        if (port > UINT16_MAX)
            return field_fail(listen, "the MMEs' ports count on from this one, and would pass 65535");
        with_0.port = has_port ? (uint16_t)port : mme->listen.items[0].port;
        mme->listen = (struct mme_addresses){{with_0}, 1};
        port += port > 0;
    }
    return true;
}

static void tell(void *context, bool progress, const char *line)
{
    (void)context;
    (void)progress;
    log_info("%s", line);
}

bool server_options_read(struct flags *flags, const char *profile, struct server_options *options, struct setup *setup)
{
    uint32_t seed = 0;
    if (!read_own(flags, options) || !field_number(FIELD(&flags->given, "--seed"), 0, UINT32_MAX, &seed)) {
        flags_complain(flags);
        return false;
    }
    struct profile_options loading = {.learn = flags_has(flags, "--learn"), .tell = tell};
    if (!profile_load(profile, &loading, setup, &flags->problem)) {
        complain(EXIT_USAGE, &flags->problem);
        return false;
    }
    if (flags_has(flags, "--seed"))
        setup->seed = seed;
    if (move_mmes(FIELD(&flags->given, "--listen"), setup))
        return true;
    flags_complain(flags);
    return false;
}
