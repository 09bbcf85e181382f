"""What each message means. A handler refuses before its first event, or not at all."""
