"""The menu from which a rider chooses a place, with whichever decoder they have."""

from bci_wheelchair_control.menu.menu import Act, Menu
from bci_wheelchair_control.menu.settings import MenuSettings
from bci_wheelchair_control.messages.menu import MenuView, Option

__all__ = ["Act", "Menu", "MenuSettings", "MenuView", "Option"]
