"""The default model's fit of one region."""
