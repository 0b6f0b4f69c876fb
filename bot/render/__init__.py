"""What the bot says: the catalogue of messages, and results rendered as Telegram's HTML."""
