"""What is open and how it is shown, with no window.

`Session` holds the state. Keys, panels and tests change it by the named commands in `commands`,
and `Presenter` draws it into any framebuffer.
"""
