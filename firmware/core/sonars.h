/* Three HC-SR04s, pinged in turn so that none hears another. */
#pragma once

#include "board.h"

typedef struct {
    uint16_t range_mm[SONARS];
    uint8_t pings[SONARS];
    uint8_t turns_busy[SONARS];
    uint8_t current;
    uint8_t slot_ms;
    bool listening;
} Sonars;

/* Call once a millisecond. */
void sonars_tick(Sonars *sonars);
