#include "server/ports.h"

#include "cbc/own.h"
#include "util/clock.h"
#include "util/timer.h"

#define REDIAL_PAUSE SECOND

/* The context of an association. */
struct connection {
    struct port *port;
    struct assoc *assoc;
    struct link *link; /* NULL until it is up */
};

/* One MME. */
struct port {
    struct ports *ports;
    uint32_t mme;
    struct connection accepting; /* stands for each association until it has one of its own */
    struct connection *dialled;  /* or NULL */
    struct event *redial;
    bool down, told_of_failure;
};

struct ports {
    struct event_base *base;
    struct transport *transport;
    const struct setup *setup;
    struct sim *sim;
    struct own_cbc *own_cbc;
    struct listener **listeners;
    struct port *all;
    void (*changed)(void *context, sim_time now);
    void *context;
};

/* Its association has ended. */
static void release(struct connection *connection)
{
    struct port *port = connection->port;
    if (connection == port->dialled) {
        port->dialled = NULL;
        if (!port->down)
            timer_set(port->redial, REDIAL_PAUSE);
    }
    free(connection);
}

static void on_up(void *context, struct assoc *assoc)
{
    struct connection *connection = context;
    struct port *port = connection->port;
    struct ports *ports = port->ports;
    sim_time now = clock_now();
    bool accepted = connection == &port->accepting;
    if (accepted)
        assoc_set_context(assoc, connection = xmemdup(connection, sizeof *connection));
    else
        port->told_of_failure = false;
    const struct assoc_info *info = assoc_info(assoc);
    struct link link = {
        .mme = port->mme,
        .local = info->local,
        .peer = info->peer,
        .transport = transport_names[info->kind],
        .ours = accepted && own_cbc_owns(ports->own_cbc, assoc),
        .streams = info->streams,
        .handle = connection,
    };
    connection->assoc = assoc;
    connection->link = sim_link_open(ports->sim, now, &link);
    if (!connection->link) {
        assoc_abort(assoc);
        release(connection);
    }
    ports->changed(ports->context, now);
}

static void on_message(void *context, struct assoc *assoc, const struct assoc_message *message)
{
    const struct connection *connection = context;
    struct ports *ports = connection->port->ports;
    sim_time now = clock_now();
    size_t cells = sim_receive(ports->sim, now, connection->link, message->stream, message->ppid, message->octets);
    if (cells > SBCAP_MAX_CELLS)
        assoc_note_long_work(assoc);
    ports->changed(ports->context, now);
}

static void on_too_large(void *context, struct assoc *assoc, size_t octets)
{
    (void)assoc;
    const struct connection *connection = context;
    struct ports *ports = connection->port->ports;
    sim_time now = clock_now();
    sim_refuse_large(ports->sim, now, connection->link, octets);
    ports->changed(ports->context, now);
}

static void on_down(void *context, struct assoc *assoc, const char *why)
{
    (void)assoc;
    struct connection *connection = context;
    struct port *port = connection->port;
    struct ports *ports = port->ports;
    sim_time now = clock_now();
    if (connection->link) {
        sim_link_close(ports->sim, now, connection->link, why);
    } else if (!port->told_of_failure) {
        const struct mme_setup *mme = &ports->setup->mmes[port->mme];
        sim_note(ports->sim, now, NULL, "%s cannot reach the CBC at %s, and keeps dialling: %s", mme->name,
                 address_text(&mme->connect.items[0]).text, why);
        port->told_of_failure = true;
    }
    release(connection);
    ports->changed(ports->context, now);
}

static const struct assoc_handler handler = {
    .up = on_up, .message = on_message, .too_large = on_too_large, .down = on_down};

static void dial_cbc(struct port *port)
{
    const struct mme_setup *mme = &port->ports->setup->mmes[port->mme];
    struct dial dial = {
        .addresses = mme->connect.items, .count = mme->connect.count, .udp_port = mme->connect_udp_port};
    if (!dial.count)
        return;
    port->dialled = xmemdup(&port->accepting, sizeof port->accepting);
    port->dialled->assoc = assoc_dial(port->ports->transport, &dial, &handler, port->dialled);
}

static void on_redial(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    dial_cbc(context);
}

/* An association that is up is left alone. */
static void stop_dialling(struct port *port)
{
    port->down = true;
    evtimer_del(port->redial);
    if (port->dialled && !port->dialled->link) {
        assoc_abort(port->dialled->assoc);
        release(port->dialled);
    }
}

struct ports *ports_new(struct event_base *base, struct transport *transport, const struct setup *setup,
                        void (*changed)(void *context, sim_time now), void *context, struct problem *problem)
{
    struct ports *ports = xcalloc(1, sizeof *ports);
    *ports =
        (struct ports){.base = base, .transport = transport, .setup = setup, .changed = changed, .context = context};
    ports->listeners = xcalloc(setup->mme_count, sizeof *ports->listeners);
    ports->all = xcalloc(setup->mme_count, sizeof *ports->all);
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        struct port *port = &ports->all[i];
        *port = (struct port){ports, i, {.port = port}, .redial = evtimer_new(base, on_redial, port)};
    }
    for (uint32_t i = 0; i < setup->mme_count; i++) {
        const struct mme_addresses *listen = &setup->mmes[i].listen;
        if (!listen->count)
            continue;
        ports->listeners[i] =
            listener_new(transport, listen->items, listen->count, &handler, &ports->all[i].accepting, problem);
        if (!ports->listeners[i]) {
            problem_set(problem, "%s: %s", setup->mmes[i].name, problem->text);
            ports_free(ports, 0);
            return NULL;
        }
    }
    return ports;
}

void ports_start(struct ports *ports, struct sim *sim)
{
    ports->sim = sim;
    ports->own_cbc = own_cbc_new(ports->base, ports->transport, sim, ports->listeners);
    for (size_t i = 0; i < ports->setup->mme_count; i++)
        dial_cbc(&ports->all[i]);
}

void ports_free(struct ports *ports, sim_time now)
{
    if (!ports)
        return;
    own_cbc_free(ports->own_cbc);
    for (uint32_t i = 0; i < ports->setup->mme_count; i++) {
        stop_dialling(&ports->all[i]);
        listener_free(ports->listeners[i]);
        while (ports->sim && sim_mme(ports->sim, i)->links.count) {
            struct link *link = sim_mme(ports->sim, i)->links.items[0];
            ports_control(link, LINK_SHUTDOWN);
            sim_link_close(ports->sim, now, link, "the simulator is stopping");
        }
        event_free(ports->all[i].redial);
    }
    free(ports->listeners);
    free(ports->all);
    free(ports);
}

void ports_find_endpoint(const struct ports *ports, uint32_t mme, struct mme_endpoint *endpoint)
{
    endpoint->listen = ports->setup->mmes[mme].listen;
    for (size_t i = 0; i < endpoint->listen.count; i++)
        endpoint->listen.items[i].port = listener_address(ports->listeners[mme]).port;
    size_t count = 0;
    for (enum transport_kind kind = TRANSPORT_KERNEL; kind <= TRANSPORT_UDP; kind++)
        if (transport_has(ports->transport, kind))
            endpoint->transports[count++] = transport_names[kind];
    endpoint->udp_port = transport_udp_port(ports->transport);
}

json_t *ports_send_test_alert(struct ports *ports, const struct field *body)
{
    return own_cbc_send(ports->own_cbc, body);
}

bool ports_send(const struct link *link, uint16_t stream, uint32_t ppid, struct span octets, struct problem *problem)
{
    const struct connection *connection = link->handle;
    return assoc_send(connection->assoc, &(struct assoc_message){octets, ppid, stream}, problem);
}

void ports_control(const struct link *link, enum link_action action)
{
    struct connection *connection = link->handle;
    if (action == LINK_STALL || action == LINK_RESUME) {
        assoc_stall(connection->assoc, action == LINK_STALL);
        return;
    }
    (action == LINK_ABORT ? assoc_abort : assoc_shutdown)(connection->assoc);
    release(connection);
}

bool ports_set_up(struct ports *ports, uint32_t mme, bool up, struct problem *problem)
{
    if (ports->listeners[mme] && !listener_set_open(ports->listeners[mme], up, problem))
        return false;
    if (up) {
        ports->all[mme].down = false;
        dial_cbc(&ports->all[mme]);
    } else {
        stop_dialling(&ports->all[mme]);
    }
    return true;
}
