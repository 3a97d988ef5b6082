"""What is open and how it is shown, with no window.

`Session` holds the state. `transport`, `looking` and `exploring` are the commands that keys,
menus and tests issue to it, and `Presenter` draws it into any framebuffer.
"""
