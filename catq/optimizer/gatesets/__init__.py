"""Writing the result in the gates that the user asks for."""
