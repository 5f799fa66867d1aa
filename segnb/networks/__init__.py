"""How the traces of a map meet each other and its boundary. No model is involved."""
