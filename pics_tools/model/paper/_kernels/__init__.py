"""The paper's fit of one region."""
