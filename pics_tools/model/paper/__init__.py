"""The model of Zhang et al. (2011), by section."""
