"""The simulation engine. It imports the model and no theory, so each can check the other."""
