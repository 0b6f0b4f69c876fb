"""The running bot: from Telegram's updates to handlers, and from their replies back."""
