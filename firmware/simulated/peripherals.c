/* Stands in for what QEMU lacks: motors with inertia, encoders, sonars, switch, LEDs, battery. */
#include "../config.h"
#include "../core/board.h"

#define MOTOR_LAG_MS 80.0f
#define COUNTS_PER_MRAD (COUNTS_PER_TURN / 6283.1853f)

/* Tests on the host read and set this; test/support/firmware.py mirrors its layout. */
struct {
    float speed_rad_s[WHEELS];
    float drag_duty[WHEELS];
    float encoder_gain[WHEELS];
    uint32_t echo_us[SONARS]; /* 0 is an unplugged module */
    int16_t duty[WHEELS];
    bool enabled, stop_pressed, buzzer;
    uint8_t lit_bits;
} simulated;

static float uncounted[WHEELS];
static uint16_t encoders[WHEELS];
static uint32_t echo_left_us[SONARS], echo_width_us[SONARS];

void board_init(void) {
    for (int i = 0; i < WHEELS; i++) {
        simulated.drag_duty[i] = 0.03f;
        simulated.encoder_gain[i] = 1;
        encoders[i] = 0;
    }
    for (int i = 0; i < SONARS; i++) {
        simulated.echo_us[i] = 38000; /* nothing in range */
    }
}

static void turn_wheel(int i) {
    const float duty = simulated.enabled ? (float)simulated.duty[i] / FULL_DUTY : 0;
    const float drag = simulated.drag_duty[i];
    const float push = duty > drag ? duty - drag : duty < -drag ? duty + drag : 0;
    simulated.speed_rad_s[i] += (push * FULL_DUTY_RAD_S - simulated.speed_rad_s[i]) / MOTOR_LAG_MS;
    uncounted[i] += simulated.speed_rad_s[i] * COUNTS_PER_MRAD * simulated.encoder_gain[i];
    const int16_t whole = (int16_t)uncounted[i];
    uncounted[i] -= whole;
    encoders[i] = (uint16_t)(encoders[i] + whole);
}

void board_tick_done(void) {
    for (int i = 0; i < WHEELS; i++) {
        turn_wheel(i);
    }
    for (int i = 0; i < SONARS; i++) {
        echo_left_us[i] -= echo_left_us[i] < 1000 ? echo_left_us[i] : 1000;
    }
}

uint16_t board_encoder(int wheel) { return encoders[wheel]; }

void board_motors(const int16_t duty[WHEELS], bool enabled) {
    simulated.duty[0] = duty[0];
    simulated.duty[1] = duty[1];
    simulated.enabled = enabled;
}

void board_sonar_ping(int sonar) {
    echo_left_us[sonar] = echo_width_us[sonar] = simulated.echo_us[sonar];
}

Echo board_sonar_echo(int sonar) {
    const uint32_t width_us = echo_width_us[sonar];
    return (Echo){echo_left_us[sonar] ? ECHO_HIGH : width_us ? ECHO_DONE : ECHO_NONE, width_us};
}

bool board_stop_pressed(void) { return simulated.stop_pressed; }
uint16_t board_battery_mv(void) { return 24600; }
void board_buzzer(bool on) { simulated.buzzer = on; }
void board_leds(uint8_t lit_bits) { simulated.lit_bits = lit_bits; }
