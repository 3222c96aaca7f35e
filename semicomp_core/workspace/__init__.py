"""All that a host is working on, with no Streamlit: the pages show it and report actions."""
