#include "frame.h"

#include <string.h>

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };

static uint32_t crc32(const uint8_t *bytes, size_t length) {
    uint32_t crc = 0xFFFFFFFFu;
    while (length--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ (crc & 1u ? 0xEDB88320u : 0u);
        }
    }
    return ~crc;
}

static size_t finish(FrameReader *reader) {
    const bool whole = !reader->spoilt && !reader->escaped && reader->length > CRC_BYTES;
    const size_t length = whole ? reader->length - CRC_BYTES : 0;
    reader->length = 0;
    reader->escaped = reader->spoilt = false;
    const uint32_t crc = crc32(reader->bytes, length);
    return memcmp(&crc, reader->bytes + length, CRC_BYTES) == 0 ? length : 0;
}

size_t frame_read(FrameReader *reader, uint8_t byte) {
    if (byte == END) {
        return finish(reader);
    }
    if (reader->escaped) {
        reader->escaped = false;
        reader->spoilt |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        reader->escaped = true;
        return 0;
    }
    if (reader->length < sizeof reader->bytes) {
        reader->bytes[reader->length++] = byte;
    } else {
        reader->spoilt = true;
    }
    return 0;
}

static uint8_t *escape(uint8_t *out, const uint8_t *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] == END || bytes[i] == ESCAPE) {
            *out++ = ESCAPE;
            *out++ = bytes[i] == END ? ESCAPED_END : ESCAPED_ESCAPE;
        } else {
            *out++ = bytes[i];
        }
    }
    return out;
}

size_t frame_write(uint8_t frame[MAX_FRAME], const void *message, size_t length) {
    const uint32_t crc = crc32(message, length);
    uint8_t *out = frame;
    *out++ = END;
    out = escape(out, message, length);
    out = escape(out, (const uint8_t *)&crc, CRC_BYTES);
    *out++ = END;
    return (size_t)(out - frame);
}
