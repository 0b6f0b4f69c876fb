"""The running bot: from Telegram's updates to handlers, and from their replies back."""

__all__: list[str] = []
