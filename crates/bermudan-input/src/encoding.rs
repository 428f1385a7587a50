//! Encodings, by the names that the web and Python give them.

use crate::Problem;
use crate::cell::Cell;
use crate::words::letters;

/// The characters of bytes 128 to 255 in the code pages of "CSV (MS-DOS)", which the web lacks.
const CP437: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP850: &str = "\
    ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·\
    ¹³²■\u{a0}";
const CP852: &str = "\
    ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
    └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙\
    űŘř■\u{a0}";

/// Names from Python's `codecs`, as [`letters`] gives them, and the web's label for each.
const PYTHON_NAMES: [(&str, &str); 19] = [
    ("utf8sig u8 utf cp65001", "utf-8"),
    ("utf16 utf16le u16", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("latin 8859 646 usascii", "latin1"),
    ("latin7", "iso-8859-13"),
    ("latin8", "iso-8859-14"),
    ("latin9", "iso-8859-15"),
    ("latin10 iso885916", "iso-8859-16"),
    ("macroman", "macintosh"),
    ("maccyrillic", "x-mac-cyrillic"),
    ("cp874 tis620", "windows-874"),
    ("cp932 932 shiftjis mskanji", "shift_jis"),
    ("eucjp ujis", "euc-jp"),
    ("iso2022jp", "iso-2022-jp"),
    ("cp936 936 ms936 euccn", "gbk"),
    ("cp949 949 ms949 uhc euckr", "euc-kr"),
    ("cp950 950 ms950 big5hkscs big5tw", "big5"),
    ("koi8r", "koi8-r"),
    ("koi8u", "koi8-u"),
];

/// How a text file's bytes stand for characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) Family);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Web(&'static encoding_rs::Encoding),
    Utf32 {
        big_endian: bool,
    },
    /// The characters of the upper 128 bytes.
    Dos(&'static str),
}

impl Encoding {
    /// The encoding that a cell names.
    ///
    /// # Errors
    /// If no encoding that can be read has that name.
    pub fn named(cell: Cell) -> Result<Self, Problem> {
        let name = cell.name()?;
        let bare = letters(&name);
        let web = || {
            let python = PYTHON_NAMES.iter().find(|(names, _)| names.split(' ').any(|n| n == bare));
            let code_page = format!("cp{}", bare.trim_start_matches("windows"));
            let labels = [python.map_or(&name[..], |(_, label)| label), &bare, &code_page];
            let find =
                |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
            labels.into_iter().find_map(find)
        };
        Ok(Self(match bare.trim_start_matches("cp").trim_start_matches("ibm") {
            "437" => Family::Dos(CP437),
            "850" => Family::Dos(CP850),
            "852" => Family::Dos(CP852),
            "utf32" | "utf32le" | "u32" => Family::Utf32 { big_endian: false },
            "utf32be" => Family::Utf32 { big_endian: true },
            _ => Family::Web(
                web()
                    .ok_or_else(|| cell.is_not("an encoding such as utf-8, cp1250 or shift_jis"))?,
            ),
        }))
    }
}
