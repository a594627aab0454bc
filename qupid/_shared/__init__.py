"""What all stages share: types, parameter checks, workers and the compiler."""
