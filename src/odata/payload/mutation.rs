//! Damages valid documents, to show that no reader panics.

const TOKENS: &[&str] = &[
    "\"",
    "\\",
    "\\ud800",
    "{",
    "}",
    "[",
    "]",
    ",",
    ":",
    "null",
    "<",
    ">",
    "</",
    "/>",
    "&",
    "&#",
    ";",
    "<![CDATA[",
    "=",
    "\r",
    "\n",
    "\r\n\r\n",
    "--",
    " ",
    "é",
    "\u{feff}",
    "\0",
    "@",
    "99999999999999999999",
];

pub fn mutate(random: &mut fastrand::Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = bytes.len().min(start + random.usize(..24));
        let (replaced, replacement) = match random.u8(..8) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (start..start, vec![random.u8(..)]),
            2 | 3 => (start..end, Vec::new()),
            4 => (start..start, bytes[start..end].to_vec()),
            _ => (start..start, TOKENS[random.usize(..TOKENS.len())].into()),
        };
        bytes.splice(replaced, replacement);
    }
    bytes
}
