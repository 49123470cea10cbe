"""Register maps. One table for each chip drives encoding, decoding and the docs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

Value = int | bool


@dataclass(frozen=True)
class BitField:
    name: str
    lowest_bit: int
    values: Sequence[Value]
    """What each code means. A code past the end is reserved, and acts as the last one."""
    reset: Value

    @property
    def width(self) -> int:
        return (len(self.values) - 1).bit_length()

    def encode(self, value: Value) -> int:
        return self.values.index(value) << self.lowest_bit

    def decode(self, word: int) -> Value:
        code = (word >> self.lowest_bit) & ((1 << self.width) - 1)
        return self.values[min(code, len(self.values) - 1)]


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    fields: tuple[BitField, ...]

    @property
    def reset_word(self) -> int:
        return sum(field.encode(field.reset) for field in self.fields)


@dataclass(frozen=True)
class RegisterMap:
    registers: tuple[Register, ...]

    def reset_words(self) -> dict[int, int]:
        return {register.address: register.reset_word for register in self.registers}

    def encode(self, values: Mapping[str, Value]) -> dict[int, int]:
        """The word at each address, from the value of each field."""
        return {
            register.address: sum(field.encode(values[field.name]) for field in register.fields)
            for register in self.registers
        }

    def decode(self, words: Mapping[int, int]) -> dict[str, Value]:
        return {
            field.name: field.decode(words[register.address])
            for register in self.registers
            for field in register.fields
        }
