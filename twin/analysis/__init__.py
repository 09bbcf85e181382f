"""What journals and production logs show."""
