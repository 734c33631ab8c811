/* A stand-in for gUSBamp.dll, with kernel32 beside it. */
#include "fake.h"
#include "win32.h"
#include "gusbamp.h"

typedef struct { uint32_t tied[4]; } GROUPS;
typedef struct { UCHAR partner[16]; } PARTNERS;
typedef struct { UCHAR shape; WORD amplitude, frequency, offset; } GENERATOR;

enum { UNIT = 4, HEADER = 38, MOST_READS = 256, CANCELLED = 0x120 };
static struct port {
    int scans, inputs, reset, cleared, bandpassed, notched;
    struct { UCHAR *to; OVERLAPPED *read; } queue[MOST_READS];
    unsigned head, tail;
} ports[MOST_UNITS];

#define OPEN LOCKED; int u = index_of(h, UNIT, MOST_UNITS); REQUIRE(u >= 0 && units[u].open, 0)
#define STOPPED OPEN; REQUIRE(!units[u].running, 0); if (!present(u) || N("refusing")) return 0

float GT_GetDriverVersion(void) { return 3.12f; }

BOOL GT_GetLastError(WORD *code, char *text) {
    memset(text, 0, 1024);
    *code = 21, strcpy(text, "The device is not ready.\r\n");
    return 1;
}

static HANDLE opened(int u) {
    if (!open_unit(u)) return NULL;
    memset(&ports[u], 0, sizeof ports[u]);
    return HANDLE_OF(UNIT, u);
}
HANDLE GT_OpenDevice(int port) { LOCKED; return opened(port == 16 ? 0 : port == 0 ? 1 : -1); }
HANDLE GT_OpenDeviceEx(char *serial) { LOCKED; return opened(unit_named(serial)); }

static void cancel(int u) {
    for (struct port *p = &ports[u]; p->head != p->tail;) complete(p->queue[p->head++ % MOST_READS].read, CANCELLED, 0);
}

BOOL GT_CloseDevice(HANDLE *pointer) {
    HANDLE h = *pointer;
    OPEN;
    REQUIRE(!units[u].running, 0);
    cancel(u);
    units[u].open = 0, *pointer = NULL, N("held")--;
    return 1;
}

BOOL GT_GetSerial(HANDLE h, char *text, UINT size) { OPEN; snprintf(text, size, "%s", serial_of(u)); return 1; }
BOOL GT_GetNumberOfFilter(int *count) { *count = N_BANDPASSES; return 1; }
BOOL GT_GetNumberOfNotch(int *count) { *count = N_NOTCHES; return 1; }
BOOL GT_GetFilterSpec(struct filter *table) { memcpy(table, bandpasses, sizeof bandpasses); return 1; }
BOOL GT_GetNotchSpec(struct filter *table) { memcpy(table, notches, sizeof notches); return 1; }

BOOL GT_GetImpedance(HANDLE h, UCHAR input, double *value) {
    STOPPED;
    REQUIRE(input >= 1 && input <= 20 && NTH("ground", u) == 15, 0);
    units[u].mode = -1, ports[u].bandpassed = ports[u].notched = 0;
    *value = input % 2 ? ohms(u, input) : -ohms(u, input);
    return input != N("unmeasurable");
}

BOOL GT_SetMode(HANDLE h, UCHAR mode) { STOPPED; units[u].mode = mode; return 1; }
BOOL GT_SetSlave(HANDLE h, BOOL slave) { STOPPED; units[u].slave = slave; return 1; }
BOOL GT_SetSampleRate(HANDLE h, WORD rate) { STOPPED; units[u].rate = rate; return 1; }
BOOL GT_SetBufferSize(HANDLE h, WORD scans) { STOPPED; NTH("scans", u) = ports[u].scans = scans; return 1; }
BOOL GT_EnableTriggerLine(HANDLE h, BOOL on) { STOPPED; units[u].triggers = on; return 1; }
BOOL GT_SetGround(HANDLE h, GROUPS groups) { STOPPED; NTH("ground", u) = bits(groups.tied); return 1; }
BOOL GT_SetReference(HANDLE h, GROUPS groups) { STOPPED; NTH("reference", u) = bits(groups.tied); return 1; }
BOOL GT_EnableSC(HANDLE h, BOOL on) { STOPPED; REQUIRE(!on, 0); ports[u].cleared |= 1; return 1; }

BOOL GT_SetBipolar(HANDLE h, PARTNERS partners) {
    STOPPED;
    for (int i = 0; i < 16; i++) REQUIRE(!partners.partner[i], 0);
    ports[u].cleared |= 2;
    return 1;
}

BOOL GT_SetChannels(HANDLE h, UCHAR *inputs, UCHAR count) {
    STOPPED;
    for (int i = 0; i < count; i++) REQUIRE(inputs[i] == i + 1, 0);
    ports[u].inputs = count;
    return use_inputs(u, count);
}

BOOL GT_SetDAC(HANDLE h, GENERATOR wave) {
    STOPPED;
    REQUIRE(wave.shape == 3 && wave.offset == 2047 && wave.amplitude <= 2000, 0);
    units[u].amplitude_uv = 125.0 * wave.amplitude, units[u].frequency = wave.frequency;
    return 1;
}

BOOL GT_SetBandPass(HANDLE h, UCHAR input, int index) {
    STOPPED;
    REQUIRE(index == -1 || (index >= 0 && index < N_BANDPASSES && bandpasses[index].rate == units[u].rate), 0);
    ports[u].bandpassed |= 1 << input, NTH("bandpass", u) = index;
    return 1;
}

BOOL GT_SetNotch(HANDLE h, UCHAR input, int index) {
    STOPPED;
    REQUIRE(index == -1 || (index >= 0 && index < N_NOTCHES && notches[index].rate == units[u].rate), 0);
    ports[u].notched |= 1 << input, NTH("notch", u) = index;
    return 1;
}

BOOL GT_ResetTransfer(HANDLE h) { OPEN; ports[u].reset = 1; return 1; }

BOOL GT_Start(HANDLE h) {
    STOPPED;
    struct port *p = &ports[u];
    REQUIRE(p->reset && p->scans && p->inputs && p->cleared == 3, 0);
    REQUIRE(p->bandpassed == (2 << p->inputs) - 2 && p->notched == p->bandpassed, 0);
    return start_unit(u);
}

BOOL GT_Stop(HANDLE h) { OPEN; return stop_unit(u); }

BOOL GT_GetData(HANDLE h, UCHAR *to, DWORD size, OVERLAPPED *read) {
    OPEN;
    struct port *p = &ports[u];
    REQUIRE(units[u].running && size == (DWORD)(HEADER + 4 * p->scans * (p->inputs + units[u].triggers)), 0);
    REQUIRE(!read->Internal && !read->Offset && !read->OffsetHigh && p->tail - p->head < MOST_READS, 0);
    if (!present(u)) return 0;
    read->Internal = PENDING;
    p->queue[p->tail % MOST_READS].to = to, p->queue[p->tail++ % MOST_READS].read = read;
    return 1;
}

static void tick(void) {
    LOCKED;
    for (int u = 0; u < MOST_UNITS; u++) {
        struct port *p = &ports[u];
        if (!present(u)) cancel(u);
        while (due(u) && due(u) >= p->scans && p->tail) {
            if (p->head == p->tail) { /* No read is queued, so the scans are lost without a trace. */
                units[u].sent += p->scans, N("dropped")++;
                continue;
            }
            unsigned slot = p->head++ % MOST_READS;
            size_t count = HEADER;
            memset(p->queue[slot].to, 0xEE, HEADER);
            for (int i = 0; i < p->scans; i++) count += write_scan(u, p->queue[slot].to + count);
            if (units[u].slave && N("short_reads") > 0) count -= 68, N("short_reads")--;
            if (units[u].sent <= p->scans * NTH("short_first_reads", u)) count -= 68;
            complete(p->queue[slot].read, 0, count);
        }
    }
}
