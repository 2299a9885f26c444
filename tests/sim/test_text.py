import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.errors import InputError
from sim.text import detect_encoding, plain_spaces, read_text

TEXT = 'name = "Würzburg 1"\nangle = 5  # °\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_unicode_form_reads_alike(tmp_path, encoding, mark, newline):
    path = tmp_path / "saved"
    path.write_bytes((mark + TEXT.replace("\n", newline)).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (("# fine\r\n" + TEXT).encode("cp1252"), "line 2: byte 0xFC is not UTF-8"),
        (b"\xef\xbb\xbfa\nb\n\xff", "line 3: byte 0xFF"),
        ("a\nb\nc".encode("utf-16")[:-1], "line 3: .* not UTF-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"a\n" * 3000 + b"\0", "line 3001: binary"),
        (b"a" * 9000, "larger than the limit"),
    ],
    ids=["code page", "after a mark", "cut", "picture", "late zero", "large"],
)
def test_unreadable_files_are_explained(tmp_path, content, message):
    path = tmp_path / "saved"
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(path, limit_bytes=8000)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path)


@given(st.integers(16, 60), st.sampled_from(["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]))
def test_encoding_is_found_from_a_head_cut_anywhere(length, encoding):
    assert detect_encoding(TEXT.encode(encoding)[:length]) == encoding


@pytest.mark.parametrize(
    ("declared", "saved_as"), [("ISO-8859-1", "latin-1"), ("UTF-16", "utf-8"), ("hex", "utf-8")]
)
def test_xml_is_read_as_it_declares_where_that_can_be_true(tmp_path, declared, saved_as):
    text = f'<?xml version="1.0" encoding="{declared}"?><a>Würzburg</a>'
    (tmp_path / "saved").write_bytes(text.encode(saved_as))
    assert read_text(tmp_path / "saved") == text


def test_plain_spaces():
    assert plain_spaces("\ufeffa\xa0b\u202fc\u200bd\u3000é\t") == "a b cd é\t"
