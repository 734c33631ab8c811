/* A stand-in for GDSClientAPI.dll, with its service behind it. */
#include "fake.h"
#include "gusbamp.h"

typedef struct { uint32_t code; char text[1024]; } Result;
typedef struct { char address[16]; uint16_t port; } Endpoint;
typedef struct { char name[32]; int32_t kind; } Device;
typedef struct { int32_t in_use; size_t count; Device *devices; } Group;
typedef struct { int32_t family; uint32_t order; double rate, low, high; } FilterInfo;
typedef struct {
    uint32_t rate; size_t scans; int32_t short_cut, counter, trigger;
    struct { int32_t on, shape; uint32_t hz; int32_t amplitude_mv, offset_mv; } generator;
    uint32_t ground[4], reference[4];
    struct { int32_t acquire; uint32_t partner; int32_t bandpass, notch; } inputs[16];
} Configuration;
typedef struct { Device device; Configuration *configuration; } Entry;
_Static_assert(sizeof(Result) == 1028 && sizeof(Endpoint) == 18 && sizeof(Group) == 24, "sizes");
_Static_assert(sizeof(Entry) == 48 && sizeof(FilterInfo) == 32 && sizeof(Configuration) == 336, "sizes");

#define SESSION 0x7a5000000001ull
static int streaming, order[MOST_UNITS];
static size_t n_joined;
static Configuration kept[MOST_UNITS];

static Result result(uint32_t code, const char *text) {
    Result made = {code};
    strcpy(made.text, text);
    return made;
}
#define DONE result(0, "")
#define BAD result(1, "Invalid parameter.")
#define JOINED LOCKED; REQUIRE(h == SESSION && n_joined, BAD)
#define STOPPED JOINED; REQUIRE(!units[order[0]].running, BAD)
#define ASKING LOCKED; \
    REQUIRE(N("initialised") && !strcmp(server.address, "127.0.0.1") && !strcmp(client.address, "127.0.0.1"), BAD); \
    REQUIRE(server.port == 50223 && client.port == 50224, BAD); \
    if (N("no_service")) return result(20, "No server is running there.")

void GDS_Initialize(void) { LOCKED; REQUIRE(!N("initialised")++, ); }
void GDS_Uninitialize(void) { LOCKED; REQUIRE(N("initialised")-- && !n_joined, ); }

/* Each unit is a group of its own, and a headset of another kind comes last. */
Result GDS_GetConnectedDevices(Endpoint server, Endpoint client, Group **groups, size_t *count) {
    ASKING;
    *groups = calloc(MOST_UNITS + 1, sizeof(Group)), *count = 0, N("held")++, N("searches")++;
    for (int u = 0; u <= MOST_UNITS; u++) {
        if (u < MOST_UNITS && !present(u)) continue;
        Device *device = calloc(1, sizeof(Device));
        strcpy(device->name, u < MOST_UNITS ? serial_of(u) : "NB-2015.01.01");
        device->kind = u < MOST_UNITS ? 1 : 3;
        (*groups)[(*count)++] = (Group){N("busy"), 1, device};
    }
    return DONE;
}

Result GDS_FreeConnectedDevicesList(Group **groups, size_t count) {
    LOCKED;
    for (size_t i = 0; i < count; i++) free((*groups)[i].devices);
    free(*groups), *groups = NULL, N("held")--;
    return DONE;
}

Result GDS_Connect(Endpoint server, Endpoint client, char (*names)[32], size_t count, int32_t exclusive,
                   uint64_t *h, int32_t *creator) {
    ASKING;
    REQUIRE(exclusive && !n_joined && count && count <= MOST_UNITS, BAD);
    for (size_t i = 0; i < count; i++)
        if (!present(order[i] = unit_named(names[i]))) return result(8, "A device could not be opened.");
    if (N("busy")) return result(9, "A device is already in use.");
    for (size_t i = 0; i < count; i++) open_unit(order[i]), units[order[i]].slave = i > 0;
    n_joined = count, *h = SESSION, *creator = 1, N("connections")++;
    return DONE;
}

Result GDS_Disconnect(uint64_t *handle) {
    uint64_t h = *handle;
    STOPPED;
    for (; n_joined; N("held")--) units[order[--n_joined]].open = 0;
    *handle = 0;
    return DONE;
}

static Result list(const struct filter *table, size_t n, FilterInfo *to, size_t *count) {
    REQUIRE(!to || *count == n, BAD);
    for (size_t i = 0; to && i < n; i++)
        to[i] = (FilterInfo){table[i].family, table[i].order, table[i].rate, table[i].low, table[i].high};
    *count = n;
    return DONE;
}
#define NAMED int u = unit_named(name); REQUIRE(u >= 0 && units[u].open, BAD)
Result GDS_GUSBAMP_GetBandpassFilters(uint64_t h, char *name, FilterInfo *to, size_t *count) {
    JOINED; NAMED;
    return list(bandpasses, N_BANDPASSES, to, count);
}
Result GDS_GUSBAMP_GetNotchFilters(uint64_t h, char *name, FilterInfo *to, size_t *count) {
    JOINED; NAMED;
    return list(notches, N_NOTCHES, to, count);
}

static Result measure(uint64_t h, char *name, uint8_t input, double *value) {
    STOPPED; NAMED;
    REQUIRE(input >= 1 && input <= 16, BAD);
    units[u].mode = -1, *value = ohms(u, input);
    return input == N("unmeasurable") ? result(0xFFFFFFFF, "Unknown error.") : DONE;
}

Result GDS_GUSBAMP_GetImpedanceEx(uint64_t h, char *name, uint8_t input, double *value) {
    { LOCKED; N("extended_impedances")++; }
    return measure(h, name, input, value);
}
Result GDS_GUSBAMP_GetImpedance(uint64_t h, char *name, uint8_t input, double *value) {
    return measure(h, name, input, value);
}

Result GDS_SetConfiguration(uint64_t h, Entry *entries, size_t count) {
    STOPPED;
    REQUIRE(count == n_joined, BAD);
    if (N("refusing")) return result(10, "The configuration is invalid.\r\n");
    for (size_t i = 0; i < count; i++) {
        int u = order[i];
        Configuration *c = entries[i].configuration;
        REQUIRE(unit_named(entries[i].device.name) == u && entries[i].device.kind == 1, BAD);
        REQUIRE(c->scans && !c->short_cut && !c->counter && c->generator.hz >= 1, BAD);
        REQUIRE(!c->generator.on || (c->generator.shape == 2 && !c->generator.offset_mv), BAD);
        int bandpass = c->inputs[0].bandpass, notch = c->inputs[0].notch;
        REQUIRE(bandpass == -1 || bandpasses[bandpass].rate == c->rate, BAD);
        REQUIRE(notch == -1 || notches[notch].rate == c->rate, BAD);
        int n_inputs = 0;
        for (int k = 0; k < 16; k++) n_inputs += !!c->inputs[k].acquire;
        if (!use_inputs(u, n_inputs)) return result(10, "The configuration is invalid.");
        for (int k = 0; k < n_inputs; k++)
            REQUIRE(c->inputs[k].acquire && !c->inputs[k].partner && c->inputs[k].bandpass == bandpass
                    && c->inputs[k].notch == notch, BAD);
        kept[u] = *c;
        units[u].rate = c->rate, units[u].triggers = c->trigger, units[u].mode = 2 * c->generator.on;
        units[u].amplitude_uv = 1e3 * c->generator.amplitude_mv, units[u].frequency = c->generator.hz;
        NTH("bandpass", u) = bandpass, NTH("notch", u) = notch;
        NTH("ground", u) = bits(c->ground), NTH("reference", u) = bits(c->reference);
    }
    return DONE;
}

/* A later version may have one more field, which moves all that follow it. */
Result GDS_GetConfiguration(uint64_t h, Entry **entries, size_t *count) {
    JOINED;
    *entries = calloc(n_joined, sizeof(Entry)), *count = n_joined, N("held")++;
    for (size_t i = 0; i < n_joined; i++) {
        Configuration *c = malloc(sizeof *c);
        *c = kept[order[i]];
        if (!c->generator.on) c->generator.hz = c->generator.amplitude_mv = 77;
        if (i && N("other_layout")) memmove(&c->inputs[0].partner, c->inputs, sizeof c->inputs - 4);
        (*entries)[i] = (Entry){{"", 1}, c};
        strcpy((*entries)[i].device.name, serial_of(order[i]));
    }
    return DONE;
}

Result GDS_FreeConfigurationList(Entry **entries, size_t count) {
    LOCKED;
    for (size_t i = 0; i < count; i++) free((*entries)[i].configuration);
    free(*entries), *entries = NULL, N("held")--;
    return DONE;
}

static size_t width_of(size_t i) { return units[order[i]].inputs + units[order[i]].triggers; }
static size_t width(void) { return width_of(0) + (n_joined > 1 ? width_of(1) : 0); }

Result GDS_GetDataInfo(uint64_t h, size_t *scans, size_t *channels, size_t *count, size_t *values) {
    JOINED;
    REQUIRE(*scans && (!channels || *count == n_joined), BAD);
    for (size_t i = 0; channels && i < n_joined; i++) channels[i] = width_of(i) - N("fewer_channels");
    *count = n_joined, *values = *scans * width();
    return DONE;
}

Result GDS_StartAcquisition(uint64_t h) {
    STOPPED;
    for (size_t i = n_joined; i--;) if (!start_unit(order[i])) return BAD;
    return DONE;
}

Result GDS_StopAcquisition(uint64_t h) {
    JOINED;
    REQUIRE(!streaming && units[order[0]].running, BAD);
    for (size_t i = n_joined; i--;) stop_unit(order[i]);
    return DONE;
}

Result GDS_StartStreaming(uint64_t h) { JOINED; REQUIRE(units[order[0]].running && !streaming++, BAD); return DONE; }
Result GDS_StopStreaming(uint64_t h) { JOINED; REQUIRE(streaming--, BAD); return DONE; }

/* While `holding`, scans pile up. An overflow throws them away, and later ones go on coming. */
Result GDS_GetData(uint64_t h, size_t *scans, float *to, size_t capacity) {
    JOINED;
    REQUIRE(streaming && !*scans, BAD);
    if (N("unplugged")) return result(18, "The acquisition died.");
    long ready = N("holding") ? 0 : capacity / width();
    for (size_t i = 0; i < n_joined; i++) if (due(order[i]) < ready) ready = due(order[i]);
    N("waiting") = due(order[0]);
    if (N("overflow")) {
        uint32_t code = N("overflow");
        units[order[0]].sent += N("dropped") = due(order[0]);
        for (size_t i = 1; i < n_joined; i++) units[order[i]].sent = units[order[0]].sent;
        N("overflow") = N("holding") = 0;
        return result(code, "A buffer overflowed.");
    }
    *scans = ready - ready % kept[order[0]].scans;
    for (size_t n = 0; n < *scans; n++)
        for (size_t i = 0; i < n_joined; i++) to += write_scan(order[i], (unsigned char *)to) / 4;
    return DONE;
}

static void tick(void) {}
FORBIDDEN(GDS_GUSBAMP_Calibrate) FORBIDDEN(GDS_GUSBAMP_SetScaling)
