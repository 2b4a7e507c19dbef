//! The tokens of one line of IR.

/// What is left of the line. A method that fails to read its token may have moved.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a str);

fn is_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "_.$-+".contains(letter)
}

impl<'a> Cursor<'a> {
    /// Takes `token` if it is next. A word is only taken whole.
    pub fn eat(&mut self, token: &str) -> bool {
        let rest = self.0.trim_start().strip_prefix(token);
        let rest = rest.filter(|rest| !(token.ends_with(is_letter) && rest.starts_with(is_letter)));
        rest.map(|rest| self.0 = rest).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    pub fn is_at(&self, start: &str) -> bool {
        self.0.trim_start().starts_with(start)
    }

    /// Takes all of `words` that are next, and returns them.
    pub fn eat_any(&mut self, words: &[&'static str]) -> Vec<&'static str> {
        std::iter::from_fn(|| words.iter().copied().find(|word| self.eat(word))).collect()
    }

    /// A word, a number, or a text in quotes without those.
    pub fn word(&mut self) -> Option<&'a str> {
        let text = self.0.trim_start();
        let word;
        (word, self.0) = match text.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"')?,
            None => Some(text.split_at(text.find(|it| !is_letter(it)).unwrap_or(text.len())))
                .filter(|(word, _)| !word.is_empty())?,
        };
        Some(word)
    }

    /// The name after `sigil`.
    pub fn name(&mut self, sigil: &str) -> Option<&'a str> {
        self.expect(sigil)?;
        self.word()
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Option<T> {
        self.word()?.parse().ok()
    }

    /// The items up to `close`, with commas between them.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            (items.is_empty() || self.eat(",")).then_some(())?;
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Skips what stands in the parentheses that are next, if any are.
    pub fn skip_parentheses(&mut self) {
        let mut depth = 0_usize;
        let closes = |letter| {
            depth = if letter == ')' { depth - 1 } else { depth + usize::from(letter == '(') };
            depth == 0
        };
        if self.is_at("(") {
            self.0 = self.0.trim_start().split_once(closes).map_or("", |(_, rest)| rest);
        }
    }
}

/// The bytes of a text in which `\5C` or `\\` stands for a backslash.
pub fn unescaped(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while let [first, others @ ..] = rest {
        let digits =
            others.get(..2).and_then(|it| u8::from_str_radix(str::from_utf8(it).ok()?, 16).ok());
        let (byte, skipped) = match (first, digits) {
            (b'\\', Some(byte)) => (byte, 2),
            (b'\\', None) => (b'\\', others.len().min(1)),
            _ => (*first, 0),
        };
        bytes.push(byte);
        rest = &others[skipped..];
    }
    bytes
}
