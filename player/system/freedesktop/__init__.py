"""The desktops of Linux and the BSDs: their session bus, and their menus."""
