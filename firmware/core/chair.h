/* The portable core: commands in, wheels driven, state out. */
#pragma once

#include <stdint.h>

void chair_init(uint32_t now_ms);

/* Call once for every millisecond. */
void chair_tick(void);
