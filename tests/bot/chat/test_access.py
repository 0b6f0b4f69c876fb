import pytest

from tests.support.chat import Person, running_bot, voice_note

ANONYMOUS_ADMIN = 1_087_968_824


@pytest.mark.parametrize("command", ["/reindex", "/reindex full", "/status", "/duplicates"])
def test_admin_commands_check_the_sender(chat, command):
    assert chat.person().ask(command) == "Only the bot's admins can do that."


def test_someone_who_writes_as_a_group_is_nobodys_admin(chat):
    for user in (ANONYMOUS_ADMIN, 100):
        anonymous = chat.person(user, group=-3000 - user, sender_chat={"id": -3000 - user, "type": "supergroup"})
        assert "Only the bot's admins" in anonymous.ask("/reindex")
        assert "cannot see your own id" in anonymous.ask("/id")


def test_server_paths_reach_only_an_admin_in_private(rough):
    assert "/srv/secret/place" in rough.admin().ask("/misbehave complain")
    assert "/srv" not in rough.admin(group=-3001).ask("/misbehave complain")
    assert "/srv" not in rough.person().ask("/misbehave complain")
    assert rough.person().ask("/misbehave lose_the_cluster").startswith("I cannot search the collection just now.")


@pytest.mark.parametrize("allowed", [{}, {"allowed_users": [5]}, {"allowed_chats": [-5]}])
def test_a_bot_that_anyone_may_use_says_so_when_it_starts(api, tmp_path, caplog, allowed):
    with running_bot(api, tmp_path, **allowed):
        assert ("anyone may use this bot" in caplog.messages) == (not allowed)


def test_a_private_bot_serves_only_listed_users_and_chats(api, own_data):
    with running_bot(api, own_data, admins=[], allowed_users=[5], allowed_chats=[-5]) as chat:
        stranger, listed = Person(api, 6), Person(api, 5)
        assert stranger.answer(stranger.send_file(voice_note(3))).text.endswith("give its owner your id: 6.")
        assert "private" in Person(api, 6, group=-6).ask("/find")
        assert not api.calls_of("getFile")
        assert "HASHPRINT_ADMINS=6" in stranger.ask("/id")
        assert "send /id" in listed.ask("/start")
        assert "none yet" in listed.ask("/reindex")

        member = Person(api, 6, group=-5)
        assert "Song 3" in member.answer(member.send_file(voice_note(3), caption="/find")).text
        guest = Person(api, 5, group=-7)
        answer = guest.answer(guest.send_file(voice_note(3), caption="/find"))
        bystander = chat.person(group=-7)
        assert "not for you" in bystander.toast(bystander.press(answer, "Why?"))
