"""The search for what settles the dynamics among positive states: global stability there, and neutral cycles."""
