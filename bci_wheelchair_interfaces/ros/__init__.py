"""What the node shells share. Only node modules import this; logic never does."""
