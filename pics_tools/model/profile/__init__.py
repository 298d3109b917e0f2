"""The default model: learning a strand profile, placing events, and their error bars."""
