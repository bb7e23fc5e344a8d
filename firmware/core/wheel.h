/* One wheel's speed loop: feed-forward, with a bounded PI correction. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { WHEEL_PERIOD_MS = 10 };

typedef struct {
    uint32_t counts;
    uint16_t last_encoder;
    float speed_rad_s;
    float integral_duty;
    uint16_t straining_ms;
} Wheel;

/* Call both once a period: the first always, the second while the motors are on. */
void wheel_measure(Wheel *wheel, uint16_t encoder);
int16_t wheel_duty(Wheel *wheel, int16_t target_mrad_s);

void wheel_rest(Wheel *wheel);

/* Whether the wheel is blocked, or its encoder is broken or wired backwards. */
bool wheel_jammed(const Wheel *wheel);
