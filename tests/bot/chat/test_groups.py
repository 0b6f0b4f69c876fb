"""Groups that change or forbid things, and chats in which the bot is only a guest."""

import re

from tests.support.bot_api import BOT, as_message
from tests.support.chat import Person, running_bot, voice_note


def test_an_allowed_group_stays_allowed_as_a_supergroup_also_after_a_restart(api, own_data):
    with running_bot(api, own_data, allowed_chats=[-5]):
        api.upgrade(-5, -1005)
        api.upgrade(-6, -1006)
        assert "voice note" in Person(api, group=-1005).ask("/help")
    with running_bot(api, own_data, allowed_chats=[-5]):
        assert "voice note" in Person(api, group=-1005).ask("/help")
        assert "private" in Person(api, group=-1006).ask("/help")


def test_a_group_that_forbids_pictures_and_music_is_told_so(chat):
    chat.api.forbidden |= {-4001: {"photo"}, -4002: {"audio"}}
    for group, label, words in ((-4001, "Why?", "pictures.*times as well"), (-4002, "▶ Listen", "music")):
        member = chat.person(group=group)
        answer = member.answer(member.send_file(voice_note(3), caption="/find"))
        text = member.answer(member.press(answer, label)).text
        assert re.match(f"This group does not let me send {words}", text, re.DOTALL)


def test_a_group_that_forbids_files_is_told_so(chat):
    chat.api.forbidden[-4005] = {"document"}
    member = chat.person(group=-4005)
    assert "not let me send files" in member.answer(member.send_file(voice_note(3, 12, 2), caption="/quantize 4")).text


def test_a_voice_note_that_replies_to_the_bot_is_answered(chat):
    member = chat.person(group=-4003)
    from_bot = as_message(member.answer(member.send("/id")))
    to_a_friend = member.send_file(voice_note(2), reply_to=member.compose(text="hello"))
    assert "Song 3" in member.answer(member.send_file(voice_note(3), reply_to=from_bot)).text
    assert not member.replies(to_a_friend)


def test_a_mention_under_audio_is_answered_in_a_group_that_the_bot_is_in(chat):
    member = chat.person(group=-4004)
    assert "Song 3" in member.ask("what is it, @hashprint_bot?", reply_to=member.compose(**member.file(voice_note(3))))


def test_a_guest_answers_once_and_only_a_sender_who_is_allowed(api, own_data):
    api._getMe = lambda: BOT | {"supports_guest_queries": True}
    with running_bot(api, own_data, allowed_users=[5], allowed_chats=[-5]) as chat:
        listed, stranger = Person(api, 5, group=-77), Person(api, 6, group=-5)  # a guest's chat id proves nothing
        audio = listed.compose(**listed.file(voice_note(3)))
        assert "private" in stranger.ask_as_guest(audio).text
        assert not api.calls_of("getFile")
        answer = listed.ask_as_guest(audio)
        assert answer.text.startswith("✅ It's Artist 3 – Song 3.") and answer.fields["parse_mode"] == "HTML"
        assert "Mention me in a reply" in listed.ask_as_guest().text
        assert "not audio" in listed.ask_as_guest(listed.compose(**listed.file(b"%PDF " * 100, "document"))).text
        api.wait_for(lambda: not chat.services.active_requests)
        assert not api.sent and not api.calls_of("sendChatAction")
        assert "reply to any audio with @Hashprint_bot" in Person(api, 5).ask("/help")
    assert "guest_message" in api.calls_of("getUpdates")[0]["allowed_updates"]
