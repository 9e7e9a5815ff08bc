"""What the models of several dependent lines share: their data, margins, draws and result."""
