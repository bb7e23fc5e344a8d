#include "sonars.h"

#include "protocol.h"

/* An echo from 4 m takes 23 ms. */
enum { SLOT_MS = 30, SOUND_M_S = 343, STUCK_TURNS = 3 };

static void record(Sonars *sonars, uint16_t range_mm) {
    sonars->range_mm[sonars->current] = range_mm;
    sonars->pings[sonars->current]++;
    sonars->listening = false;
}

static void start_turn(Sonars *sonars) {
    const int sonar = sonars->current;
    if (board_sonar_echo(sonar).phase != ECHO_HIGH) {
        sonars->turns_busy[sonar] = 0;
        sonars->listening = true;
        board_sonar_ping(sonar);
    } else if (sonars->turns_busy[sonar] + 1 < STUCK_TURNS) {
        sonars->turns_busy[sonar]++; /* some modules wait 200 ms for an echo that never comes */
    } else {
        record(sonars, RANGE_FAILED);
    }
}

static void listen(Sonars *sonars) {
    const Echo echo = board_sonar_echo(sonars->current);
    if (echo.phase == ECHO_DONE) {
        const uint32_t range_mm = echo.width_us * SOUND_M_S / 2000;
        record(sonars, range_mm == RANGE_FAILED ? 1 : (uint16_t)range_mm);
    } else if (sonars->slot_ms == SLOT_MS - 1) {
        /* A working module raises the line even when nothing echoes. */
        record(sonars, echo.phase == ECHO_HIGH ? RANGE_CLEAR : RANGE_FAILED);
    }
}

void sonars_tick(Sonars *sonars) {
    if (sonars->slot_ms == 0) {
        start_turn(sonars);
    } else if (sonars->listening) {
        listen(sonars);
    }
    if (++sonars->slot_ms == SLOT_MS) {
        sonars->slot_ms = 0;
        sonars->current = (uint8_t)((sonars->current + 1) % SONARS);
    }
}
