"""Who wrote, and what they may do. This is worked out again for every message and every press."""

from dataclasses import dataclass, replace

from telegram import Chat, User

from bot.settings import SHARED_USER_IDS, Settings

_NO_CHAT = Chat(0, Chat.GROUP)


@dataclass(frozen=True)
class Sender:
    person: int  # a user's id, or the id of the group or channel in whose name they write
    chat: int
    is_private: bool
    is_admin: bool
    is_allowed: bool
    language_code: str | None

    @property
    def may_see_paths(self) -> bool:
        """Whether server paths may be shown: only to an admin in private, since others can read a group."""
        return self.is_admin and self.is_private


def sender_of(
    user: User | None, on_behalf_of: Chat | None, chat: Chat, settings: Settings, former_id: int | None = None
) -> Sender:
    """`former_id` is the chat's id before it became a supergroup, which the settings may still hold."""
    user_id = user.id if user and not on_behalf_of and user.id not in SHARED_USER_IDS else None
    is_admin = user_id in settings.admins
    in_allowed_chat = not settings.allowed_chats.isdisjoint({chat.id, former_id})
    return Sender(
        person=user_id or (on_behalf_of or chat).id,
        chat=chat.id,
        is_private=chat.type == Chat.PRIVATE,
        is_admin=is_admin,
        is_allowed=settings.is_open_to_all or is_admin or user_id in settings.allowed_users or in_allowed_chat,
        language_code=user.language_code if user else None,
    )


def guest_of(user: User | None, on_behalf_of: Chat | None, chat: Chat, settings: Settings) -> Sender:
    """Someone who mentions the bot in a chat that it is not in.

    That chat's id may coincide with that of a chat of ours, so it grants nothing and shares no clips.
    """
    sender = sender_of(user, on_behalf_of, _NO_CHAT, settings)
    return replace(sender, person=sender.person or chat.id)
