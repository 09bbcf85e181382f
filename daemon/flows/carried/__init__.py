"""Messages about pieces that workers carry."""
