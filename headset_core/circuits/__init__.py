"""Circuit blocks that chips are built from. Compiled functions shared between files live here."""
