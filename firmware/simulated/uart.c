/* Runs the core on a desktop computer, with buffers for a UART. */
#include <string.h>

#include "../core/board.h"
#include "../core/chair.h"

static const uint8_t *input, *input_end;
static uint8_t *output, *output_end;

int board_uart_read(void) { return input < input_end ? *input++ : -1; }

void board_uart_write(const uint8_t *bytes, size_t length) {
    if (length <= (size_t)(output_end - output)) {
        memcpy(output, bytes, length);
        output += length;
    }
}

/* Runs for some milliseconds, and returns how many bytes were sent. Unread input is lost. */
size_t run(unsigned duration_ms, const uint8_t *in, size_t in_length, uint8_t *out, size_t room) {
    input = in;
    input_end = in + in_length;
    output = out;
    output_end = out + room;
    while (duration_ms--) {
        chair_tick();
    }
    return (size_t)(output - out);
}
