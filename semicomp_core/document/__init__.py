"""What an analysis says, in sections of sentences, tables and figures, for any renderer."""
