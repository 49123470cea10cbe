"""The programs that eegtwin is measured against."""
