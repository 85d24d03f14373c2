//! Splits DOT into its tokens.

use crate::error::{Error, Result};
use crate::import::document::text::Text;

/// A lexical unit of DOT.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    /// An id, which is in [`Tokens::word`]; or a keyword, unless it is quoted.
    Word {
        is_quoted: bool,
    },
    /// `--` or `->`.
    EdgeOperator,
    /// Any other single character, such as a bracket.
    Punctuation(u8),
    End,
}

/// A cursor that looks one token ahead.
pub(super) struct Tokens<'a> {
    pub(super) text: Text<'a>,
    /// The next token, which has been read but not yet accepted.
    pub(super) token: Token,
    /// The text of that token, if it is a word.
    word: Vec<u8>,
}

/// Whether a byte may be part of an unquoted id.
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii() || byte == b'_' || byte == b'.'
}

impl<'a> Tokens<'a> {
    /// Reads the first token.
    pub(super) fn new(text: Text<'a>) -> Result<Self> {
        let mut tokens = Tokens { text, token: Token::End, word: Vec::new() };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Reads the next token, skipping white space and comments.
    fn advance(&mut self) -> Result<()> {
        self.word.clear();
        self.token = loop {
            self.text.skip_while(|byte| byte.is_ascii_whitespace())?;
            match (self.text.next_byte()?, self.text.peek()?) {
                (None, _) => break Token::End,
                (Some(b'#'), _) | (Some(b'/'), Some(b'/')) => self.text.skip_while(|byte| byte != b'\n')?,
                (Some(b'/'), Some(b'*')) => self.skip_comment()?,
                (Some(b'-'), Some(b'-' | b'>')) => break self.text.require_byte().map(|_| Token::EdgeOperator)?,
                (Some(b'"'), _) => break self.read_quoted().map(|()| Token::Word { is_quoted: true })?,
                (Some(b'<'), _) => break self.read_html().map(|()| Token::Word { is_quoted: true })?,
                (Some(first), _) if is_in_word(first) || first == b'-' => {
                    self.word.push(first);
                    self.text.take_while(is_in_word, &mut self.word)?;
                    break Token::Word { is_quoted: false };
                }
                (Some(byte), _) => break Token::Punctuation(byte),
            }
        };
        Ok(())
    }

    /// Skips a `/* */` comment whose slash has been consumed.
    fn skip_comment(&mut self) -> Result<()> {
        self.text.require_byte()?;
        loop {
            self.text.skip_while(|byte| byte != b'*')?;
            self.text.require_byte()?;
            if self.text.peek()? == Some(b'/') {
                return self.text.require_byte().map(drop);
            }
        }
    }

    /// Reads a string into `word`, after its opening quote.
    fn read_quoted(&mut self) -> Result<()> {
        loop {
            self.text.take_while(|byte| byte != b'"' && byte != b'\\', &mut self.word)?;
            if self.text.require_byte()? == b'"' {
                return Ok(());
            }
            match self.text.require_byte()? {
                b'\n' => {}
                escaped @ (b'"' | b'\\') => self.word.push(escaped),
                other => self.word.extend([b'\\', other]),
            }
        }
    }

    /// Reads an HTML string, which is in balanced angle brackets, into `word`, after its opening bracket.
    fn read_html(&mut self) -> Result<()> {
        let mut depth = 1usize;
        loop {
            self.text.take_while(|byte| byte != b'<' && byte != b'>', &mut self.word)?;
            let bracket = self.text.require_byte()?;
            depth = if bracket == b'<' { depth + 1 } else { depth - 1 };
            if depth == 0 {
                return Ok(());
            }
            self.word.push(bracket);
        }
    }

    /// Returns the error for a token that does not belong where it stands.
    pub(super) fn unexpected(&self) -> Error {
        match self.token {
            Token::End => self.text.truncated(),
            _ => self.text.error("this is not DOT, or a part of it that is not supported"),
        }
    }

    /// Moves past the next token if it is `token`, and returns whether it was.
    pub(super) fn accept(&mut self, token: Token) -> Result<bool> {
        let is_next = self.token == token;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    /// Works as `accept` for a keyword, in any letter case.
    pub(super) fn accept_keyword(&mut self, keyword: &str) -> Result<bool> {
        Ok(self.word.eq_ignore_ascii_case(keyword.as_bytes()) && self.accept(Token::Word { is_quoted: false })?)
    }

    /// Takes the next token, which must be an id. Strings with `+` between them are one.
    pub(super) fn id(&mut self) -> Result<Vec<u8>> {
        let Token::Word { .. } = self.token else { return Err(self.unexpected()) };
        let mut id = std::mem::take(&mut self.word);
        self.advance()?;
        while self.accept(Token::Punctuation(b'+'))? {
            if self.token != (Token::Word { is_quoted: true }) {
                return Err(self.unexpected());
            }
            id.append(&mut self.word);
            self.advance()?;
        }
        Ok(id)
    }
}
