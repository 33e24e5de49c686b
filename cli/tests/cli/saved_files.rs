//! Every reader, on every way in which people save a file.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::{Outcome, file, run, sorites};

/// A command in which `FILE` is the one that varies, and what that file holds. Each has an `é`, and
/// its comments start with the last.
const READERS: [(&str, &str, &str); 22] = [
    (
        "parse FILE grammars/samples/cky.txt",
        "goal += word(W, _, _) for W != \"é\".\noutput w(W) from word(W, _, _).\n",
        "%",
    ),
    ("generate --model FILE", "start(s).\nrule(s, [\"é\", \"b\"]) = 0.5.\n", "%"),
    ("generate --model FILE", "S -> 'é' T [1.0]\nT -> 'b' [1.0]\n", "#"),
    ("generate --model FILE", "1.0 S --> é T\n1.0 T --> b\n", ""),
    ("generate --model FILE", "S->[_é T] : 1.0\nT->[_b] : 1.0\n", ""),
    ("generate --model FILE", "lang=fr start=S\nS -> T T 0\n===== LEXICON =====\nT -> é 0\n", ""),
    ("parse rtg_trees --model FILE grammars/samples/cfd.txt", "q\nq -> é(b c) # 0.5\n", "%"),
    (
        "train itg --model FILE grammars/samples/itg.txt --iterations 0 -o /dev/stdout",
        "A -> [A A] 0.5\nA -> é/b 0.5\n",
        "#",
    ),
    (
        "train wfsa --model FILE grammars/samples/wfsa.txt --iterations 0 -o /dev/stdout",
        "0 1 é 0.5\n1\n",
        "",
    ),
    ("generate --model FILE", "ROOT_0 -> T_0 T_0 1.0\nT é [1.0]\n", ""),
    ("generate --model FILE", "TOP => T T 0\n===== LEXICON =====\nT => é 0\n", "#"),
    ("generate --model FILE", "Grammar with 1 productions (start state = S)\n  S -> 'é' 'b'\n", ""),
    ("parse brackets FILE", "(S (A é)\n (B b))\n(S (B b))\n", ""),
    ("generate --model FILE", "1.0 ROOT->[_é _b] : 1.0\n", ""),
    ("parse brackets FILE --input-format fst-transducer", "0 1 é 5\n1\n\n0 1 b 6\n1\n", ""),
    ("parse brackets FILE", "é b c\nd e\n", ""),
    ("train ibm1 FILE -o /dev/stdout --iterations 1", "é b ||| c d\nb ||| d\n", ""),
    ("align FILE --lexicon /dev/stdout", "é b ||| c d\nb ||| d\n", ""),
    ("induce FILE --rare 0 -o /dev/stdout", "(S (A é)\n (B b))\n(S (B b))\n", ""),
    ("parse brackets FILE", "((('é', -0.5, 1),), (('b', 0, 1),),)\n((('c', 0, 1),),)\n", ""),
    ("parse brackets FILE --input-format fst", "0 1 é 0.5\n1\n\n0 1 b\n1\n", ""),
    (
        "parse brackets FILE --input-format conllu",
        "1 é _ _ _ _ 0 _ _ _\n2 b _ _ _ _ 1 _ _ _\n\n1 c _ _ _ _ 0 _ _ _\n",
        "#",
    ),
];

fn read(command: &str, bytes: &[u8]) -> Outcome {
    let path = file(bytes);
    run(&mut sorites(&command.replace("FILE", path.to_str().unwrap())))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn an_ordinary_file_gives_the_result_of_a_clean_one() {
    for (command, text, _) in READERS {
        let clean = read(command, text.as_bytes()).success().stdout;
        assert!(!clean.is_empty(), "{command}");
        let (marked, (first, rest)) = (format!("\u{feff}{text}"), text.as_bytes().split_at(7));
        let forms = [
            ("a byte-order mark", marked.clone().into_bytes()),
            ("UTF-16LE with CRLF", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("tabs", text.replace(' ', "\t").into_bytes()),
            ("more spaces", text.replace(' ', "   ").replace('\n', " \n").into_bytes()),
            ("no last line feed", text.trim_end().into()),
            ("gzip", gzip(text.as_bytes())),
            ("gzip with padding", [gzip(text.as_bytes()), vec![0; 600]].concat()),
            ("gzip in two members", [gzip(first), gzip(rest)].concat()),
            ("gzip of UTF-16", gzip(&utf16(&marked, u16::to_le_bytes))),
        ];
        for (form, bytes) in forms {
            let outcome = read(command, &bytes);
            assert_eq!(
                (outcome.status, &outcome.stdout),
                (0, &clean),
                "{form}: {text}\n{}",
                outcome.stderr
            );
        }
        for bytes in [text.into(), gzip(text.as_bytes())] {
            assert_eq!(
                run(sorites(&command.replace("FILE", "-")).write_stdin(bytes)).success().stdout,
                clean,
                "{text}"
            );
        }
    }
}

/// Where a line is an example, a blank one has a result of its own and leaves the others alone.
#[test]
fn blank_lines_change_nothing_else() {
    for (command, text, _) in READERS {
        let spaced = if text.contains("\n\n") {
            text.replace("\n\n", "\n\n \n")
        } else {
            text.replace('\n', "\n \n")
        };
        let [clean, spaced] = [text, &format!("\n{spaced}\n")]
            .map(|it| read(command, it.as_bytes()).success().stdout);
        let results =
            spaced.lines().filter(|it| !it.is_empty() && !it.ends_with("the line is empty"));
        assert_eq!(
            Vec::from_iter(results),
            Vec::from_iter(clean.lines().filter(|it| !it.is_empty())),
            "{text}"
        );
    }
}

#[test]
fn latin_1_is_read_in_comments_and_elsewhere_by_name() {
    for (command, text, comment) in READERS {
        let (clean, named) =
            (read(command, text.as_bytes()).stdout, format!("{command} --encoding latin-1"));
        let refused = read(command, &latin1(text));
        assert!(
            refused.status == 1 && refused.stderr.contains("--encoding latin1"),
            "{text}: {}",
            refused.stderr
        );
        assert_eq!(read(&named, &latin1(text)).success().stdout, clean, "{text}");
        assert_eq!(read(&named, text.as_bytes()).success().stdout, clean, "{text}");
        if !comment.is_empty() {
            let bytes = [&latin1(&format!("{comment} déjà vu\n")), text.as_bytes()].concat();
            assert_eq!(read(command, &bytes).success().stdout, clean, "{text}");
        }
    }
}

#[test]
fn other_encodings_are_read_by_name() {
    let outcome = read("parse brackets FILE --encoding euc_jp", b"\xc8\xe0 \xa4\xcf\n\xc8\n");
    assert!(
        outcome.stdout.starts_with("0.000000000\t(x (x 彼) (x は))\nerror: "),
        "{}",
        outcome.stdout
    );
    assert_eq!(read("parse brackets FILE --encoding klingon", b"a").status, 2);
}

#[test]
fn a_damaged_or_foreign_archive_is_refused_by_every_reader() {
    for (command, text, _) in READERS {
        let packed = gzip(text.as_bytes());
        for (bytes, cause) in
            [(&packed[..packed.len() - 9], "cut short"), (b"PK\x03\x04data", "packed with zip")]
        {
            let outcome = read(command, bytes);
            assert!(
                outcome.status == 1 && outcome.stderr.contains(cause),
                "{text}: {}",
                outcome.stderr
            );
        }
    }
}

#[test]
fn fmt_leaves_alone_what_it_could_not_write_back() {
    let text = "goal+=end(_). % é\n";
    for bytes in [latin1(text), gzip(text.as_bytes()), utf16(text, u16::to_le_bytes)] {
        let path = file(&bytes);
        assert_eq!(run(sorites("fmt").arg(&path)).status, 1);
        assert_eq!(std::fs::read(&path).unwrap(), bytes);
    }
}
