"""The document as text, JSON, CSV, HTML and Word. None knows any statistics or any section."""
