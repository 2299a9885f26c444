"""The lean program: its text, and how that relates to the source."""

from dataclasses import dataclass


@dataclass(eq=False)
class Program:
    """Each is by the name of a module on the board, which may join several of the source."""

    texts: dict[str, str]
    stand_ins: dict[str, dict[str, str]]  # names in the text, and the strings that they stand for
    members: dict[str, list[tuple[int, str]]]  # each with the number of lines before it
    imports: dict[str, list[tuple[int, str]]]  # each with the line of its function, or else 0

    def title(self, module: str) -> str:
        """In a traceback. With a plus, its lines are not those of any one file."""
        return module + "+" * (len(self.members[module]) > 1)

    def locate(self, title: str, line: int) -> tuple[str, int]:
        """The module and line of the source."""
        earlier = [one for one in self.members.get(title.rstrip("+"), ()) if one[0] < line]
        lines_before, member = max(earlier, default=(0, title))
        return member, line - lines_before

    def finish(self, module: str, code: bytes) -> bytes:
        """What mpy-cross made of its text, with the true strings."""
        for name, text in self.stand_ins[module].items():
            code = code.replace(name.encode() + b"\0", text.encode() + b"\0")
        return code

    def holders(self) -> dict[str, str]:
        """By module of the source."""
        return {member: name for name, members in self.members.items() for _, member in members}
