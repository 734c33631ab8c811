/* Two g.USBamp units with a SYNC cable between them, whichever library is in front. */
enum { MOST_UNITS = 2 };
static struct unit {
    int open, running, clocked, hung, slave, triggers, mode, rate, inputs;
    double amplitude_uv, frequency, began;
    long sent;
} units[MOST_UNITS];

static const char *serial_of(int u) {
    return u ? "UB-2009.10.02" : N("first_is_old") ? "UA-2007.01.01" : "UB-2009.10.01";
}
static int present(int u) { return u >= 0 && u < N("n_units") && !N("unplugged"); }

static int unit_named(const char *serial) {
    for (int u = 0; u < MOST_UNITS; u++) if (!strcmp(serial, serial_of(u))) return u;
    return -1;
}

static int open_unit(int u) {
    if (!present(u) || units[u].open || N("busy")) return 0;
    units[u] = (struct unit){.open = 1, .slave = -1, .triggers = -1, .mode = -1};
    N("held")++;
    return 1;
}

static int start_unit(int u) {
    struct unit *self = &units[u], *other = &units[1 - u];
    REQUIRE(!self->running && self->rate && self->mode >= 0 && self->slave >= 0 && self->triggers >= 0, 0);
    REQUIRE(!other->running || (other->slave && other->rate == self->rate), 0);
    REQUIRE(self->slave || !other->open || other->running, 0);
    self->running = 1, self->sent = 0, self->clocked = !self->slave, self->began = now();
    if (!self->slave && other->running && N("sync_out") == u) other->clocked = 1, other->began = self->began;
    NTH("slave", u) = self->slave, NTH("mode", u) = self->mode;
    return 1;
}

static int stop_unit(int u) {
    REQUIRE(units[u].slave || !units[1 - u].running, 0);
    units[u].running = units[u].clocked = 0;
    return 1;
}

/* How many scans a unit has taken and not yet sent. A stalled one stays so until it is reopened. */
static long due(int u) {
    struct unit *self = &units[u];
    self->hung |= self->running && (N("stalled") || N("unplugged") || (self->slave && N("sync_out") < 0));
    return self->clocked && !self->hung ? (long)((now() - self->began) * self->rate) - self->sent : 0;
}

static size_t write_scan(int u, unsigned char *to) {
    struct unit *self = &units[u];
    long n = self->sent++;
    float scan[17];
    for (int input = 0; input < 16; input++)
        scan[input] = self->mode == 2
            ? self->amplitude_uv * sin(2 * M_PI * self->frequency * n / self->rate)
            : 3 * (16 * u + input) - 70 + n * (input + 3) % 101 / 2.0 + n % 4093 / 64.0;
    int high = n % 32 >= 12 && n % 32 < 20;
    scan[self->inputs] = !high ? 0 : serial_of(u)[1] == 'A' ? 250000 : 200 * u + n / 32 % 5 + 1;
    memcpy(to, scan, 4 * (self->inputs + self->triggers));
    return 4 * (self->inputs + self->triggers);
}

/* A unit refuses to send more inputs than it has. */
static int use_inputs(int u, int count) {
    NTH("inputs", u) = units[u].inputs = count;
    return count >= 1 && count <= (N("eight_inputs") ? 8 : 16);
}

static double ohms(int u, int input) {
    N("impedances")++;
    return input == N("error_code_at") ? -1 : 1000 * (16 * u + input) + 500;
}

/* Ahead of the wanted filters stand others with the same edges, but another rate, order or family. */
static const struct filter { float low, high, rate, family, order; } bandpasses[] = {
    {0.1f, 60, 512, 1, 8}, {0.1f, 30, 256, 1, 8}, {0.1f, 60, 256, 0, 8}, {0.1f, 60, 256, 1, 4},
    {0.1f, 60, 256, 1, 8}, {0.5f, 60, 256, 1, 8}, {2, 0, 256, 1, 8},
}, notches[] = {{48, 52, 512, 1, 4}, {58, 62, 512, 1, 4}, {48, 52, 256, 1, 4}, {58, 62, 256, 1, 4}};
enum { N_BANDPASSES = 7, N_NOTCHES = 4 };

static int bits(const uint32_t *groups) { return !!groups[0] + 2 * !!groups[1] + 4 * !!groups[2] + 8 * !!groups[3]; }

#define FORBIDDEN(name) int name(void) { LOCKED; breach(#name, "the stored calibration is kept"); return 0; }
FORBIDDEN(GT_Calibrate) FORBIDDEN(GT_SetScale) FORBIDDEN(GT_SetChannelCalibration)
