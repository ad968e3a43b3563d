"""What every layer shares: types, array idioms, wording, the options and the runtime."""
