//! Finds where commands end in text that arrives piece by piece.

/// Follows parentheses, strings, quoted symbols and comments across the pieces of a stream.
#[derive(Debug, Default)]
pub struct Splitter {
    depth: usize,
    /// The byte that ends the string, quoted symbol or comment that is open.
    closer: Option<u8>,
}

impl Splitter {
    /// Reads the next piece. Returns the offset in it just after the last command that it ends.
    pub fn feed(&mut self, piece: &[u8]) -> Option<usize> {
        let mut end = None;
        for (offset, &byte) in piece.iter().enumerate() {
            match (self.closer, byte) {
                (Some(b'\n'), b'\r') => self.closer = None,
                (Some(closer), _) if closer == byte => self.closer = None,
                (Some(_), _) => {}
                (None, b'|' | b'"') => self.closer = Some(byte),
                (None, b';') => self.closer = Some(b'\n'),
                (None, b'(') => self.depth += 1,
                (None, b')') => {
                    self.depth = self.depth.saturating_sub(1);
                    if self.depth == 0 {
                        end = Some(offset + 1);
                    }
                }
                (None, _) => {}
            }
        }
        end
    }
}

/// The offset just after the parenthesis that closes the next command from `offset` on.
pub fn end_of_command(source: &str, offset: usize) -> Option<usize> {
    let mut splitter = Splitter::default();
    let mut bytes = source.as_bytes()[offset..].chunks(1);
    bytes.position(|byte| splitter.feed(byte).is_some()).map(|last| offset + last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parentheses_in_quotes_and_comments_end_nothing() {
        let mut splitter = Splitter::default();
        assert_eq!(splitter.feed(b"(a |)"), None);
        assert_eq!(splitter.feed(b"| \")\" ; )"), None);
        assert_eq!(splitter.feed(b"\r) (b"), Some(2));
    }
}
