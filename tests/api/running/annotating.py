"""A small rondo, and the ways to annotate it in the browser."""

from playwright.sync_api import expect

OPENING = "[C,EGc]2 [F,FAc]2 | [G,DGB]2 [C,EGc]2 | [A,EAc]2 [F,DAd]2 | [G,DGB]4 |"
ON_THE_DOMINANT = "[G,DGB]2 [B,DGd]2 | [CEGc]2 [G,DGB]2 | [E,EGc]2 [G,DGB]2 | [G,DGB]4 |"
CLOSE = "[C,EGc]2 [F,DAd]2 | [G,EGc]2 [G,DFB]2 | [C,EGc]4 |]"
RONDO = f"X:1\nT:Rondo\nM:2/2\nL:1/4\nK:C\n{OPENING}{ON_THE_DOMINANT}{OPENING}{CLOSE}\n".encode()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def settle(page):
    expect(page.locator(".saving")).to_have_class("saving")


def start(page, rondo):
    page.goto(f"/#{rondo}")
    page.get_by_role("button", name="Annotate").press("Enter")
    return page.get_by_label("Numeral", exact=True)
