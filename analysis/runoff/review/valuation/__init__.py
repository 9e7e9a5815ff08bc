"""From the selected reserve to the liability: discounting, margins and the regulatory tables."""
