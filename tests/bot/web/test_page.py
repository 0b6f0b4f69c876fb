"""The page in Chromium, whose microphone plays a file."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from bot.render.texts import catalogue
from bot.web.app import STATIC
from hashprint.audio.encode import FLAC, WAV, encode
from index.engine import Engine
from tests.support.chat import voice_note
from tests.support.indexing import index_inline
from tests.support.mixes import known_mix
from tests.support.music import RATE_HZ, clip, song
from tests.support.programs import require
from tests.support.web import KEY, running_web

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
MARKUP = """<img src=x onerror="document.title='run'"><b>&amp;</b>{count}"""
PATIENCE_MS = 180_000


@pytest.fixture(scope="module")
def web(tmp_path_factory, data_folder):
    folder = tmp_path_factory.mktemp("page")
    data = shutil.copytree(data_folder, folder / "data")
    (folder / "music").mkdir()
    tags = dict.fromkeys(("title", "artist", "album"), MARKUP)
    (folder / "music" / "markup.flac").write_bytes(encode(song(9).copy(), RATE_HZ, FLAC, tags=tags))
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        Engine(data).update([folder / "music"])
    with running_web(data, web_key=KEY, listen=True) as web:
        yield web


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = require("chromium", "chromium-browser")
    heard = tmp_path_factory.mktemp("microphone") / "heard.wav"  # over and over
    heard.write_bytes(encode(np.concatenate([clip(3, 10, 9), clip(5, 10, 11)]), RATE_HZ, WAV))
    flags = [*QUIET.split(), "--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={heard}"]
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def visit(browser, web):
    """Opens the page on a phone. No script may fail, break the policy or reach another host."""
    faults = []

    def visit(path="", *, key=KEY, permissions=("microphone",), locale="en"):
        context = browser.new_context(viewport={"width": 360, "height": 740}, permissions=permissions, locale=locale)
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda sent: web.url in sent.url or sent.url.startswith("data:") or faults.append(sent.url))
        page.goto(web.url + path)
        if key:
            page.locator("#key").fill(key)
            page.keyboard.press("Enter")
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert not faults


def as_file(content, name="clip.oga"):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_button_listens_until_it_is_sure_and_then_explains_and_plays(visit):
    page = visit()
    page.get_by_role("button", name="Listen", exact=True).press("Enter")
    expect(page.locator("#card h2")).to_have_text(re.compile("Song [35]"))
    expect(page.locator("#card .verdict")).to_have_text("Match")
    expect(page.locator("#card").get_by_role("listitem")).to_have_count(0)
    page.get_by_text("Nearest matches").click()
    expect(page.locator("#card").get_by_role("listitem")).to_have_count(5)
    assert not {"0%", "100%"} & set(page.locator("#card .chance").all_inner_texts())
    expect(page.locator("#record")).to_have_text("Listen")
    page.get_by_role("button", name="Why?").click()
    expect(page.get_by_role("img", name="The evidence")).to_be_visible()
    page.get_by_role("button", name="Hear the track").click()
    expect(page.get_by_role("button", name="Stop the track")).to_be_visible()
    assert fits_the_screen(page)


def test_keep_listening_shows_the_level_and_lists_each_track(visit):
    page = visit()
    page.get_by_role("switch", name="Keep listening").check()
    expect(page.locator("#level i[style*='--level: 0.']").first).to_be_attached()
    expect(page.locator("#now h2")).to_have_text(re.compile("Song [35]"))
    for title in ("Song 3", "Song 5"):
        expect(page.locator("#played")).to_contain_text(title)
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("switch")).not_to_be_checked()
    expect(page.locator("#now")).to_have_count(0)
    expect(page.locator("#played")).to_be_visible()


def test_a_wrong_key_a_refused_microphone_and_a_bad_file_each_say_what_to_do(visit):
    page = visit(key="wrong", permissions=[], locale="ru-RU")
    expect(page.get_by_role("alert")).to_contain_text("Ключ не подходит")
    page.locator("#key").fill(KEY)
    page.get_by_role("button", name="Открыть").click()
    page.get_by_role("button", name="Слушать").click()
    expect(page.get_by_role("alert")).to_contain_text("Микрофон заблокирован")
    page.get_by_label("Язык").select_option("en")
    expect(page.get_by_role("heading", name="What is playing?")).to_be_visible()  # and the key was remembered
    page.get_by_label("Choose a file").set_input_files(as_file(b"words"))
    expect(page.get_by_role("alert")).to_contain_text("not audio")


def test_a_title_full_of_markup_stays_text_when_its_clip_is_dropped(visit):
    page = visit()
    expect(page.locator("#record")).to_be_visible()
    carry = "bytes => { const load = new DataTransfer(); load.items.add(new File([new Uint8Array(bytes)], 'a')); "
    page.dispatch_event(
        "body", "drop", {"dataTransfer": page.evaluate_handle(carry + "return load }", list(voice_note(9)))}
    )
    expect(page.locator("#card h2")).to_have_text(MARKUP)
    page.get_by_role("button", name="Why?").click()
    expect(page.locator("figcaption")).to_contain_text(MARKUP)
    assert (page.title(), page.locator("#card img").count(), fits_the_screen(page)) == ("Hashprint", 1, True)


def test_a_mix_is_heard_corrected_and_downloaded(visit):
    page = visit("#mix")
    expect(page.locator("#mix-start")).to_be_visible()
    page.get_by_label("Choose a mix").set_input_files(as_file(known_mix()[0], "<i>сет.wav"))
    expect(page.locator(".track b")).to_have_text(["Song 3", "Song 5", "Song 1"])
    page.get_by_role("button", name="Track 2, from").click()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    for typed in ("9:00", "0:30"):
        page.get_by_label("Start", exact=True).fill(typed)
        page.keyboard.press("Enter")
        expect(page.locator(".editor .notice")).to_have_text(re.compile("^Give a time" if typed == "9:00" else "^$"))
    page.get_by_role("button", name="1 s later").click()
    page.get_by_label("Title").fill("<b>Other</b>")
    expect(page.locator(".track").nth(1)).to_contain_text(re.compile("<b>Other</b>.*0:31"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Cue sheet").click()
    sheet = Path(download.value.path()).read_text()
    assert 'TITLE "<b>Other</b>"\n    PERFORMER "Artist 5"\n    INDEX 01 00:31:00' in sheet
    assert download.value.suggested_filename == "_i_сет.cue" and fits_the_screen(page)


def test_the_upload_page_takes_one_file(visit, web):
    with web.site.links.issue(1) as link:
        page = visit(f"upload#{link.token}", key=None)
        expect(page.get_by_role("heading", name="Upload your file")).to_be_visible()
        page.get_by_label("Choose a file").set_input_files(as_file(b"a mix"))
        expect(page.get_by_role("heading", name="The file has arrived")).to_be_visible()
        page.reload()
        expect(page.get_by_role("heading", name="This link no longer works")).to_be_visible()


def test_every_word_that_the_page_names_exists():
    source = "".join(file.read_text(encoding="utf-8") for file in STATIC.iterdir())
    named = set(re.findall(r'(?:\bsay\(|\bprompt\(|data-(?:text|label|placeholder)=)"(\w+)"', source))
    assert len(named) > 40 and not {f"page.{key}" for key in named} - catalogue("en").keys()


def test_the_server_says_what_each_listener_has_heard_twice(web):
    def ask(listener, at_s, seed):
        query, files = {"listener": listener, "at_s": at_s}, {"file": voice_note(seed)}
        card = web.client.post("/page/answers", params=query, files=files).json()
        return card["play"], card["is_play_heard"]

    assert ask("one", 8, 3) == ask("two", 8, 3) == (None, False)
    play, is_heard = ask("one", 11, 3)
    assert play and is_heard
    assert [ask("one", 14, 5), ask("one", 39, 3)] == [(play, False), (play, True)]
    assert web.client.post("/page/answers?listener=one&at_s=nan", files={"file": b""}).status_code == 422
