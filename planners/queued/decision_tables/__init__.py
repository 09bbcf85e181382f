"""Decision tables: each station of a line chooses by its own and its neighbours' buffers."""
