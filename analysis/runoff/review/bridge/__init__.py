"""From the selected reserve to the gross and net provisions."""
