/* Framing: a message and its CRC-32, escaped by SLIP, between two END bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_MESSAGE = 60, CRC_BYTES = 4, MAX_FRAME = 2 * (MAX_MESSAGE + CRC_BYTES) + 2 };

typedef struct {
    uint8_t bytes[MAX_MESSAGE + CRC_BYTES];
    size_t length;
    bool escaped;
    bool spoilt;
} FrameReader;

/* Takes one byte. If it ends a sound frame, returns the length of the message in `bytes`; else 0. */
size_t frame_read(FrameReader *reader, uint8_t byte);

/* Returns the length of the frame. */
size_t frame_write(uint8_t frame[MAX_FRAME], const void *message, size_t length);
