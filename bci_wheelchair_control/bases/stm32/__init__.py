"""An STM32 board that runs the firmware in firmware/."""
