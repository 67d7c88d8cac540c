"""What is derived about the equilibria of each kind of model that is not a plain flow."""
