import gzip

import pytest

from planner.errors import InputError
from planner.inputs.text import decode, read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_with_or_without_its_mark(encoding):
    assert decode("name: Győr\r\nsize: 2\r".encode(encoding), "a") == "name: Győr\nsize: 2\n"


@pytest.mark.parametrize(
    ("text", "page"),
    [
        *((text, "cp1250") for text in ("Mezőgazdaság", "erőmű", "Łódź, węgiel", "Zemědělství", "Győr")),
        *(
            (text, "cp1252")
            for text in ("coût", "Bière à", "São, ações", "España", "Søren", "£ million", "m³")
        ),
    ],
)
def test_the_windows_code_page_is_told_by_the_language(text, page):
    assert decode(text.encode(page), "a") == text


def test_another_alphabet_is_refused_until_its_encoding_is_named():
    content = "a\nПромышленность".encode("cp1251")
    with pytest.raises(InputError, match=r"a:2: .*--encoding"):
        decode(content, "a")
    assert decode(content, "a", "cp1251") == "a\nПромышленность"


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file():
    with pytest.raises(InputError, match="a:2: is not valid utf-8"):
        decode("Mezőgazdaság\n".encode() + b"caf\xe9", "a")


def test_the_limit_holds_for_the_unpacked_size(tmp_path):
    path = tmp_path / "big.csv.gz"
    path.write_bytes(gzip.compress(b"1" * 5000))
    assert len(read_text(path, 5000)) == 5000
    with pytest.raises(InputError, match="more than the limit"):
        read_text(path, 4999)


def test_unreadable_files_are_named_with_the_cause(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(b"12345" * 99)[:-9])
    (tmp_path / "image.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0IHDR")
    causes = {
        "cut.gz": "damaged gzip",
        "image.png": "not a text file",
        "": "is a folder",
        "cat.gz": '"cut.gz"',
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, 10_000)
