"""What travels on the wires between chips: registers, PWM bursts and SPI frames."""
