#include "wheel.h"

#include "../config.h"
#include "board.h"

#define PERIOD_S (WHEEL_PERIOD_MS / 1000.0f)
#define RAD_PER_COUNT (6.2831853f / COUNTS_PER_TURN)
#define SMOOTHING 0.5f

/* Bounded, so that a dead encoder cannot wind the motor up to full speed. */
#define MAX_CORRECTION_DUTY 0.3f
enum { JAM_MS = 500 };

static float bounded(float value, float limit) {
    return value > limit ? limit : value < -limit ? -limit : value;
}

void wheel_measure(Wheel *wheel, uint16_t encoder) {
    const int32_t step = (int16_t)(uint16_t)(encoder - wheel->last_encoder);
    wheel->last_encoder = encoder;
    wheel->counts += (uint32_t)step;
    wheel->speed_rad_s += SMOOTHING * ((float)step * RAD_PER_COUNT / PERIOD_S - wheel->speed_rad_s);
}

int16_t wheel_duty(Wheel *wheel, int16_t target_mrad_s) {
    const float target = bounded(target_mrad_s, MAX_SPEED_MRAD_S) / 1000.0f;
    const float error = target - wheel->speed_rad_s;
    const float wanted = DUTY_PER_RAD_S * error + wheel->integral_duty;
    const float correction = bounded(wanted, MAX_CORRECTION_DUTY);
    const bool saturated = correction != wanted;
    if (!saturated || error * wanted < 0) {
        wheel->integral_duty += DUTY_PER_RAD * error * PERIOD_S;
    }
    const bool under_way = wheel->speed_rad_s * target > 0.25f * target * target;
    wheel->straining_ms = saturated && !under_way ? wheel->straining_ms + WHEEL_PERIOD_MS : 0;
    return (int16_t)(FULL_DUTY * bounded(target / FULL_DUTY_RAD_S + correction, 1.0f));
}

void wheel_rest(Wheel *wheel) {
    wheel->integral_duty = 0;
    wheel->straining_ms = 0;
}

bool wheel_jammed(const Wheel *wheel) { return wheel->straining_ms >= JAM_MS; }
