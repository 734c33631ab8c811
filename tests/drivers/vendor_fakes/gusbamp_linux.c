/* A stand-in for g.tec's C API for Linux. It hands over its bytes in pieces that cut scans. */
#include "fake.h"
#include "gusbamp.h"

typedef unsigned int flag;
typedef unsigned long size;
struct spec { float high, low, rate, order, family; size id; };
struct generator { int shape; short offset, frequency, amplitude; };
struct configuration {
    unsigned short rate; int scans; flag trigger_line, slave, short_cut, ground[4], reference[4];
    int mode; flag digital_column; float version; int bandpass[16], notch[16], bipolar[16];
    unsigned char inputs[16]; size n_inputs; struct generator *generator;
};
_Static_assert(sizeof(void *) != 8 || (sizeof(struct configuration) == 288 && sizeof(struct spec) == 32
    && offsetof(struct configuration, bandpass) == 64 && offsetof(struct configuration, generator) == 280), "layout");

enum { FIRST_ID = 100, CAPACITY = 1 << 20, PIECE = 250 };
static struct port { void (*ready)(void *); void *argument; unsigned char bytes[CAPACITY]; size used; } ports[MOST_UNITS];
static pthread_mutex_t calling_back = PTHREAD_MUTEX_INITIALIZER;
static int listed;

#define OPEN(failure) LOCKED; int u = unit_named(name); REQUIRE(u >= 0 && units[u].open, failure)
#define STOPPED OPEN(0); REQUIRE(!units[u].running, 0); if (!present(u) || N("refusing")) return 0

flag GT_UpdateDevices(void) { LOCKED; REQUIRE(!units[0].open && !units[1].open, 0); N("searches")++, listed = N("unplugged") ? 0 : N("n_units"); return 1; }
size GT_GetDeviceListSize(void) { return listed; }

char **GT_GetDeviceList(void) {
    LOCKED;
    char **names = calloc(listed + 1, sizeof *names);
    for (int i = 0; i < listed; i++) names[i] = strdup(serial_of(listed - 1 - i));
    N("held")++;
    return names;
}

flag GT_FreeDeviceList(char **names, size count) {
    LOCKED;
    for (size i = 0; i < count; i++) memset(names[i], '?', 4), free(names[i]);
    free(names), N("held")--;
    return 1;
}

flag GT_OpenDevice(const char *name) {
    LOCKED;
    int u = unit_named(name);
    REQUIRE(u >= 0 && u < listed, 0);
    if (!open_unit(u)) return 0;
    ports[u].used = 0, ports[u].ready = NULL;
    return 1;
}

flag GT_CloseDevice(const char *name) {
    OPEN(0);
    REQUIRE(!units[u].running, 0);
    units[u].open = 0, N("held")--;
    return 1;
}

static size offered(const struct filter *table, int count, size rate, struct spec *to) {
    size n = 0;
    for (const struct filter *f = table; f < table + count; f++) {
        if (f->rate == rate && to) to[n] = (struct spec){f->high, f->low, f->rate, f->order, f->family, FIRST_ID + (f - table)};
        n += f->rate == rate;
    }
    return n;
}

#define FILTERS(kind, table, count) \
    size GT_Get##kind##FilterListSize(const char *name, size rate) { OPEN(0); return offered(table, count, rate, NULL); } \
    flag GT_Get##kind##FilterList(const char *name, size rate, struct spec *to, size bytes) { \
        OPEN(0); \
        REQUIRE(bytes == sizeof *to * offered(table, count, rate, NULL), 0); \
        return offered(table, count, rate, to) > 0; \
    }
FILTERS(Bandpass, bandpasses, N_BANDPASSES)
FILTERS(Notch, notches, N_NOTCHES)

flag GT_GetImpedance(const char *name, size input, int *value) {
    STOPPED;
    REQUIRE(input >= 1 && input <= 20, 0);
    units[u].mode = -1, *value = ohms(u, input);
    return input != N("unmeasurable");
}

flag GT_SetConfiguration(const char *name, struct configuration *c) {
    STOPPED;
    REQUIRE(c->scans == -1 && !c->short_cut && c->trigger_line == c->digital_column, 0);
    if (!use_inputs(u, c->n_inputs)) return 0;
    REQUIRE(c->generator && c->generator->shape == 2 && !c->generator->offset, 0);
    for (int i = 0; i < (int)c->n_inputs; i++) {
        REQUIRE(c->inputs[i] == i + 1 && c->bipolar[i] == -2, 0);
        REQUIRE(c->bandpass[i] == c->bandpass[0] && (c->bandpass[i] == -2 || c->bandpass[i] >= FIRST_ID), 0);
        REQUIRE(c->notch[i] == c->notch[0] && (c->notch[i] == -2 || c->notch[i] >= FIRST_ID), 0);
    }
    struct unit *self = &units[u];
    self->rate = c->rate, self->slave = c->slave, self->triggers = c->digital_column, self->mode = c->mode;
    self->amplitude_uv = 1e3 * c->generator->amplitude, self->frequency = c->generator->frequency;
    NTH("ground", u) = bits(c->ground), NTH("reference", u) = bits(c->reference);
    NTH("bandpass", u) = fmax(c->bandpass[0] - FIRST_ID, -1), NTH("notch", u) = fmax(c->notch[0] - FIRST_ID, -1);
    return 1;
}

flag GT_SetDataReadyCallBack(const char *name, void (*ready)(void *), void *argument) {
    STOPPED;
    ports[u].ready = ready, ports[u].argument = argument;
    return 1;
}

flag GT_StartAcquisition(const char *name) {
    STOPPED;
    REQUIRE(ports[u].ready, 0);
    REQUIRE(units[u].slave || !units[1 - u].running || now() - units[1 - u].began >= 0.2, 0);
    return start_unit(u);
}

flag GT_StopAcquisition(const char *name) {
    pthread_mutex_lock(&calling_back);
    OPEN(0);
    pthread_mutex_unlock(&calling_back);
    return stop_unit(u);
}

int GT_GetSamplesAvailable(const char *name) { OPEN(-1); return present(u) && !N("overrun") ? (int)ports[u].used : -1; }

int GT_GetData(const char *name, unsigned char *to, size bytes) {
    OPEN(-1);
    struct port *p = &ports[u];
    REQUIRE(bytes <= p->used, -1);
    if (N("empty_reads") > 0) return N("empty_reads")--, 0;
    if (bytes > PIECE) bytes = PIECE;
    memcpy(to, p->bytes, bytes);
    memmove(p->bytes, p->bytes + bytes, p->used -= bytes);
    return bytes;
}

static int filled(int u) {
    LOCKED;
    struct port *p = &ports[u];
    while (due(u) >= 8 && p->used < CAPACITY - 8 * 68)
        for (int i = 0; i < 8; i++) p->used += write_scan(u, p->bytes + p->used);
    return units[u].running && (p->used || !present(u));
}

static void tick(void) {
    pthread_mutex_lock(&calling_back);
    for (int u = 0; u < MOST_UNITS; u++) if (filled(u)) ports[u].ready(ports[u].argument);
    pthread_mutex_unlock(&calling_back);
}
