from tests.support.chat import voice_note


def test_a_voice_note_is_named(chat):
    person = chat.person()
    assert person.answer(person.send_file(voice_note(3))).text.startswith("✅ It's Artist 3 – Song 3.")
